import math
import runpy

import pytest


@pytest.fixture
def example(repository):
    def first_points(name):
        result = runpy.run_path(str(repository / "examples" / name), run_name="__main__")["result"]
        return {
            method["name"]: method | method["points"][0]
            for method in result.to_dict()["scenarios"][0]["methods"]
        }

    return first_points


def test_the_bootstrap_undercovers_where_student_holds(example):
    found = example("bootstrap.py")
    assert found["bootstrap()"]["coverage"] < 0.91 and not found["bootstrap()"]["passed"]
    assert found["student()"]["passed"]


def test_the_unbinned_fit_has_the_coverage_of_the_gamma_law(example):
    from scipy import optimize, stats

    # The estimate over the true lifetime is the mean of 15 exponential values.
    ratio, z = stats.gamma(15, scale=1 / 15), stats.norm.ppf(0.975)
    hesse = ratio.cdf(1 / (1 - z / 15**0.5)) - ratio.cdf(1 / (1 + z / 15**0.5))
    edges = [
        optimize.brentq(lambda r: 30 * (r - 1 - math.log(r)) - z * z, *side) for side in [(0.1, 1), (1, 9)]
    ]
    found = example("unbinned_fit.py")
    assert found["hesse"]["coverage"] == pytest.approx(hesse, abs=0.015)
    assert found["minos"]["coverage"] == pytest.approx(ratio.cdf(edges[1]) - ratio.cdf(edges[0]), abs=0.012)


def test_pyhf_and_beltcheck_agree_on_the_same_toys(example):
    found = example("pyhf_limit.py")
    ours, theirs = found["asymptotic-cls"], found["pyhf"]
    assert (theirs["covered"], theirs["failed"]) == (ours["covered"], 0)
    for key in ("min", "mean", "max"):
        assert theirs["length"][key] == pytest.approx(ours["length"][key], rel=2e-3)


def test_the_program_in_perl(command, repository):
    examples = repository / "examples"
    audit = ["audit", "--config", examples / "mean_of_five.toml", "--", "perl", examples / "mean_of_five.pl"]
    assert "toy coverage 0.87" in command(*audit, 1.96, status=1).stdout
    command(*audit, 2.776445)
