"""Takes the answers of a vectorized function, and checks that each belongs to its own row."""

import contextlib
import math
from collections.abc import Callable
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
# "unchecked" allows a row's interval to depend on the other rows.
Vectorized = bool | Literal["unchecked"]

# An empty interval among the ends of others.
EMPTY = (math.inf, -math.inf)

_ROWS_TRIED_ALONE = 3
# In lengths of the interval. It leaves room for a grid or a tolerance that the rows share.
LARGEST_INFLUENCE = 0.05
_SPAN_IN_SIGMAS, _ROWS_FOR_A_SPAN = 4, 100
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


def agree(ends: Array, others: Array, share: float, longest: float = math.inf) -> bool:
    """Whether each interval is the other to within this share of its length, or of `longest`."""
    finite = np.where(np.isfinite(ends), ends, 0.0)
    with np.errstate(all="ignore"):
        lengths = np.abs(finite[:, 1:] - finite[:, :1])
        is_near = np.abs(ends - others) <= share * np.minimum(lengths, longest)
    return bool(np.all(is_near | (ends == others) | (np.isnan(ends) & np.isnan(others))))


def _apart(answer: Callable[[slice], Any], row: int) -> Array | None:
    """The row's interval, alone or else with one other. A function need not take so few."""
    for rows in (1, 2):
        with contextlib.suppress(Exception):
            return array_of_ends(answer(slice(row, row + rows)), rows)[:1]
    return None


def check_apart(answer: Callable[[slice], Any], ends: Array) -> None:
    """A reduction with no axis pools the rows, and then a method that undercovers can pass."""
    # A limit far from 0 is long beside its own scatter, which is what decides its coverage.
    with np.errstate(all="ignore"):
        span = float(np.where(np.isfinite(ends), ends, 0.0).std(axis=0).max()) * _SPAN_IN_SIGMAS
    longest = span if len(ends) >= _ROWS_FOR_A_SPAN and span > 0 else math.inf
    for row in range(min(_ROWS_TRIED_ALONE, len(ends) - 1)):
        alone = _apart(answer, row)
        if alone is not None and not agree(ends[row : row + 1], alone, LARGEST_INFLUENCE, longest):
            raise ValueError(
                f"a vectorized function gave {ends[row].tolist()} for a row among others, and "
                f"{alone[0].tolist()} for the same row alone; {_AXIS_HINT}. If the rows share a grid "
                'or random numbers on purpose, give vectorized="unchecked"'
            )
