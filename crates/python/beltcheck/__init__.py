"""Confidence intervals for signals that cannot be negative, and checks that they cover."""

from ._assertion import assert_covers
from ._calculator import Interval, Intervals, interval
from ._native import VERSION as __version__
from ._result import FailedToy, Result, load, merge
from ._serve import serve
from ._study import run, run_shard
from ._warnings import BeltcheckWarning

__all__ = [
    "BeltcheckWarning",
    "FailedToy",
    "Interval",
    "Intervals",
    "Result",
    "__version__",
    "assert_covers",
    "interval",
    "load",
    "merge",
    "run",
    "run_shard",
    "serve",
]
