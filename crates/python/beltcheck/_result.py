"""What a study found."""

import html
import io
import json
from collections.abc import Callable
from os import PathLike
from typing import TYPE_CHECKING, Any, NamedTuple

from . import _native
from ._warnings import warn

if TYPE_CHECKING:
    import pandas

Path = str | PathLike[str]


class FailedToy(NamedTuple):
    """A toy with no interval. `simulate(np.random.default_rng(seed), mu)` draws it again."""

    method: str
    mu: float
    seed: int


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

    @property
    def failed_toys(self) -> list[FailedToy]:
        """For a custom model: the first ten toys that failed at each mu."""
        methods = (method for scenario in self.to_dict()["scenarios"] for method in scenario["methods"])
        points = ((method["name"], point) for method in methods for point in method["points"])
        seeds = (
            (name, point["mu"], seed) for name, point in points for seed in point.get("failed_seeds", [])
        )
        return [FailedToy(*toy) for toy in dict.fromkeys(seeds)]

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

    def __reduce__(self) -> tuple[Callable[[str], "Result"], tuple[str]]:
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


def load(path: Path) -> Result:
    """Read a saved result.json, or the folder that holds one."""
    return Result(_native.Study.load(path))


def merge(*shards: Path) -> Result:
    """Join the shards in these folders or files. It needs none of the functions that made them."""
    study = _native.Study.merge(list(shards))
    warn(study.warnings + study.failure_notes)
    return Result(study)
