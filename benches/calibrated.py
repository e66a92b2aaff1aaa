"""The methods that are calibrated by toys, on two cores, beside the fastest peer. benches/run starts it.

To run it alone, build with `cargo build -p sim`. It finds the published models and ROOT as binned.py does.
No peer is run for that long: its time is that of one toy on one core, times the toys that Beltcheck drew,
over two cores.
"""

import json
import math
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from binned import CACHE, PEERS, PUBLISHED, SBOTTOM, Case, header, peer, row, shown
from measure import BINARY

THREADS = 2
DATACARD = PUBLISHED / "datacards" / "realistic-counting-experiment.txt"
NESTED = """
cl = 0.95
toys = 2000
calibration_toys = 999
methods = ["profile-feldman-cousins"]

[model]
kind = "binned"
workspace = {workspace}
patch = {patch}

[mu]
values = [{mu}]
"""


def timed(*arguments: str) -> tuple[float, Any]:
    """The seconds of a whole process, and the JSON that it prints."""
    start = time.perf_counter()
    command = [str(BINARY), *arguments, "--threads", str(THREADS), "--quiet", "--json"]
    finished = subprocess.run(command, capture_output=True, text=True)
    # A study that finds undercoverage exits 1.
    if finished.returncode not in (0, 1):
        raise SystemExit(f"{command} failed: {finished.stderr}")
    return time.perf_counter() - start, json.loads(finished.stdout)


def datacard_for_peers() -> Case:
    """The datacard as a pyhf workspace: each lnN is a normsys, and the gmN a shapesys."""
    lines = [line.split() for line in DATACARD.read_text().splitlines() if len(line.split()) > 1]
    rates = next(words[1:] for words in lines if words[0] == "rate")
    count = next(float(words[1]) for words in lines if words[0] == "observation")
    samples = []
    for column, rate in enumerate(map(float, rates)):
        modifiers: list[object] = [{"name": "mu", "type": "normfactor", "data": None}] if column == 0 else []
        for name, kind, *entries in lines:
            if kind == "lnN" and entries[column] != "-":
                kappa = float(entries[column])
                modifiers.append({"name": name, "type": "normsys", "data": {"hi": kappa, "lo": 1 / kappa}})
            elif kind == "gmN" and entries[column + 1] != "-":
                error = rate / math.sqrt(float(entries[0]))
                modifiers.append({"name": name, "type": "shapesys", "data": [error]})
        samples.append({"name": f"process{column}", "data": [rate], "modifiers": modifiers})
    spec = {
        "channels": [{"name": "SR", "samples": samples}],
        "observations": [{"name": "SR", "data": [count]}],
        "measurements": [{"name": "search", "config": {"poi": "mu", "parameters": []}}],
        "version": "1.0.0",
    }
    path = CACHE / "counting_experiment.json"
    path.write_text(json.dumps(spec))
    return Case(path.stem, (path,), 1.9, 0)


def fastest_peer(case: Case) -> tuple[float, str]:
    """Its seconds for one toy, and its name."""
    return min((peer(name, case, None)[0], title) for name, title in PEERS.items())


def report(work: str, result: str, seconds: float, toys: int, fastest: tuple[float, str]) -> None:
    theirs = fastest[0] * toys / THREADS
    row(
        work,
        result,
        f"{toys:,}",
        shown(seconds),
        f"{theirs:,.0f} s ({fastest[1]})",
        f"{theirs / seconds:,.0f}",
    )


def interval(work: str, flags: list[str], method: str, fastest: tuple[float, str]) -> None:
    """The median of three seeds, because the toys that a precision takes vary from seed to seed."""
    settings = ["interval", *flags, "-m", method, "--cl", "0.95", "--precision", "2%"]
    runs = [timed(*settings, "--seed", seed) for seed in "123"]
    seconds, (found,) = sorted(runs, key=lambda run: run[0])[1]
    result = f"[{found['lower']:.3g}, {found['upper']:.3g}] ± {found['upper_error'] / found['upper']:.1%}"
    report(work, result, seconds, found["total_toys"], fastest)


def nested(fastest: tuple[float, str]) -> None:
    workspace, patch = (json.dumps(str(file)) for file in SBOTTOM.files)
    with tempfile.TemporaryDirectory() as folder:
        config = Path(folder, "nested.toml")
        config.write_text(NESTED.format(workspace=workspace, patch=patch, mu=SBOTTOM.mu))
        seconds, result = timed("--config", str(config), "--out", folder)
    point = result["scenarios"][0]["methods"][0]["points"][0]
    toys = point["toys"] + point["calibration"]["toys"]
    report("2,000 toys within toys, sbottom_a", f"coverage {point['coverage']:.3f}", seconds, toys, fastest)


if __name__ == "__main__":
    if not PUBLISHED.is_dir():
        sys.exit(f"The benchmarks of toy methods need the published workspaces in {PUBLISHED}.")
    CACHE.mkdir(parents=True, exist_ok=True)
    on_datacard, on_sbottom = fastest_peer(datacard_for_peers()), fastest_peer(SBOTTOM)
    header(
        "Methods calibrated by toys, two cores",
        "Work",
        "Result",
        "Toys",
        "Beltcheck",
        "Fastest peer",
        "Ratio",
    )
    interval("toy-cls to 2 %, counting datacard", ["--workspace", str(DATACARD)], "toy-cls", on_datacard)
    interval(
        "profile-feldman-cousins to 2 %, sbottom_a", SBOTTOM.flags(), "profile-feldman-cousins", on_sbottom
    )
    nested(on_sbottom)
