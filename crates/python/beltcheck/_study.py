"""Running studies."""

import json
import math
from collections.abc import Iterable, Mapping
from typing import Any

from . import _native
from ._function import Function, adapted, unwrapped
from ._result import Path, Result
from ._warnings import warn


def _plain(value: Any) -> Any:
    """`value` as JSON can hold it. A NaN becomes text, so that it is refused by name."""
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [_plain(item) for item in value]
    is_plain = value is None or isinstance(value, int) or (isinstance(value, float) and math.isfinite(value))
    return value if is_plain else str(value)


def _whole(name: str, value: float | None) -> int | None:
    if value is not None and not (0 <= value < 2**63 and value == int(value)):
        raise ValueError(f"{name} must be a whole number from 0 to {2**63 - 1}, not {value}")
    return None if value is None else int(value)


def _name_of(function: Function) -> str:
    name = str(getattr(unwrapped(function), "__name__", "<"))
    # The brackets keep a function called `classical` or `cls` apart from the built-in method.
    return "function" if name.startswith("<") else f"{name}()"


def run(
    config: Path | Mapping[str, Any],
    *,
    methods: Mapping[str, Function] | Iterable[Function] = (),
    toys: float | None = None,
    seed: int | None = None,
    threads: int | None = None,
    monotone: bool = False,
    against: str | None = None,
    must_match: bool = False,
) -> Result:
    """Run the study in a TOML file, or in a dict with the same keys. Nothing is written.

    `methods` lists functions of your own, or maps names to them, to run beside the config's. A dict's
    "methods" list may hold functions too. A function is passed by name whichever of `cl`, `n`, `b`, `x`,
    `sigma` and so on it has parameters for. It returns (lower, upper), or None for an empty interval.

    With a continuous measurement a function is called for every toy, unless `monotone` declares that its
    ends never fall; that claim is spot-checked. For counts, `against` names a built-in method to compare each
    interval with, and `must_match` makes any difference a failure.
    """
    if must_match and against is None:
        raise ValueError("must_match needs `against`, the method to match")
    functions = list(methods.items()) if isinstance(methods, Mapping) else [(_name_of(f), f) for f in methods]
    if not all(callable(function) for _, function in functions):
        raise ValueError("`methods` takes functions; name built-in methods in the config")
    source: tuple[str] | Path
    if isinstance(config, Mapping):
        listed = config.get("methods", [])
        listed = list(listed) if isinstance(listed, list | tuple) else [listed]
        functions += [(_name_of(method), method) for method in listed if callable(method)]
        names = [_name_of(method) if callable(method) else method for method in listed]
        source = (json.dumps(_plain({**config, "methods": names})),)
    else:
        source = config
    own = [(name, adapted(function)) for name, function in functions]
    study = _native.run(
        source,
        own,
        _native.Options(
            _whole("toys", toys),
            _whole("seed", seed),
            _whole("threads", threads),
            monotone,
            against,
            must_match,
        ),
    )
    idle = ["monotone plays no part without a function of your own"] if monotone and not own else []
    warn(study.warnings + idle)
    return Result(study)
