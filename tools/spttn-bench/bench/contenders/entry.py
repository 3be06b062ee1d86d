"""What a peer brings to a race."""

import dataclasses
from collections.abc import Callable

import numpy as np

from ..session import Session, Timer


@dataclasses.dataclass(frozen=True)
class Entry:
    timer: Timer
    # Runs once, and gives the result in spttn's layout; None if the peer has checked it itself.
    get_result: Callable[[], np.ndarray | None]


class TooSlowError(Exception):
    pass


def check_patience(session: Session, estimated_seconds: float) -> None:
    if estimated_seconds > session.options.patience:
        raise TooSlowError
