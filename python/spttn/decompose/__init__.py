"""Decomposition and completion, with every pass over the nonzeros a compiled contraction."""

from ._completion import complete
from ._cp import cp_als
from ._iterations import Iteration
from ._models import CPModel, TrainModel, TuckerModel
from ._train import tensor_train
from ._tucker import tucker_hooi

__all__ = [
    "CPModel",
    "Iteration",
    "TrainModel",
    "TuckerModel",
    "complete",
    "cp_als",
    "tensor_train",
    "tucker_hooi",
]
