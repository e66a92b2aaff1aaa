"""Fits, p-values, intervals and expected limits for binned models."""

import json
import math
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any, TypeAlias, TypedDict, TypeVar

from . import _native
from ._documents import patches, path_or_text, plain, whole
from ._warnings import warn

Workspace: TypeAlias = str | os.PathLike[str] | Mapping[str, Any]
Patch: TypeAlias = Workspace | Sequence[Mapping[str, Any]]


@dataclass(frozen=True)
class WorkspaceInterval:
    """An interval for mu. `upper` may be infinite. The errors are those of the toys, and 0 for a formula."""

    lower: float
    upper: float
    empty: bool
    lower_error: float = 0.0
    upper_error: float = 0.0
    toys: int = 0

    def __iter__(self) -> Iterator[float]:
        return iter((self.lower, self.upper))


@dataclass(frozen=True)
class Sensitivity:
    """The observed upper limit and those expected without signal, with the errors of the toys."""

    observed: float
    minus_2_sigma: float
    minus_1_sigma: float
    median: float
    plus_1_sigma: float
    plus_2_sigma: float
    observed_error: float = 0.0
    minus_2_sigma_error: float = 0.0
    minus_1_sigma_error: float = 0.0
    median_error: float = 0.0
    plus_1_sigma_error: float = 0.0
    plus_2_sigma_error: float = 0.0
    toys: int = 0


@dataclass(frozen=True)
class PValue:
    """The p-value of mu, which for the CLs methods is CLs. A bound from toys has no `error`."""

    mu: float
    p_value: float
    is_upper_bound: bool = False
    error: float | None = 0.0
    toys: int = 0
    toys_needed: float | None = None


@dataclass(frozen=True)
class Fit:
    """A best fit. If it holds `mu`, `t` is the test statistic there, and `mu_hat` is still the estimate."""

    mu_hat: float
    twice_nll: float
    parameters: dict[str, float]
    mu: float | None = None
    t: float | None = None


class Options(TypedDict):
    patch: Patch | Sequence[Patch] | None
    patch_name: str | None
    measurement: str | None
    toys: int | None
    precision: float | None
    seed: int | None


Answer = TypeVar("Answer", WorkspaceInterval, Sensitivity, PValue, Fit)


def _file(value: Any) -> dict[str, str]:
    file = path_or_text(value)
    return {"path": file} if isinstance(file, str) else file


def _number(name: str, value: Any) -> float:
    number = plain(value)
    if isinstance(number, bool) or not isinstance(number, int | float):
        raise ValueError(f"`{name}` must be one finite number, not {value!r}")
    return number


def _count(name: str, value: Any, bits: int) -> int | None:
    return None if value is None else whole(name, _number(name, value), bits)


def ask(
    kind: type[Answer], question: dict[str, Any], workspace: Workspace, options: Options
) -> tuple[Answer, list[str]]:
    """The answer and its warnings, which are left for the public function to give at its caller."""
    (asked,) = question.values()
    names = {
        "method": asked.get("method", ""),
        "patch_name": options["patch_name"],
        "measurement": options["measurement"],
    }
    for name, value in names.items():
        if not isinstance(value, str | None):
            raise ValueError(f"`{name}` must be one name, not {value!r}")
    precision = options["precision"]
    query = {
        "question": question,
        "workspace": _file(workspace),
        "patches": [_file(patch) for patch in patches(options["patch"])],
        "patch_name": options["patch_name"],
        "measurement": options["measurement"],
        "toys": _count("toys", options["toys"], 32),
        "precision": None if precision is None else _number("precision", precision),
        "seed": _count("seed", options["seed"], 64),
    }
    reply = json.loads(_native.ask_workspace(json.dumps(query)))
    (row,) = reply["rows"]
    # JSON has no infinity, so a limit that does not exist comes as null.
    values: dict[str, Any] = {
        field.name: math.inf if row[field.name] is None and field.type is float else row[field.name]
        for field in fields(kind)
        if field.name in row
    }
    return kind(**values), reply["warnings"]


def sensitivity(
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
) -> Sensitivity:
    """Compute a binned model's observed upper limit, and those expected without signal.

    `workspace` is the path of a pyhf workspace or a datacard, a dict, or a `pyhf.Workspace`. `patch` is a
    patch or a patchset in the same forms, or a list of them. The other keywords are the command line's flags.
    """
    options = Options(
        patch=patch, patch_name=patch_name, measurement=measurement, toys=toys, precision=precision, seed=seed
    )
    found, warnings = ask(Sensitivity, {"sensitivity": {"method": method, "cl": str(cl)}}, workspace, options)
    warn(warnings)
    return found


def pvalue(
    method: str,
    *,
    mu: float,
    workspace: Workspace,
    patch: Patch | Sequence[Patch] | None = None,
    patch_name: str | None = None,
    measurement: str | None = None,
    toys: int | None = None,
    precision: float | None = None,
    seed: int | None = None,
) -> PValue:
    """Compute the p-value of `mu` in a binned model. The keywords are those of `sensitivity`."""
    options = Options(
        patch=patch, patch_name=patch_name, measurement=measurement, toys=toys, precision=precision, seed=seed
    )
    found, warnings = ask(PValue, {"pvalue": {"method": method, "mu": _number("mu", mu)}}, workspace, options)
    warn(warnings)
    return found


def fit(
    workspace: Workspace,
    mu: float | None = None,
    *,
    patch: Patch | Sequence[Patch] | None = None,
    patch_name: str | None = None,
    measurement: str | None = None,
) -> Fit:
    """Fit a binned model at this `mu`, or over all mu >= 0. The keywords are those of `sensitivity`."""
    options = Options(
        patch=patch, patch_name=patch_name, measurement=measurement, toys=None, precision=None, seed=None
    )
    found, warnings = ask(Fit, {"fit": {"mu": None if mu is None else _number("mu", mu)}}, workspace, options)
    warn(warnings)
    return found
