"""Calls a method with what it names of a toy."""

import inspect
from collections.abc import Mapping
from functools import partial
from typing import Any

from ._function import Function, preset_in, unwrapped


def parameters_of(function: Function) -> Mapping[str, inspect.Parameter]:
    """Those that are left for a study to pass."""
    function = unwrapped(function)
    try:
        return {
            n: p for n, p in inspect.signature(function).parameters.items() if n not in preset_in(function)
        }
    except ValueError:
        # Some compiled functions do not say.
        return inspect.signature(lambda data, /: None).parameters


def draws_many(simulate: Function) -> bool:
    return "size" in parameters_of(simulate)


def bound(method: Function, fixed: dict[str, Any], parts: Mapping[str, Function]) -> Function:
    """`method` as a function of one toy. It gets whichever it names of `fixed`, and of the toy's `parts`."""
    parameters = parameters_of(method)
    named = {name: p for name, p in parameters.items() if p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL)}
    keywords = {name: value for name, value in fixed.items() if name in named}
    wanted = {name: part for name, part in parts.items() if name in named}
    if not wanted:
        # The data may go by any name.
        wanted = {next((name for name in named if name not in fixed), ""): parts["data"]}
    for name, parameter in named.items():
        if name not in keywords and name not in wanted and parameter.default is parameter.empty:
            raise ValueError(f"the function's parameter `{name}` is none of: {', '.join([*parts, *fixed])}")
    first, first_part = next(iter(wanted.items()))
    comes_first = first == "" or (
        first == next(iter(named)) and named[first].kind is not named[first].KEYWORD_ONLY
    )
    if len(wanted) > 1 or not comes_first:
        return lambda toy: method(**keywords, **{name: part(toy) for name, part in wanted.items()})
    call = partial(method, **keywords) if keywords else method
    return call if first_part is itself else lambda toy: call(first_part(toy))


def itself(data: Any) -> Any:
    return data
