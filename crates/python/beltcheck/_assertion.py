"""A study as one line of a test."""

from typing import Any

import numpy as np

from ._arrays import Vectorized
from ._function import Function
from ._result import Result
from ._study import run

_TOYS = 100_000
# Toys of a custom or a binned model cost far more, so there are fewer of them, at fewer points.
_COSTLY_TOYS = 10_000
_STEPS, _COSTLY_STEPS = 100, 10
_USUAL_MU_MAX = {"poisson": 10, "gaussian": 10, "binomial": 1}


def _grid(kind: str, mu: Any, mu_max: float | None) -> dict[str, Any] | None:
    if mu is not None:
        if mu_max is not None:
            raise ValueError("give either mu or mu_max")
        return {"values": np.ravel(mu)}
    stop = _USUAL_MU_MAX.get(kind) if mu_max is None else mu_max
    if stop is None and kind == "custom":
        raise ValueError("give the true values of your model, as in mu=[0, 1]")
    steps = _STEPS if kind in _USUAL_MU_MAX else _COSTLY_STEPS
    return None if stop is None else {"start": 0, "stop": stop, "step": stop / steps or 1}


def assert_covers(
    method: Function | str,
    *,
    cl: Any,
    b: Any = None,
    sigma: Any = None,
    trials: Any = None,
    workspace: Any = None,
    simulate: Function | None = None,
    mu: Any = None,
    mu_max: float | None = None,
    toys: float | None = None,
    seed: int = 1,
    tolerance: float = 0.0,
    max_failed: float | None = None,
    vectorized: Vectorized = False,
    threads: int | None = None,
    monotone: bool = False,
    against: str | None = None,
    must_match: bool = False,
    **model: Any,
) -> Result:
    """Raise AssertionError, saying where and by how much, unless `method` covers.

    Give one of `b` for a count, `sigma` for a Gaussian measurement, `trials` for a binomial probability,
    `workspace` for a binned model and `simulate` for a model of your own. The first three and `cl` may be
    lists. Other keywords are keys of a config's [model], such as `tau` or `patch`.

    The true values are `mu`, or run from 0 to `mu_max`: by default 10, or 1 for a probability, or for a
    workspace three times the expected limit. For counts the check is exact over that whole range. Otherwise
    `toys` at each point decide: by default 100,000, or 10,000 with `workspace` or `simulate`. See `run` for
    the other keywords.
    """
    __tracebackhide__ = True
    choices = [
        ("poisson", {"background": b}, b),
        ("gaussian", {"sigma": sigma}, sigma),
        ("binomial", {"trials": trials}, trials),
        ("binned", {"workspace": workspace}, workspace),
        ("custom", {}, simulate),
    ]
    chosen = [(kind, keys) for kind, keys, given in choices if given is not None]
    if len(chosen) != 1:
        raise ValueError(
            "give either b for the Poisson model, or one of sigma, trials, workspace and simulate"
        )
    [(kind, keys)] = chosen
    config = {
        "cl": cl,
        "methods": [method],
        "model": {"kind": kind} | keys | model,
        "mu": _grid(kind, mu, mu_max),
        "gate": {"tolerance": tolerance, "max_failed": max_failed},
    }
    usual_toys = _TOYS if kind in _USUAL_MU_MAX else _COSTLY_TOYS
    result = run(
        config,
        simulate=simulate,
        vectorized=vectorized,
        toys=usual_toys if toys is None else toys,
        seed=seed,
        threads=threads,
        monotone=monotone,
        against=against,
        must_match=must_match,
    )
    if not result.passed:
        raise AssertionError("\n".join(result.failures + result.diagnoses))
    return result
