"""Threads for the dense algebra."""

import contextlib
import functools
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import ParamSpec, TypeVar

from threadpoolctl import ThreadpoolController, threadpool_limits

from .. import _checks

Arguments = ParamSpec("Arguments")
Item = TypeVar("Item")
Result = TypeVar("Result")


def honour_threads(method: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Applies the keyword `threads` to NumPy's BLAS too."""

    @functools.wraps(method)
    def limited(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        threads = kwargs.get("threads")
        count = None if threads is None else _checks.integer("threads", threads, 1, 2**31 - 1)
        with threadpool_limits(count, "blas"):
            return method(*args, **kwargs)

    return limited


class Team:
    """Threads that each make serial BLAS calls.

    BLAS's own threads would meet after every small block, and spin while a kernel runs.
    """

    def __init__(self, size: int, pool: ThreadPoolExecutor) -> None:
        self.size, self._pool = size, pool

    def map(self, function: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
        """This thread takes its share, so that no more threads run than the team has."""
        futures = [
            self._pool.submit(function, item) if n % self.size else None
            for n, item in enumerate(items)
        ]
        own = iter([function(item) for item in items[:: self.size]])
        return [next(own) if future is None else future.result() for future in futures]


@contextlib.contextmanager
def take_over_blas_threads() -> Iterator[Team]:
    blas = ThreadpoolController().select(user_api="blas")
    size = max((library["num_threads"] for library in blas.info()), default=1)
    with blas.limit(limits=1), ThreadPoolExecutor(max(size - 1, 1)) as pool:
        yield Team(size, pool)
