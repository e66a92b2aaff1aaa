"""A study as one line of a test."""

from typing import Any

from ._function import Function
from ._result import Result
from ._study import run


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
    choices = [
        ("poisson", "background", b, 10),
        ("gaussian", "sigma", sigma, 10),
        ("binomial", "trials", trials, 1),
    ]
    chosen = [choice for choice in choices if choice[2] is not None]
    if len(chosen) != 1:
        raise ValueError(
            "give either b for the Poisson model, sigma for the Gaussian or trials for the binomial one"
        )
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
