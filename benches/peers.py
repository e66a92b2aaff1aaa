"""Beltcheck beside numpy, ROOT and astropy, all in one run. Start it with benches/run."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import ROOT
from astropy.stats import poisson_conf_interval
from measure import BINARY, alternated, criterion_seconds, shipped, study

COUNTS = 11
POINTS = 201
NUMPY_TOYS = 1_000_000

# Looping in C++ keeps Python's call overhead out of ROOT's times.
ROOT_LOOPS = """
double feldman_cousins() {
    double sum = 0;
    for (int n = 0; n <= 10; ++n) sum += TFeldmanCousins(0.9).CalculateUpperLimit(n, 3.0);
    return sum;
}
double rolke(int model, int rounds) {
    double sum = 0, lower, upper;
    TRolke method(0.9);
    method.SetBounding(true);
    for (int i = 0; i < 11 * rounds; ++i) {
        int n = i % 11;
        switch (model) {
            case 1: method.SetPoissonBkgBinomEff(n, 3, 90, 1.0, 100); break;
            case 2: method.SetPoissonBkgGaussEff(n, 3, 0.9, 1.0, 0.05); break;
            case 3: method.SetGaussBkgGaussEff(n, 3.0, 0.9, 0.05, 0.5); break;
            case 4: method.SetPoissonBkgKnownEff(n, 3, 1.0, 0.9); break;
            case 5: method.SetGaussBkgKnownEff(n, 3.0, 0.5, 0.9); break;
            case 6: method.SetKnownBkgBinomEff(n, 90, 100, 3.0); break;
            case 7: method.SetKnownBkgGaussEff(n, 0.9, 0.05, 3.0); break;
        }
        method.GetLimits(lower, upper);
        sum += upper;
    }
    return sum;
}
"""


def fastest(job: Callable[[], object]) -> float:
    def once() -> float:
        start = time.perf_counter()
        job()
        return time.perf_counter() - start

    return min(once() for _ in range(5))


def shown(seconds: float) -> str:
    unit, size = next(
        (unit, size) for unit, size in (("s", 1), ("ms", 1e-3), ("µs", 1e-6), ("ns", 0)) if seconds >= size
    )
    return f"{seconds / (size or 1e-9):.3g} {unit}"


def row(work: str, ours: float, peer: str, theirs: float, target: float | None) -> None:
    verdict = "" if target is None else f"{target:g}" + ("" if theirs / ours >= target else " (missed)")
    ratio = float(f"{theirs / ours:.3g}")
    print(f"| {work} | {shown(ours)} | {peer} | {shown(theirs)} | {ratio:,g} | {verdict} |", flush=True)


def numpy_per_toy(model: str, interval_flags: str, mu_max: str) -> float:
    with tempfile.TemporaryDirectory() as folder:
        table = Path(folder, "intervals.json")
        table.write_bytes(
            subprocess.check_output([BINARY, "interval", "-m", "fc", "--json", *interval_flags.split()])
        )
        script = Path(__file__).with_name("numpy_study.py")
        command = [sys.executable, str(script), model, str(table), str(NUMPY_TOYS), mu_max, str(POINTS)]
        return min(float(subprocess.check_output(command)) for _ in range(2)) / (POINTS * NUMPY_TOYS)


def toys() -> None:
    models = [
        (
            "Poisson toy, four methods",
            "poisson_b3",
            numpy_per_toy("poisson", "--cl 0.9 --n 0..80 --b 3", "10"),
            50,
        ),
        (
            "Gaussian toy, three methods",
            "gaussian",
            numpy_per_toy("gaussian", "--cl 0.6827 --x -8..13 --step 0.01 --sigma 1", "5"),
            25,
        ),
    ]
    raw_output = criterion_seconds("thousand-outputs") / 1000
    for work, config, theirs, target in models:
        for count in ("1e6", "1e7"):
            ours = study(shipped(config), "--threads", "1", "--toys", count, repeats=5).seconds / (
                POINTS * float(count)
            )
            row(f"{work}, {count} per point", ours, "numpy", theirs, target)
        row(f"{work}, {count} per point", ours, "one raw PCG output", raw_output, None)


def intervals() -> None:
    ROOT.gInterpreter.Declare("#include <TFeldmanCousins.h>\n#include <TRolke.h>\n" + ROOT_LOOPS)
    theirs = fastest(ROOT.feldman_cousins) / COUNTS
    for method, target in (("feldman-cousins-raw", 200), ("feldman-cousins", 10)):
        row(f"`{method}` interval", criterion_seconds(method) / COUNTS, "TFeldmanCousins", theirs, target)

    def astropy() -> None:
        for n in range(1, COUNTS + 1):
            poisson_conf_interval(n, "kraft-burrows-nousek", background=3.0, confidence_level=0.9)

    row(
        "`bayes-shortest` interval",
        criterion_seconds("bayes-shortest") / COUNTS,
        "astropy",
        fastest(astropy) / COUNTS,
        200,
    )
    for model in range(1, 8):
        theirs = fastest(partial(ROOT.rolke, model, 1000)) / (1000 * COUNTS)
        row(
            f"`rolke` interval, model {model}",
            criterion_seconds(f"rolke-{model}") / COUNTS,
            "TRolke",
            theirs,
            1,
        )


def threads() -> None:
    one_point = shipped("poisson_b3").replace("stop = 10.0", "stop = 0.0")
    for work, config, count in (
        ("201 points", shipped("poisson_b3"), "1e7"),
        ("one point", one_point, "2e9"),
    ):
        run = partial(study, config, "--toys", count, "--threads", repeats=1)
        one, two = alternated(partial(run, "1"), partial(run, "2"), rounds=15)
        row(f"Two threads, {work}, {count} toys", two.seconds, "one thread", one.seconds, 1.8)


if __name__ == "__main__":
    print("| Work | Time | Beside | Its time | Ratio | Target |\n|---|---:|---|---:|---:|---:|")
    toys()
    intervals()
    threads()
