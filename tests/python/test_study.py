import json
import math
import signal
import subprocess
import sys
import threading

import beltcheck
import jsonschema
import numpy as np
import pytest
import tomllib


def test_a_study_saves_the_same_files_as_the_command(repository, command, tmp_path):
    path = repository / "configs/roe_woodroofe_fails.toml"
    result = beltcheck.run(path)
    result.save(tmp_path / "python")
    command("--config", path, "--out", "command", status=1)
    assert not result.passed and "0.869842" in result.failures[0]
    for name in ("result.json", "coverage.csv", "summary.md", "report.html", "figures/coverage.svg"):
        assert (tmp_path / "python" / name).read_bytes() == (tmp_path / "command" / name).read_bytes()
    assert beltcheck.load(tmp_path / "command").to_dict() == result.to_dict()


def test_a_dict_runs_and_converts(config):
    result = beltcheck.run(config | {"mu": {"values": np.arange(3)}}, toys=1e3, seed=4)
    table = result.to_pandas()
    assert result.passed and table["mu"].tolist() == [0, 1, 2] and set(table["toys"]) == {1000}
    assert table["exact_coverage"][1] == pytest.approx(0.94887, abs=5e-6)
    assert "PASSED" in repr(result) and result._repr_html_().startswith("<iframe")


def test_bad_configs_raise_value_errors(config):
    with pytest.raises(ValueError, match="did you mean `toys`"):
        beltcheck.run(config | {"toyz": 1})
    with pytest.raises(ValueError, match="finite number"):
        beltcheck.run(config | {"model": config["model"] | {"assumed_background": math.nan}})
    with pytest.raises(ValueError, match="toys"):
        beltcheck.run(config, toys=-1)


def test_a_function_is_a_method_like_any_other(config):
    def mine(n, b, cl):
        assert isinstance(n, int) and threading.current_thread() is threading.main_thread()
        return beltcheck.interval("fc", n=n, b=b, cl=cl)

    ours, theirs = beltcheck.run(config, methods={"mine": mine}).to_dict()["scenarios"][0]["methods"]
    assert theirs["name"] == "mine" and theirs["points"] == ours["points"]


def test_functions_can_be_listed(config):
    def classical(n):
        lower, upper = beltcheck.interval("garwood", n=n, b=0, cl=0.9)
        return lower - 3, upper - 3

    assert beltcheck.run(config, methods=[classical]).to_dict()["config"]["methods"][1] == "classical()"


def test_a_wrong_function_fails_with_the_right_mu():
    def clipped(n, b, cl):
        right = beltcheck.interval("feldman-cousins-raw", n=n, b=b, cl=cl)
        return right.lower, 0.688 if n == 0 else right.upper

    with pytest.raises(AssertionError, match=r"0\.880\d+ just below mu = 1\.0058, a shortfall of 0\.0197"):
        beltcheck.assert_covers(clipped, cl=0.9, b=2.88)


def test_gaussian_functions_are_judged_by_toys():
    assert beltcheck.assert_covers(
        lambda x, sigma: (max(0, x - sigma), x + sigma), cl="1sigma", sigma=2, monotone=True
    ).passed
    with pytest.raises(AssertionError, match="undercovers"):
        beltcheck.assert_covers(lambda x: (x - 1.5, x + 1.5), cl=0.9, sigma=1, toys=5000)


def test_an_exception_in_the_function_arrives_intact():
    mine = KeyError("mine")

    def broken(n):
        raise mine

    with pytest.raises(KeyError) as raised:
        beltcheck.assert_covers(broken, cl=0.9, b=1)
    assert raised.value is mine and raised.traceback[-1].name == "broken"


def test_a_bad_function_is_explained():
    with pytest.raises(ValueError, match="`alpha` is none of: cl, n, b"):
        beltcheck.assert_covers(lambda n, alpha: None, cl=0.9, b=1)
    with pytest.raises(ValueError, match="must return"):
        beltcheck.assert_covers(lambda n: 3.0, cl=0.9, b=1)
    with pytest.raises(AssertionError, match="no interval for"):
        beltcheck.assert_covers(lambda n: (0, math.nan), cl=0.9, b=1)


@pytest.mark.parametrize(
    "endless",
    [
        "beltcheck.assert_covers('fc', cl=0.9, b=3, toys=1e12)",
        "beltcheck.assert_covers(lambda n: time.sleep(1e4), cl=0.9, b=3)",
        "beltcheck.interval('berger-boos', cl=0.9, n=[5] * 10**6, sideband=3, tau=1)",
    ],
)
def test_long_calls_release_the_gil_and_answer_ctrl_c(endless):
    # The timer can only fire while the call has let go of the GIL.
    script = f"""
import os, threading, time, beltcheck
threading.Timer(1, os.kill, [os.getpid(), {int(signal.SIGINT)}]).start()
{endless}
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=120)
    assert done.stderr.rstrip().endswith("KeyboardInterrupt")


def test_the_schema_takes_the_shipped_configs_and_refuses_a_typo(repository, command, config):
    schema = json.loads(command("schema").stdout)
    for path in (repository / "configs").glob("*.toml"):
        jsonschema.validate(tomllib.loads(path.read_text()), schema)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(config | {"toyz": 1}, schema)


def test_the_example_program_covers(repository, command):
    program = [sys.executable, repository / "validation/example_program.py"]
    audit = command("audit", "--config", repository / "configs/poisson_b3.toml", "--json", "--", *program)
    garwood = beltcheck.assert_covers("garwood", cl=0.9, b=3).to_dict()["scenarios"][0]["methods"][0]
    assert json.loads(audit.stdout)["scenarios"][0]["methods"][-1]["worst"] == pytest.approx(garwood["worst"])


def test_a_guessed_code_page_is_a_warning(tmp_path):
    text = "name = 'café'\ncl = 0.9\nmethods = 'fc'\nmodel = { kind = 'gaussian' }\nmu.values = [1]"
    (tmp_path / "study.toml").write_text(text, encoding="cp1252")
    with pytest.warns(beltcheck.BeltcheckWarning, match="read as Windows-1252"):
        assert beltcheck.run(tmp_path / "study.toml", toys=10).to_dict()["config"]["name"] == "café"
