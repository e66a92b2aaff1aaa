"""Worker processes, and functions as programs."""

import json
import os
import signal
import subprocess
import sys
import threading
import time
import warnings

import beltcheck
import numpy as np
import pytest

CONFIG = {"name": "study", "cl": 0.9, "toys": 200, "model": {"kind": "custom"}, "mu": {"values": [-1, 1]}}


def is_running(pid):
    state = subprocess.run(["ps", "-o", "stat=", "-p", pid], capture_output=True, text=True).stdout.strip()
    return state[:1] not in ("", "Z")


def slow_at_home(folder):
    """Dawdles in this process, so that the workers are ready before the toys run out."""
    home = os.getpid()

    def draw(rng, mu):
        (folder / str(os.getpid())).touch()
        time.sleep(0.1 if os.getpid() == home and not (folder / "hurry").exists() else 0.002)
        return rng.normal(mu)

    return draw


def test_workers_take_lambdas_and_change_no_number(tmp_path):
    keywords = {"simulate": slow_at_home(tmp_path), "methods": [lambda x: (x - 1.7, x + 1.7)]}
    shared = beltcheck.run(CONFIG, threads=2, **keywords)
    workers = {path.name for path in tmp_path.iterdir()} - {str(os.getpid())}
    assert workers and not any(map(is_running, workers))
    (tmp_path / "hurry").touch()
    assert shared.to_dict() == beltcheck.run(CONFIG, threads=1, **keywords).to_dict()


def test_functions_that_cannot_move_stay_on_one_core_with_a_warning(tmp_path):
    lock, draw = threading.Lock(), slow_at_home(tmp_path)
    with pytest.warns(beltcheck.BeltcheckWarning, match="cannot be sent"):
        beltcheck.run(CONFIG, simulate=draw, methods=[lambda x: lock and (-9, 9)], threads=2, toys=4)


def test_functions_that_do_not_repeat_stay_on_one_core_with_a_warning(tmp_path):
    home = os.getpid()

    def unseeded(x):
        if os.getpid() != home:
            (tmp_path / "hurry").touch()
        return -9, 9 + np.random.default_rng().random()

    with pytest.warns(beltcheck.BeltcheckWarning, match="another interval for the same toy"):
        beltcheck.run(CONFIG, simulate=slow_at_home(tmp_path), methods=[unseeded], threads=2)


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL])
def test_no_worker_outlives_its_run(tmp_path, how):
    script = f"""
import os, pathlib, time, beltcheck
home = os.getpid()
def draw(rng, mu):
    mark = pathlib.Path(str(os.getpid()))
    if os.getpid() != home and mark.exists():
        pathlib.Path("busy").touch()
        time.sleep(600)
    mark.touch()
    time.sleep(0.05)
beltcheck.run({CONFIG}, simulate=draw, methods=[lambda data: (0, 1)], threads=2, toys=1e6)
"""
    run = subprocess.Popen([sys.executable, "-c", script], cwd=tmp_path, stderr=subprocess.DEVNULL)
    while not (tmp_path / "busy").exists():
        assert run.poll() is None
        time.sleep(0.05)
    run.send_signal(how)
    assert run.wait(60) != 0
    pids = [path.name for path in tmp_path.glob("[0-9]*")]
    for _ in range(100):
        if not any(map(is_running, pids)):
            break
        time.sleep(0.1)
    assert len(pids) > 1 and not any(map(is_running, pids))


def test_served_functions_give_the_numbers_of_run(command, tmp_path):
    functions = "draw = lambda rng, mu: rng.normal(mu)\n"
    functions += "near = lambda x: print(x) or (None if x > 2.5 else (x - 1.7, x + 1.7))\n"
    (tmp_path / "served.py").write_text(f"import beltcheck\n{functions}beltcheck.serve(near, simulate=draw)")
    (tmp_path / "study.toml").write_text("cl = 0.9\ntoys = 30\nmodel.kind = 'custom'\nmu.values = [1]")
    audited = command(
        "audit", "-c", "study.toml", "--threads", 1, "--json", "--", sys.executable, "served.py"
    )
    defined = {}
    exec(functions, defined)
    direct = beltcheck.run(
        tmp_path / "study.toml", simulate=defined["draw"], methods={"program": defined["near"]}
    )
    assert json.loads(audited.stdout) == direct.to_dict()


def test_a_served_function_fails_the_toys_that_run_fails(command, tmp_path):
    functions = "draw = lambda rng, mu: rng.normal(mu)\ninf = float('inf')\n"
    functions += "odd = lambda x: (x, x - 1) if x > 2 else (inf, inf) if x < 0 else (-inf, x + 1)\n"
    (tmp_path / "served.py").write_text(f"import beltcheck\n{functions}beltcheck.serve(odd, simulate=draw)")
    (tmp_path / "study.toml").write_text("cl = 0.9\ntoys = 60\nmodel.kind = 'custom'\nmu.values = [1]")
    audited = command("audit", "-c", "study.toml", "--json", "--", sys.executable, "served.py", status=1)
    defined = {}
    exec(functions, defined)
    with pytest.warns(beltcheck.BeltcheckWarning):
        direct = beltcheck.run(tmp_path / "study.toml", simulate=defined["draw"], methods=[defined["odd"]])
    served, run = (
        r["scenarios"][0]["methods"][0]["points"][0] for r in (json.loads(audited.stdout), direct.to_dict())
    )
    assert served["covered"] == run["covered"] > 0 and served["failed"] == run["failed"] > 0


def test_a_setting_that_the_workers_lack_stops_the_study(tmp_path):
    home, draw = os.getpid(), slow_at_home(tmp_path)

    def narrow_at_home(x):
        if os.getpid() != home:
            (tmp_path / "hurry").touch()
        return (x, x) if x > 4 and os.getpid() == home else (x - 2, x + 2)

    with pytest.raises(RuntimeError, match="another interval for the same toy.*threads=1"):
        config = CONFIG | {"mu": {"values": [-9, 9]}, "toys": 3000}
        beltcheck.run(config, simulate=draw, methods=[narrow_at_home], threads=2)


@pytest.mark.parametrize("setting", ["numpy", "warnings"])
def test_what_raises_here_raises_in_the_workers(tmp_path, setting):
    def failed(threads):
        with np.errstate(invalid="raise" if setting == "numpy" else "warn"), warnings.catch_warnings():
            warnings.simplefilter("error" if setting == "warnings" else "ignore", RuntimeWarning)
            warnings.simplefilter("ignore", beltcheck.BeltcheckWarning)
            methods = [lambda x: (x - 9, x + np.fmax(9, np.sqrt(2 - x)))]
            result = beltcheck.run(CONFIG, simulate=slow_at_home(tmp_path), methods=methods, threads=threads)
        return result.to_dict()["scenarios"][0]["methods"][0]["points"][1]["failed"]

    shared = failed(threads=2)
    (tmp_path / "hurry").touch()
    assert shared == failed(threads=1) > 0
