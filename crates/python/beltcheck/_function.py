"""Adapts a user's function to the calls that a study makes."""

import inspect
import math
from collections.abc import Callable
from typing import Any

Function = Callable[..., Any]
Ends = tuple[float, float] | None

# The study leaves these out when they are 1, yet a function may always ask for them.
_IMPLIED = {"measurements": 1, "efficiency": 1.0}


def _ends(returned: Any) -> Ends:
    if returned is None or getattr(returned, "empty", False) is True:
        return None
    try:
        has_ends = hasattr(returned, "lower") and hasattr(returned, "upper")
        lower, upper = (returned.lower, returned.upper) if has_ends else returned
        return float(lower), math.inf if upper is None else float(upper)
    except (TypeError, ValueError):
        message = f"the function must return (lower, upper), or None for an empty interval, not {returned!r}"
        raise ValueError(message) from None


def adapted(function: Function) -> Callable[[dict[str, float]], Ends]:
    """Wrap `function` so that it is passed, by name, just the values that it has parameters for."""
    parameters = inspect.signature(function).parameters.values()
    takes_all = any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters)
    named = [p for p in parameters if p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL)]

    def call(values: dict[str, float]) -> Ends:
        known = _IMPLIED | values
        for parameter in named:
            if parameter.name not in known and parameter.default is parameter.empty:
                offered = ", ".join(values)
                raise ValueError(f"the function's parameter `{parameter.name}` is none of: {offered}")
        keywords = (values if takes_all else {}) | {p.name: known[p.name] for p in named if p.name in known}
        positional = [keywords.pop(p.name, p.default) for p in named if p.kind is p.POSITIONAL_ONLY]
        return _ends(function(*positional, **keywords))

    return call
