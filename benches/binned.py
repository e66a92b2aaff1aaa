"""The binned fitter beside pyhf with jax, NextStat and ROOT, all in one run. benches/run starts it.

To run it alone, build with `cargo build -p sim` and `cargo build -p binned --example measure`. The published
models are read from the folder `workspaces` beside BELTCHECK_REFERENCE_DIR. If ROOT lives in another Python,
name that in BELTCHECK_ROOT_PYTHON. The first run also converts each model for ROOT, and keeps the result.
"""

import gzip
import json
import os
import signal
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import jsonpatch
import numpy as np
from measure import BINARY, REPOSITORY, TARGET, Cost, alternated, whole_process

PUBLISHED = (
    Path(os.environ.get("BELTCHECK_REFERENCE_DIR", REPOSITORY / "../shared/reference")).resolve().parent
    / "workspaces"
)
CACHE = TARGET.resolve() / "bench-workspaces"
PEERS = {"pyhf": "pyhf with jax", "nextstat": "NextStat", "root": "ROOT"}
LONGEST_LIMIT_SECONDS = 60.0


@dataclass(frozen=True)
class Case:
    name: str
    files: tuple[Path, ...]
    mu: float
    toys: int
    patch_name: str | None = None

    def flags(self) -> list[str]:
        words = zip(("--workspace", "--patch", "--patch-name"), self.words(), strict=False)
        return [word for pair in words for word in pair]

    def words(self) -> list[str]:
        return [*map(str, self.files), *filter(None, [self.patch_name])]

    def patched(self) -> Path:
        """The model as one file, for the peers."""
        path = CACHE / f"{self.name}.json"
        if not path.exists():
            spec = json.loads(self.files[0].read_text())
            for file in self.files[1:]:
                patch = json.loads(
                    gzip.decompress(file.read_bytes()) if file.suffix == ".gz" else file.read_bytes()
                )
                if self.patch_name:
                    patch = next(
                        each["patch"]
                        for each in patch["patches"]
                        if each["metadata"]["name"] == self.patch_name
                    )
                spec = jsonpatch.apply_patch(spec, patch)
            path.write_text(json.dumps(spec))
        return path


def published(folder: str, patch: str, mu: float, toys: int, patch_name: str | None = None) -> Case:
    return Case(
        folder, (PUBLISHED / folder / "BkgOnly.json", PUBLISHED / folder / patch), mu, toys, patch_name
    )


TWO_BINS = Case("two_bins", (PUBLISHED / "two_bins.json",), 2.0, 1_000_000)
SBOTTOM = published("sbottom_a", "patch.sbottom_1400_950_60.json", 1.0, 100_000)
ONE_LEPTON = published("1lbb", "patchset.json.gz", 0.7, 50_000, "C1N2_Wh_hbb_750_100")
OTHERS = [
    published("staus", "made_up_signal.json", 4.0, 5000),
    published("three_leptons", "made_up_signal.json", 1.0, 2000),
    published("sleptons", "made_up_signal.json", 1.2, 5000),
]


def shown(seconds: float) -> str:
    unit, size = next(
        (unit, size)
        for unit, size in (("s", 1), ("ms", 1e-3), ("µs", 1e-6))
        if seconds >= size or unit == "µs"
    )
    return f"{seconds / size:.3g} {unit}"


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def header(title: str, *cells: str) -> None:
    print(f"\n{title}\n")
    row(*cells)
    print("|---|" + "---:|" * (len(cells) - 1))


def study(case: Case, threads: int = 1, toys: int | None = None) -> Cost:
    """A whole process that reads the files, draws and fits the toys, and writes its report."""
    with tempfile.TemporaryDirectory() as folder:
        settings = (
            f"-m wilks --mu {case.mu} --toys {toys or case.toys} --length-toys 0 --threads {threads} --quiet"
        )
        command = [str(BINARY), "check", *case.flags(), *settings.split(), "--out", folder]
        return whole_process(command, repeats=1, may_fail_gate=True)


def fitter(task: str, count: int, case: Case) -> Any:
    command = [str(BINARY.parent / "examples" / "measure"), task, str(count), str(case.mu), *case.words()]
    return json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)


def peer(name: str, case: Case, limit_seconds: float | None) -> list[float]:
    """The seconds for a toy, and for the limit unless that takes too long."""
    python = os.environ.get("BELTCHECK_ROOT_PYTHON", sys.executable) if name == "root" else sys.executable
    command = [
        python,
        Path(__file__).with_name("binned_peers.py"),
        name,
        case.patched(),
        case.mu,
        *filter(None, [limit_seconds]),
    ]
    finished = subprocess.run(list(map(str, command)), capture_output=True, text=True, errors="replace")
    if finished.returncode not in (0, -signal.SIGPROF):
        raise SystemExit(f"{name} failed on {case.name}: {finished.stderr[-2000:]}")
    return list(map(float, finished.stdout.split()))


def beside_peers() -> None:
    limit_rows = []
    header(
        "One toy's t on one core; Beltcheck as a whole process",
        "Model",
        "Beltcheck",
        *PEERS.values(),
        "Ratio to the fastest",
    )
    for case in (TWO_BINS, SBOTTOM, ONE_LEPTON):
        toys, limits, fastest = [], [], LONGEST_LIMIT_SECONDS
        for name in PEERS:
            # A peer's limit is given up once it must take longer than another's did.
            toy, *limit = peer(name, case, None if case is TWO_BINS else fastest)
            toys.append(toy)
            limits.append(shown(limit[0]) if limit else "slower")
            fastest = min([fastest, *limit])
        ours = study(case).cpu_seconds / case.toys
        row(case.name, shown(ours), *map(shown, toys), f"{min(toys) / ours:,.0f}")
        if case is not TWO_BINS:
            ours = fitter("limit", 30, case)["seconds"]
            limit_rows.append((case.name, shown(ours), *limits, f"{fastest / ours:,.0f}"))
    header(
        "The CLs limit and its bands, from a loaded model",
        "Model",
        "Beltcheck",
        *PEERS.values(),
        "Ratio to the fastest",
    )
    for cells in limit_rows:
        row(*cells)


def each_model() -> None:
    header(
        "The fitter on each model",
        "Model",
        "Limit and bands, whole process",
        "Evaluations per fit",
        "Failed toys",
    )
    for case in (TWO_BINS, SBOTTOM, ONE_LEPTON, *OTHERS):
        cost = whole_process(
            [str(BINARY), "sensitivity", *case.flags(), "-m", "asymptotic-cls", "--cl", "0.95"], repeats=1
        )
        count = min(case.toys, 5000)
        totals = fitter("toys", count, case)
        row(
            case.name,
            shown(cost.seconds),
            f"{totals['evaluations_per_fit']:.1f}",
            f"{totals['failed']} of {count:,}",
        )


def many_bins(bins: int, toys: int) -> Case:
    """One channel with a staterror in each bin, and 50 shape variations that all bins share."""
    rng = np.random.default_rng(1)
    background = 100 * np.exp(-np.linspace(0, 2, bins))
    modifiers: list[object] = [{"name": "stat", "type": "staterror", "data": list(0.05 * background)}]
    for index in range(50):
        change = 0.02 * np.cos(rng.uniform(0, 12) * np.linspace(0, 1, bins) + rng.uniform(0, 6))
        data = {"lo_data": list(background * (1 - change)), "hi_data": list(background * (1 + 1.1 * change))}
        modifiers.append({"name": f"shape{index}", "type": "histosys", "data": data})
    signal_yields = list(10 * np.exp(-(np.linspace(-8, 8, bins) ** 2)))
    samples = [
        {
            "name": "signal",
            "data": signal_yields,
            "modifiers": [{"name": "mu", "type": "normfactor", "data": None}],
        },
        {"name": "background", "data": list(background), "modifiers": modifiers},
    ]
    spec = {
        "channels": [{"name": "SR", "samples": samples}],
        "observations": [{"name": "SR", "data": rng.poisson(background).tolist()}],
        "measurements": [{"name": "search", "config": {"poi": "mu", "parameters": []}}],
        "version": "1.0.0",
    }
    path = CACHE / f"bins_{bins}.json"
    path.write_text(json.dumps(spec))
    return Case(path.stem, (path,), 1.0, toys)


def scaling() -> None:
    header("Scaling", "Work", "Result")
    every = [*ONE_LEPTON.flags()[:-1], "all", "-m", "asymptotic-cls", "--cl", "0.95"]
    cost = whole_process(["env", "RAYON_NUM_THREADS=2", str(BINARY), "sensitivity", *every], repeats=1)
    row("All signals of 1lbb with bands, two cores", f"{shown(cost.seconds)}, {cost.megabytes:.0f} MB")
    two, one = alternated(lambda: study(SBOTTOM, 2), lambda: study(SBOTTOM, 1), rounds=3)
    row("Two threads over one, sbottom_a", f"{one.seconds / two.seconds:.2f} times as fast")
    few = study(SBOTTOM, toys=SBOTTOM.toys // 100)
    row("Memory for 1,000 and 100,000 toys, sbottom_a", f"{few.megabytes:.0f} and {one.megabytes:.0f} MB")
    before = None
    for case in (many_bins(20, 20_000), many_bins(200, 4000), many_bins(2000, 1000)):
        seconds = study(case).cpu_seconds / case.toys
        growth = f", {seconds / before:.1f} times the row above" if before else ""
        row(
            f"A toy with {case.name.removeprefix('bins_')} bins and 50 shared parameters",
            shown(seconds) + growth,
        )
        before = seconds


if __name__ == "__main__":
    if not PUBLISHED.is_dir():
        sys.exit(f"The binned benchmarks need the published workspaces in {PUBLISHED}.")
    CACHE.mkdir(parents=True, exist_ok=True)
    beside_peers()
    each_model()
    scaling()
