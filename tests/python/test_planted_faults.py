"""Faults planted in a sound method are caught through every way in, and the sound method passes."""

import inspect
import json
import sys

import beltcheck
import pytest


def interval(fault, value, counted, cl):
    """Equal-tailed limits for a count over b = 3, or for a measurement with sigma = 1."""
    import math
    import statistics
    import zlib

    def mean_where(n, probability):
        low, high = 0.0, 2.0 * n + 50
        for _ in range(50):
            mean = (low + high) / 2
            terms = (math.exp(k * math.log(mean) - mean - math.lgamma(k + 1)) for k in range(n + 1))
            low, high = (mean, high) if sum(terms) > probability else (low, mean)
        return low

    tail = 0.1 if fault == "wrong level" else (1 - cl) / 2
    if counted:
        lower, upper = mean_where(int(value) - 1, 1 - tail) - 3, mean_where(int(value), tail) - 3
    else:
        z = statistics.NormalDist().inv_cdf(1 - tail)
        lower, upper = value - z, value + z
    fails_now_and_then = value % 5 == 2 if counted else zlib.crc32(repr(value).encode()) % 25 == 0
    is_the_bad_row = value == 6 if counted else abs(value - 3) < 0.06
    if (fault == "sporadic" and fails_now_and_then) or (fault == "one bad row" and is_the_bad_row):
        return 0.0, 0.0
    shift = (1.5 if counted else 0.6) if fault == "shifted" else 0
    return max(0.0, lower + shift - 1e-9), max(0.0, upper + shift + 1e-9)


PROGRAM = """
import csv, sys
print("lower,upper")
for row in csv.DictReader(sys.stdin):
    print(*interval(sys.argv[1], float(row.get("n") or row["x"]), "n" in row, float(row["cl"])), sep=",")
"""
FAULTS = ["none", "sporadic", "wrong level", "one bad row", "shifted"]
CASES = pytest.mark.parametrize(
    ("fault", "counted"), [(f, counted) for f in FAULTS for counted in (True, False)]
)


def study(counted):
    model = {"kind": "poisson", "background": 3} if counted else {"kind": "gaussian"}
    return {"cl": 0.9, "toys": 20_000, "model": model, "mu": {"values": [0, 3, 5]}}


@CASES
def test_in_a_table(fault, counted, command, tmp_path):
    values = range(30) if counted else [step / 10 for step in range(-80, 121)]
    rows = (",".join(map(repr, (value, *interval(fault, value, counted, 0.9)))) for value in values)
    (tmp_path / "table.csv").write_text("\n".join(["n,lower,upper" if counted else "x,lower,upper", *rows]))
    flags = ["--b", 3] if counted else ["--sigma", 1]
    done = command("audit", "table.csv", "--cl", 0.9, "--json", *flags, status=int(fault != "none"))
    assert json.loads(done.stdout)["verdict"] == ("covers" if fault == "none" else "undercovers")


@CASES
def test_in_a_program(fault, counted, command, tmp_path):
    (tmp_path / "program.py").write_text(inspect.getsource(interval) + PROGRAM)
    model = "kind = 'poisson', background = 3" if counted else "kind = 'gaussian'"
    (tmp_path / "study.toml").write_text(
        f"cl = 0.9\ntoys = 20000\nmodel = {{{model}}}\nmu.values = [0, 3, 5]"
    )
    flags = ["--config", "study.toml", "--batch", 20_000]
    done = command("audit", *flags, "--", sys.executable, "program.py", fault, status=int(fault != "none"))
    assert ("undercovers" in done.stdout) == (fault != "none")


@CASES
def test_in_a_function(fault, counted):
    def function(cl, n=None, x=None):
        return interval(fault, n if counted else x, counted, cl)

    result = beltcheck.run(study(counted), methods=[function])
    assert [failure["kind"] for failure in result.to_dict()["gate"]["failures"]] == ["undercovers"] * (
        fault != "none"
    )


def test_a_false_claim_of_monotone_ends_is_refused():
    with pytest.raises(ValueError, match="declared monotone, but is not"):
        beltcheck.run(study(False), methods=[lambda x, cl: interval("sporadic", x, False, cl)], monotone=True)


def test_a_function_gets_the_blame_the_repair_and_the_comparison():
    with pytest.raises(AssertionError) as raised:
        beltcheck.assert_covers(
            lambda n, cl: interval("one bad row", n, True, cl), cl=0.9, b=3, against="garwood"
        )
    for finding in ("(n = 6) upper 0", "restores coverage", "(n = 6): listed [0, 0], computed [0, 8.84"):
        assert finding in str(raised.value)


@pytest.mark.parametrize("largest", ["1e9", "1.7976931348623157e308"])
def test_the_result_of_a_program_with_a_long_tail_opens(largest, command, repository, tmp_path):
    cases = repository / "tests/fixtures/cases"
    flags = ["-c", cases / "gaussian.toml", "--toys", 40_000, "--batch", 40_000, "--out", "out"]
    command("audit", *flags, "--", sys.executable, cases / "long_tail.py", largest)
    command("report", "out")
    point = beltcheck.load(tmp_path / "out").to_dict()["scenarios"][0]["methods"][1]["points"][0]
    assert [point["length"]["quantiles"][name] for name in ("p50", "p84")] == pytest.approx(
        [1.645, 2.64], abs=0.02
    )


def test_a_program_that_fails_on_2_percent_of_its_inputs(command, repository):
    cases = repository / "tests/fixtures/cases"
    flags = ["-c", cases / "gaussian.toml", "--toys", 100_000, "--batch", 50_000, "--json"]
    done = command("audit", *flags, "--", sys.executable, cases / "sporadic.py", status=1)
    points = json.loads(done.stdout)["scenarios"][0]["methods"][1]["points"]
    assert [point["coverage"] for point in points[1:]] == pytest.approx([0.882] * 2, abs=0.004)
