"""Adapts a user's function to the calls that a study makes."""

import inspect
import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ._arrays import EMPTY, Array, Vectorized, array_of_ends, check_apart

Function = Callable[..., Any]
Ends = tuple[float, float] | None
Columns = dict[str, list[float]]

# The study leaves these out when they are 1, yet a function may always ask for them.
_IMPLIED = {"measurements": 1, "efficiency": 1.0}


def ends_of(returned: Any) -> Ends:
    if returned is None or getattr(returned, "empty", False) is True:
        return None
    try:
        has_ends = type(returned) is not tuple and hasattr(returned, "lower") and hasattr(returned, "upper")
        lower, upper = (returned.lower, returned.upper) if has_ends else returned
        if isinstance(lower, np.ndarray) or isinstance(upper, np.ndarray):
            # A minimiser gives its answer as an array of one element.
            lower, upper = np.asarray(lower).item(), np.asarray(upper).item()
        return float(lower), math.inf if upper is None else float(upper)
    except (TypeError, ValueError):
        message = f"the function must return (lower, upper), or None for an empty interval, not {returned!r}"
        raise ValueError(message) from None


def list_of_ends(ends: Array) -> list[Ends]:
    return [None if (lower, upper) == EMPTY else (lower, upper) for lower, upper in ends.tolist()]


def unwrapped(function: Function) -> Function:
    """The scalar function inside an `np.vectorize`, which hides its parameters and returns arrays."""
    inner: Function = getattr(function, "pyfunc", function)
    return inner


def preset_in(function: Function) -> set[str]:
    """The keywords that a `partial` has settled. To pass them again would check another function."""
    return set(function.keywords) if isinstance(function, partial) else set()


def _in_arrays(
    function: Function, by_position: list[inspect.Parameter], columns: Columns, rows: int, is_checked: bool
) -> Array:
    def answer(part: slice) -> Any:
        by_name = {name: np.array(column[part]) for name, column in columns.items()}
        positional = [by_name.pop(parameter.name, parameter.default) for parameter in by_position]
        return function(*positional, **by_name)

    ends = array_of_ends(answer(slice(None)), rows)
    if is_checked:
        check_apart(answer, ends)
    return ends


def adapted(function: Function, vectorized: Vectorized = False) -> Callable[[Columns], list[Ends]]:
    """Wrap `function` so that each row's values are passed, by name, to the parameters that it has."""
    takes_arrays, function = vectorized and unwrapped(function) is function, unwrapped(function)
    preset = preset_in(function)
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name not in preset]
    takes_all = any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters)
    named = [p for p in parameters if p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL)]
    by_position = [p for p in named if p.kind is not p.KEYWORD_ONLY]
    # A decorator may accept by name only what its signature shows as positional.
    if hasattr(function, "__wrapped__"):
        by_position = [p for p in named if p.kind is p.POSITIONAL_ONLY]

    def call(columns: Columns) -> list[Ends]:
        rows = len(columns["cl"])
        known = {name: [value] * rows for name, value in _IMPLIED.items()} | columns
        for parameter in named:
            if parameter.name not in known and parameter.default is parameter.empty:
                offered = ", ".join(columns)
                raise ValueError(f"the function's parameter `{parameter.name}` is none of: {offered}")
        keywords = {name: columns[name] for name in columns if takes_all and name not in preset}
        keywords |= {p.name: known[p.name] for p in named if p.name in known}
        if takes_arrays:
            return list_of_ends(_in_arrays(function, by_position, keywords, rows, vectorized != "unchecked"))
        positional = [keywords.pop(p.name, [p.default] * rows) for p in by_position]
        if positional and not keywords:
            # The usual case, and three times as quick as calls by name.
            return [ends_of(returned) for returned in map(function, *positional)]
        return [
            ends_of(
                function(*(column[row] for column in positional), **{k: v[row] for k, v in keywords.items()})
            )
            for row in range(rows)
        ]

    return call
