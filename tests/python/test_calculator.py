import json
import math

import beltcheck
import numpy as np
import pytest


def test_scalars():
    found = beltcheck.interval("feldman-cousins", n=0, b=3.0, cl=0.9)
    assert (found.lower, found.empty) == (0, False)
    assert found.upper == pytest.approx(1.0783, abs=5e-5)
    assert beltcheck.interval("classical", n=0, b=3, cl="90%") == beltcheck.Interval(None, None, True)
    assert beltcheck.interval("rolke", n=1, b=3, passed=0, trials=5, cl=0.9).upper == math.inf


def test_arrays_broadcast_and_match_the_command_line(command):
    found = beltcheck.interval("classical", n=np.arange(5), b=[[0.0], [3.0]], cl=[[0.95], ["90%"]])
    printed = json.loads(
        command("interval", "-m", "classical", "--cl", 0.9, "--n", "0..4", "--b", 3, "--json").stdout
    )
    assert found.upper.shape == (2, 5)
    assert found.empty[1].tolist() == [item["empty"] for item in printed]
    assert found.upper[1, 1:].tolist() == [item["upper"] for item in printed[1:]]
    assert beltcheck.interval("fc", n=[], b=1, cl=0.9).lower.shape == (0,)


@pytest.mark.parametrize(
    ("method", "values"),
    [
        ("clasical", {"n": 1, "b": 1, "cl": 0.9}),
        ("fc", {"n": 1, "b": 1, "cl": 90}),
        ("fc", {"n": 1.5, "b": 1, "cl": 0.9}),
        ("fc", {"n": 1, "b": -1, "cl": 0.9}),
        ("fc", {"n": 1, "cl": 0.9}),
        ("fc", {"n": 1, "b": 1, "cl": 0.9, "exposure": 0}),
        ("rolke", {"n": 1, "sideband": 1, "cl": 0.9, "alpha": 0}),
        ("giunti", {"x": 1, "sigma": 1, "cl": 0.9}),
    ],
)
def test_bad_input_has_the_command_lines_message(command, method, values):
    with pytest.raises(ValueError) as raised:
        beltcheck.interval(method, **values)
    flags = [f"--{name}={value}" for name, value in values.items()]
    assert str(raised.value) in command("interval", "-m", method, *flags, status=2).stderr


def test_an_error_names_the_element():
    with pytest.raises(ValueError, match=r"^at index \[1, 2\]: "):
        beltcheck.interval("fc", n=[[1, 2, 3], [4, 5, 6.5]], b=1, cl=[0.9, 0.95, 0.95])


def test_nan_and_unknown_keywords_are_refused():
    with pytest.raises(ValueError, match="NaN"):
        beltcheck.interval("fc", n=[1, 2], b=[1, np.nan], cl=0.9)
    with pytest.raises(ValueError, match="backgrond"):
        beltcheck.interval("fc", n=1, backgrond=1, cl=0.9)


def test_rates_and_on_off_counts():
    rate = beltcheck.interval("garwood", n=12, b=0, exposure=1530.5, cl=0.95)
    assert tuple(rate) == pytest.approx((0.0040513, 0.0136959), abs=1e-7)
    on_off = beltcheck.interval("rolke", n=12, sideband=40, alpha=[0.2], cl=0.95)
    assert on_off.upper == pytest.approx([12.4296], abs=1e-4)
    with pytest.raises(ValueError, match="either alpha or tau"):
        beltcheck.interval("rolke", n=12, sideband=40, alpha=0.2, tau=5, cl=0.95)
