"""Confidence intervals for signals that cannot be negative, and checks that they cover."""

from ._assertion import assert_covers
from ._calculator import Interval, Intervals, interval
from ._native import VERSION as __version__
from ._result import FailedToy, Result, load, merge
from ._serve import serve
from ._study import run, run_shard
from ._warnings import BeltcheckWarning
from ._workspace import Fit, PValue, Sensitivity, WorkspaceInterval, fit, pvalue, sensitivity

__all__ = [
    "BeltcheckWarning",
    "FailedToy",
    "Fit",
    "Interval",
    "Intervals",
    "PValue",
    "Result",
    "Sensitivity",
    "WorkspaceInterval",
    "__version__",
    "assert_covers",
    "fit",
    "interval",
    "load",
    "merge",
    "pvalue",
    "run",
    "run_shard",
    "sensitivity",
    "serve",
]
