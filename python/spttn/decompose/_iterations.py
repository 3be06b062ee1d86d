"""Reports of each iteration, and the rule for stopping."""

import math
import time
from collections.abc import Callable
from typing import NamedTuple

from .. import _checks


class Iteration(NamedTuple):
    number: int
    fit: float
    """1 - |residual| / |tensor|, over the entries that the method fits."""
    seconds: float
    """Since the call began."""
    validation_error: float | None = None
    """The root mean square error on the entries held out."""

    def __str__(self) -> str:
        error = self.validation_error
        held_out = "" if error is None else f"  validation error {error:.6g}"
        return f"iteration {self.number:3}  fit {self.fit:.6f}{held_out}  {self.seconds:.3f} s"


Callback = Callable[[Iteration], object]


class Monitor:
    def __init__(self, max_iterations: int, tolerance: float, callback: Callback | None) -> None:
        if callback is not None and not callable(callback):
            raise TypeError(f"callback must be callable, not {type(callback).__name__}")
        self.max_iterations = _checks.integer("max_iterations", max_iterations, 1)
        self.history: list[Iteration] = []
        self._tolerance = _checks.non_negative("tolerance", tolerance)
        self._callback = callback
        self._start = time.perf_counter()

    def record(self, residual2: float, norm2: float, validation_error: float | None = None) -> None:
        """Takes the squared norms of the residual and of the tensor."""
        if not math.isfinite(residual2):
            raise FloatingPointError("the iteration overflowed; scale the values or use float64")
        fit = 1 - math.sqrt(max(residual2, 0) / norm2) if norm2 else 1.0
        seconds = time.perf_counter() - self._start
        self.history.append(Iteration(len(self.history) + 1, fit, seconds, validation_error))
        if self._callback is not None:
            self._callback(self.history[-1])

    @property
    def is_done(self) -> bool:
        if len(self.history) >= self.max_iterations:
            return True
        fits = [iteration.fit for iteration in self.history[-2:]]
        return len(fits) == 2 and abs(fits[1] - fits[0]) < self._tolerance
