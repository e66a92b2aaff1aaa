"""Times the beltcheck command as a whole process."""

import json
import os
import subprocess
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

REPOSITORY = Path(__file__).resolve().parents[1]
TARGET = Path(os.environ.get("CARGO_TARGET_DIR", REPOSITORY / "target"))
BINARY = TARGET / "debug" / "beltcheck"


@dataclass(frozen=True, order=True)
class Cost:
    seconds: float
    cpu_seconds: float
    megabytes: float


def shipped(name: str) -> str:
    return (REPOSITORY / "configs" / f"{name}.toml").read_text()


def whole_process(command: list[str], repeats: int = 3, may_fail_gate: bool = False) -> Cost:
    """The fastest of a few runs, which is the one least disturbed by the rest of the machine."""

    def once() -> Cost:
        # GNU time starts the command, because a child of Python inherits Python's peak memory.
        start = time.perf_counter()
        finished = subprocess.run(
            ["time", "--format", "%U %S %M", *command], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE
        )
        seconds = time.perf_counter() - start
        if finished.returncode not in (0, int(may_fail_gate)):
            raise SystemExit(f"{command} failed: {finished.stderr.decode()}")
        user, system, kilobytes = map(float, finished.stderr.split()[-3:])
        return Cost(seconds, user + system, kilobytes / 1024)

    return min(once() for _ in range(repeats))


def study(config: str, *flags: str, repeats: int = 3) -> Cost:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "study.toml")
        path.write_text(config)
        return whole_process([str(BINARY), "--config", str(path), "--out", folder, *flags], repeats)


def alternated(first: Callable[[], Cost], second: Callable[[], Cost], rounds: int) -> tuple[Cost, Cost]:
    """The round with the median ratio. Taking turns evens out the load of a shared machine."""
    pairs = [(first(), second()) for _ in range(rounds)]
    return sorted(pairs, key=lambda pair: pair[1].seconds / pair[0].seconds)[rounds // 2]


def criterion_seconds(name: str) -> float:
    """The median time of one iteration in the latest run of intervals.rs."""
    estimates = json.loads((TARGET / "criterion" / name / "new" / "estimates.json").read_text())
    return float(estimates["median"]["point_estimate"]) * 1e-9
