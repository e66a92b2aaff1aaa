"""Running studies, and their results."""

import html
import io
import json
import math
from collections.abc import Iterable, Mapping
from os import PathLike
from typing import TYPE_CHECKING, Any

from . import _native
from ._function import Function, adapted, unwrapped
from ._warnings import warn

if TYPE_CHECKING:
    import pandas

Path = str | PathLike[str]


class Result:
    """What a study found. In a notebook it shows as the full report."""

    def __init__(self, study: _native.Study) -> None:
        self._study = study

    @property
    def passed(self) -> bool:
        """Whether the gate passed."""
        return self._study.passed

    @property
    def failures(self) -> list[str]:
        """One sentence per failure, with the method, the scenario, mu and the shortfall."""
        return self._study.failures

    @property
    def diagnoses(self) -> list[str]:
        """For your functions on counts: where they undercover, why, what repairs it, and what differs."""
        return self._study.diagnoses

    def to_dict(self) -> dict[str, Any]:
        """The contents of result.json."""
        return dict(json.loads(self._study.to_json()))

    def to_pandas(self) -> "pandas.DataFrame":
        """The table in coverage.csv: one row per scenario, method and mu. It needs pandas."""
        import pandas

        table = pandas.read_csv(io.StringIO(self._study.to_csv()))
        # The file guards names against spreadsheets, which a data frame does not need.
        methods = (method for scenario in self.to_dict()["scenarios"] for method in scenario["methods"])
        return table.assign(method=[method["name"] for method in methods for _ in method["points"]])

    def save(self, folder: Path) -> None:
        """Write the same files as the command line: the result, its tables, the report and the figures."""
        self._study.save(folder)

    def __reduce__(self) -> tuple[Function, tuple[str]]:
        return _from_json, (self._study.to_json(),)

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        return self._study.to_text().rstrip()

    def _repr_html_(self) -> str:
        page = html.escape(self._study.to_html())
        style = "width: 100%; height: 720px; border: 0; background: white"
        return f'<iframe sandbox="allow-scripts" style="{style}" srcdoc="{page}"></iframe>'


def _from_json(text: str) -> Result:
    return Result(_native.Study.from_json(text))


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


def load(path: Path) -> Result:
    """Read a saved result.json, or the folder that holds one."""
    return Result(_native.Study.load(path))


def assert_covers(
    method: Function | str,
    *,
    cl: Any,
    b: Any = None,
    sigma: Any = None,
    trials: Any = None,
    mu_max: float | None = None,
    toys: float = 100_000,
    seed: int = 1,
    tolerance: float = 0.0,
    monotone: bool = False,
    against: str | None = None,
    must_match: bool = False,
    **model: Any,
) -> Result:
    """Raise AssertionError, saying where and by how much, unless `method` covers for mu from 0 to `mu_max`.

    Give `b` for a count, `sigma` for a Gaussian measurement or `trials` for a binomial probability; they
    and `cl` may be lists. `mu_max` is 10 by default, or 1 for a probability. Other keywords
    are keys of a config's [model], such as `tau`. For counts the check is exact at every mu. For a
    function of a continuous measurement, `toys` at each of 101 points decide. See `run` for `monotone`,
    `against` and `must_match`.
    """
    __tracebackhide__ = True
    choices = [("poisson", "background", b, 10), ("gaussian", "sigma", sigma, 10), ("binomial", "trials", trials, 1)]
    chosen = [choice for choice in choices if choice[2] is not None]
    if len(chosen) != 1:
        raise ValueError("give either b for the Poisson model, sigma for the Gaussian or trials for the binomial one")
    kind, key, value, usual_mu_max = chosen[0]
    given, mu_max = {"kind": kind, key: value}, usual_mu_max if mu_max is None else mu_max
    config = {
        "cl": cl,
        "methods": [method],
        "model": given | model,
        "mu": {"start": 0, "stop": mu_max, "step": mu_max / 100 or 1},
        "gate": {"tolerance": tolerance},
    }
    result = run(config, toys=toys, seed=seed, monotone=monotone, against=against, must_match=must_match)
    if not result.passed:
        raise AssertionError("\n".join(result.failures + result.diagnoses))
    return result
