"""Running studies."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from . import _native
from ._arrays import Vectorized
from ._documents import config_text, whole
from ._function import Function
from ._own_code import OwnCode, name_of
from ._result import Path, Result
from ._warnings import warn

Config = Path | Mapping[str, Any]
Methods = Mapping[str, Function] | Iterable[Function]


@dataclass(frozen=True)
class Options:
    toys: int | None
    seed: int | None
    threads: int | None
    monotone: bool
    against: str | None
    must_match: bool
    out: Path | None
    resume: bool
    shard: tuple[int, int] | None


def _start(
    config: Config, methods: Methods, simulate: Function | None, vectorized: Vectorized, options: Options
) -> tuple[_native.Study | None, list[str]]:
    """The result, unless this is a shard, and the warnings."""
    if options.must_match and options.against is None:
        raise ValueError("must_match needs `against`, the method to match")
    if options.resume and options.out is None:
        raise ValueError("resume needs `out`, the folder that holds the checkpoint")
    if simulate is not None and not callable(simulate):
        raise ValueError("`simulate` takes a function of (rng, mu)")
    functions = list(methods.items()) if isinstance(methods, Mapping) else [(name_of(f), f) for f in methods]
    if not all(callable(function) for _, function in functions):
        raise ValueError("`methods` takes functions; name built-in methods in the config")
    source: tuple[str] | Path
    if isinstance(config, Mapping):
        listed = config.get("methods", [])
        listed = list(listed) if isinstance(listed, list | tuple) else [listed]
        functions += [(name_of(method), method) for method in listed if callable(method)]
        names = [name_of(method) if callable(method) else method for method in listed]
        implied = {} if simulate is None else {"model": {"kind": "custom"}}
        source = (config_text({**implied, **config, "methods": names}),)
    else:
        source = config
    code = OwnCode(functions, simulate, vectorized, options.threads, is_saved=options.out is not None)
    try:
        study, notes = _native.run(source, code, options)
    finally:
        code.workers.stop()
    given = {"monotone": options.monotone, "vectorized": vectorized, "simulate": simulate is not None}
    idle = [
        f"{name} plays no part without a function of your own"
        for name in given
        if given[name] and not functions
    ]
    if options.monotone and code.workers.was_used:
        idle.append("monotone plays no part, since every toy of this model gets its own interval")
    hints = [] if study is None or study.passed else code.hints
    return study, notes + code.warnings + idle + hints


def run(
    config: Config,
    *,
    methods: Methods = (),
    simulate: Function | None = None,
    vectorized: Vectorized = False,
    toys: float | None = None,
    seed: int | None = None,
    threads: int | None = None,
    monotone: bool = False,
    against: str | None = None,
    must_match: bool = False,
    out: Path | None = None,
    resume: bool = False,
) -> Result:
    """Run the study in a TOML file, or in a dict with the same keys.

    `methods` lists functions of your own, or maps names to them, to run beside the config's. A dict's
    "methods" list may hold functions too. Each returns (lower, upper), or None for an empty interval. It is
    passed by name whichever of these it has parameters for:

    - for one count or measurement: `cl`, `n`, `b`, `x`, `sigma` and so on;
    - for a workspace: `cl`, `counts` by channel, `auxiliary` by modifier, and `data` by bin or parameter;
    - for a custom model: `cl`, `rng`, and the `data` that `simulate(rng, mu)` returned.

    With `vectorized`, methods take and return arrays with a row per toy, and `simulate` may take a `size`.

    With a continuous measurement a function is called for every toy, unless `monotone` declares that its
    ends never fall; that claim is spot-checked. For counts, `against` names a built-in method to compare each
    interval with, and `must_match` makes any difference a failure.

    Nothing is written unless `out` names a folder. That gets checkpoints, which `resume` continues from, and
    then the result and its report.
    """
    counts = whole("toys", toys), whole("seed", seed), whole("threads", threads)
    options = Options(*counts, monotone, against, must_match, out, resume, None)
    study, warnings = _start(config, methods, simulate, vectorized, options)
    assert study is not None
    warn(study.warnings + warnings + study.failure_notes)
    return Result(study)


def run_shard(
    config: Config,
    shard: tuple[int, int],
    out: Path,
    *,
    methods: Methods = (),
    simulate: Function | None = None,
    vectorized: Vectorized = False,
    toys: float | None = None,
    seed: int | None = None,
    threads: int | None = None,
    monotone: bool = False,
    against: str | None = None,
    must_match: bool = False,
    resume: bool = False,
) -> None:
    """Do part `shard = (i, n)` of what `run` does, counted from 1, and save it in `out` for `merge`."""
    if not 1 <= shard[0] <= shard[1] < 2**32:
        raise ValueError(f"shard is (i, n) with i from 1 to n, not {shard}")
    counts = whole("toys", toys), whole("seed", seed), whole("threads", threads)
    options = Options(*counts, monotone, against, must_match, out, resume, shard)
    warn(_start(config, methods, simulate, vectorized, options)[1])
