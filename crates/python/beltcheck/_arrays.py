"""Takes the answers of a vectorized function, and checks that each belongs to its own row."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

# An empty interval among the ends of others.
EMPTY = (math.inf, -math.inf)

_ROWS_TRIED_ALONE = 3
# In lengths of the interval. It leaves room for a grid or a tolerance that the rows share.
_LARGEST_INFLUENCE = 0.05
_AXIS_HINT = "give each mean, sum or other reduction its `axis`"


def array_of_ends(returned: Any, rows: int) -> Array:
    """What a vectorized function returned, as one row of ends for each interval."""
    ends = np.empty((rows, 2))
    try:
        lower, upper = returned
        ends[:, 0], ends[:, 1] = lower, math.inf if upper is None else upper
        has_every_row = rows in (np.size(lower), np.size(upper))
    except (TypeError, ValueError):
        has_every_row = False
    if not has_every_row:
        raise ValueError(
            f"a vectorized function must return (lower, upper) for each of {rows} rows; {_AXIS_HINT}"
        )
    ends[getattr(returned, "empty", False)] = EMPTY
    return ends


def agree(ends: Array, others: Array, share: float) -> bool:
    """Whether each interval is the other to within this share of its length."""
    finite = np.where(np.isfinite(ends), ends, 0.0)
    with np.errstate(all="ignore"):
        lengths = np.abs(finite[:, 1:] - finite[:, :1])
        is_near = np.abs(ends - others) <= share * lengths
    return bool(np.all(is_near | (ends == others) | (np.isnan(ends) & np.isnan(others))))


def check_apart(answer: Callable[[slice], Any], ends: Array) -> None:
    """A reduction with no axis pools the rows, and then a method that undercovers can pass."""
    for row in range(min(_ROWS_TRIED_ALONE, len(ends) - 1)):
        try:
            alone = array_of_ends(answer(slice(row, row + 1)), 1)
        except Exception:
            # A function need not take a single row.
            return
        if not agree(ends[row : row + 1], alone, _LARGEST_INFLUENCE):
            raise ValueError(
                f"a vectorized function gave {ends[row].tolist()} for a row among others, and "
                f"{alone[0].tolist()} for the same row alone; {_AXIS_HINT}, and seed any random numbers"
            )
