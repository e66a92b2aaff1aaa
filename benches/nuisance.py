"""CPU time of the studies whose intervals sum over an auxiliary measurement, on one thread.

Usage: nuisance.py [OTHER_BELTCHECK]. It needs GNU time and a built target/debug/beltcheck, and takes about a
minute. Given another build, it takes two, and adds that build's times. There the two large studies are
estimated, as our time multiplied by the ratio of the two builds on a sample of the study's outcomes.
"""

import random
import sys
import tempfile
from pathlib import Path

from measure import BINARY, shipped, whole_process

# The outcomes that the exact coverage of the large studies sums over.
COUNTS, SIDEBANDS = (38, 231), (38, 178)
SAMPLE_SIZES = {"berger-boos": 400, "profile-feldman-cousins": 3000}


def large_study(method: str) -> str:
    return f"""
        cl = 0.9
        toys = 100_000
        methods = ["{method}"]
        model = {{ kind = "poisson", background = 100, tau = 1 }}
        mu = {{ start = 0, stop = 40, step = 1 }}
        gate = {{ except = ["{method}"] }}
    """


def study_seconds(binary: str, config: str, folder: Path) -> float:
    (folder / "study.toml").write_text(config)
    flags = ["--config", str(folder / "study.toml"), "--out", str(folder), "--threads", "1"]
    return whole_process([binary, *flags], repeats=1).cpu_seconds


def sample_seconds(binary: str, method: str, folder: Path) -> float:
    draw = random.Random(1)
    rows = (f"{draw.randint(*COUNTS)},{draw.randint(*SIDEBANDS)}\n" for _ in range(SAMPLE_SIZES[method]))
    (folder / "sample.csv").write_text("n,sideband\n" + "".join(rows))
    flags = ["--method", method, "--cl", "0.9", "--tau", "1", "--input", str(folder / "sample.csv")]
    return whole_process([binary, "interval", *flags], repeats=1).cpu_seconds


def print_row(label: str, ours: float, theirs: float | None, note: str = "") -> None:
    compared = "" if theirs is None else f" {theirs:.1f}{note} | {theirs / ours:.1f} |"
    print(f"| {label} | {ours:.2f} |{compared}", flush=True)


def main(other: str | None, folder: Path) -> None:
    columns = ["CPU seconds", *(["The other build", "Ratio"] if other else [])]
    print(f"\n| Study, on one thread | {' | '.join(columns)} |\n|---|{'---:|' * len(columns)}")
    for method in SAMPLE_SIZES:
        ours, theirs = study_seconds(str(BINARY), large_study(method), folder), None
        if other:
            theirs = (
                ours * sample_seconds(other, method, folder) / sample_seconds(str(BINARY), method, folder)
            )
        print_row(f"`{method}`, b = 100, tau = 1, mu to 40", ours, theirs, ", estimated")
    for name in ("sideband", "gaussian_background"):
        ours = study_seconds(str(BINARY), shipped(name), folder)
        print_row(
            f"`configs/{name}.toml`", ours, study_seconds(other, shipped(name), folder) if other else None
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(sys.argv[1] if len(sys.argv) > 1 else None, Path(scratch))
