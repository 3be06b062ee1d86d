"""Threads for the dense algebra."""

import functools
from collections.abc import Callable, Sequence
from typing import ParamSpec, TypeVar

from threadpoolctl import threadpool_limits

from .. import _native, _options

Arguments = ParamSpec("Arguments")
Item = TypeVar("Item")
Result = TypeVar("Result")


def _check_threads(threads: object) -> int:
    """The count, or 0 for the default."""
    return _options.to_native({"threads": threads}).threads


def honour_threads(method: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Applies the keyword `threads` to NumPy's BLAS too."""

    @functools.wraps(method)
    def limited(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        with threadpool_limits(_check_threads(kwargs.get("threads")) or None, "blas"):
            return method(*args, **kwargs)

    return limited


def map_on_threads(
    function: Callable[[Item], Result], items: Sequence[Item], threads: int | None
) -> list[Result]:
    """Uses the kernels' own threads, which would otherwise spin on the cores that it needs."""
    results: dict[int, Result] = {}

    def run(number: int) -> None:
        results[number] = function(items[number])

    _native.run_on_threads(_check_threads(threads), len(items), run)
    return [results[number] for number in range(len(items))]
