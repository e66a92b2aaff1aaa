"""Intervals for scalars and arrays."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, cast, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._warnings import warn
from ._workspace import Options, Patch, Workspace, WorkspaceInterval, ask

_NAMES = (
    *("n", "b", "x", "sigma", "measurements", "exposure"),
    *("sideband", "tau", "alpha", "b_sigma", "efficiency", "efficiency_sigma", "passed", "trials"),
)


@dataclass(frozen=True)
class Interval:
    """A closed interval for mu. Both ends are None if it is empty, and `upper` may be infinite."""

    lower: float | None
    upper: float | None
    empty: bool

    def __iter__(self) -> Iterator[float | None]:
        return iter((self.lower, self.upper))


@dataclass(frozen=True, eq=False)
class Intervals:
    """An array of intervals. Where `empty` is true there are no ends, and both arrays hold NaN."""

    lower: NDArray[np.float64]
    upper: NDArray[np.float64]
    empty: NDArray[np.bool_]

    def __iter__(self) -> Iterator[NDArray[np.float64]]:
        return iter((self.lower, self.upper))


@overload
def interval(  # type: ignore[overload-overlap]
    method: str,
    *,
    cl: float | str,
    workspace: Workspace,
    patch: Patch | Sequence[Patch] | None = None,
    patch_name: str | None = None,
    measurement: str | None = None,
    toys: int | None = None,
    precision: float | None = None,
    seed: int | None = None,
) -> WorkspaceInterval: ...
@overload
def interval(method: str, *, cl: float | str, **observation: float | None) -> Interval: ...  # type: ignore[overload-overlap]
@overload
def interval(method: str, *, cl: ArrayLike | Sequence[str], **observation: ArrayLike | None) -> Intervals: ...
def interval(method: str, *, cl: Any, **observation: Any) -> Interval | Intervals | WorkspaceInterval:
    """Compute a confidence interval, or broadcast over arrays to compute many.

    The keywords are the command line's flags: `n` with `b`, or `x` with `sigma`; `measurements`;
    `sideband` with `tau` or `alpha`, or `b_sigma`; `efficiency` with `efficiency_sigma`, or `passed` with
    `trials`. Those last two alone give an interval for a binomial probability. `exposure` makes a rate.
    For a binned model, give `workspace` and the other keywords of `sensitivity` instead.
    `cl` is 0.9, "90%" or "2sigma". Bad input raises ValueError.
    """
    if not isinstance(method, str):
        raise ValueError(f"give one method's name, not {method!r}")
    workspace = observation.pop("workspace", None)
    options = cast(Options, {name: observation.pop(name, None) for name in Options.__annotations__})
    if workspace is not None:
        if others := [name for name, value in observation.items() if value is not None]:
            raise ValueError(f"`{others[0]}` cannot be given beside `workspace`")
        answer, warnings = ask(
            WorkspaceInterval, {"interval": {"method": method, "cl": str(cl)}}, workspace, options
        )
        warn(warnings)
        return answer
    if idle := [name for name, value in options.items() if value is not None]:
        raise ValueError(f"`{idle[0]}` needs a `workspace`")
    if unknown := [name for name in observation if name not in _NAMES]:
        raise ValueError(f"unknown keyword `{unknown[0]}`; the keywords are cl, {', '.join(_NAMES)}")
    given = {name: value for name, value in observation.items() if value is not None}
    if any(np.ma.is_masked(value) for value in given.values()):
        raise ValueError("a masked value has no interval; leave those entries out")
    arrays = (np.asarray(value, dtype=np.float64) for value in given.values())
    levels, *columns = np.broadcast_arrays(np.asarray(cl).astype(str), *arrays)

    ends = np.full((*levels.shape, 2), np.nan)
    for level in np.unique(np.asarray(cl).astype(str)):
        rows = levels == level
        picked = {name: column[rows].tobytes() for name, column in zip(given, columns, strict=True)}
        found, warnings, refused = _native.intervals(method, str(level), int(rows.sum()), picked)
        if refused:
            row, cause = refused
            raise ValueError(f"at index {np.argwhere(rows)[row].tolist()}: {cause}" if rows.ndim else cause)
        warn(warnings)
        ends[rows] = np.frombuffer(found).reshape(-1, 2)
    lower, upper = ends[..., 0], ends[..., 1]
    if levels.ndim > 0:
        return Intervals(lower, upper, np.isnan(lower))
    return Interval(None, None, True) if np.isnan(lower) else Interval(float(lower), float(upper), False)
