"""Measures interval ends against 40-digit arithmetic, and prints the table in docs/accuracy.md.

An end is good to d when the definition accepts the mu that is d inside it and rejects the mu that is d
outside it, with d relative above 1. It exits 1 past 1e-9.

Usage: accuracy.py PATH_TO_BELTCHECK [--quick]. --quick leaves out the slow regions of large counts.
"""

import json
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial
from typing import Any, NamedTuple

import definitions
from binomial_definitions import binomial
from definitions import Accepts, Real
from mpmath import mp, mpf


class Trials(NamedTuple):
    passed: int
    trials: int


PROMISED = -9
LADDER = range(-14, PROMISED + 1)
LEVELS = {"0.6827": mpf("0.3173"), "0.9": mpf("0.1"), "5sigma": mp.erfc(5 / mp.sqrt(2))}
SMALL = [(0, 0.0), (0, 3.0), (1, 0.0), (2, 2.88), (7, 2.8), (15, 0.5), (40, 40.0), (98, 3.8)]
MEDIUM = [(3, 800.0), (950, 1000.0), (1000, 3.0)]
LARGE = [(0, 1e6), (998_000, 1e6), (1_000_000, 990_000.5)]
MEASURED = [-1e4, -22.0, -3.0, -0.4, 0.0, 1.4, 2.9, 7.0, 500.0]
FEW_TRIALS = [Trials(0, 1), Trials(1, 2), Trials(3, 10), Trials(50, 50), Trials(48, 50), Trials(410, 1000)]
MANY_TRIALS = [Trials(k, 10**7) for k in (0, 2, 1500, 3_000_000, 10**7 - 40, 10**7 - 1)]
REGIONS = {
    "n, b ≤ 100": SMALL,
    "to 1,000": MEDIUM,
    "to 1e6": LARGE,
    "Gaussian": MEASURED,
    "m ≤ 1,000": FEW_TRIALS,
    "m = 1e7": MANY_TRIALS,
}
if "--quick" in sys.argv:
    del REGIONS["to 1,000"], REGIONS["to 1e6"], REGIONS["m = 1e7"]


def beltcheck(arguments: str) -> Any:
    return json.loads(subprocess.check_output([sys.argv[1], *arguments.split(), "--json"]))


@cache
def ends(method: str, cl: str, observation: str) -> tuple[float | None, float | None]:
    item = beltcheck(f"interval --method {method} --cl {cl} {observation}")[0]
    return item["lower"], item["upper"]


def upper_of(cl: str, method: str, n: int, b: Real) -> Real:
    return mpf(ends(method, cl, f"--n {n} --b {float(b)}")[1])


def error_exponent(end: float | None, outward: int, accepts: Accepts) -> int:
    """The least power of ten at which this end is confirmed, or 0 if there is none."""
    if not end:
        return LADDER[0]
    for exponent in LADDER:
        step = outward * mpf(10) ** exponent * max(end, 1)
        if accepts(mpf(end) - step) and not accepts(mpf(end) + step):
            return exponent
    return 0


def of_case(method: str, cl: str, case: float | tuple[int, float]) -> int:
    miss = LEVELS[cl]
    if isinstance(case, Trials):
        lower, upper = ends(method, cl, f"--passed {case.passed} --trials {case.trials}")
        accepts = binomial(method.removesuffix("-raw"), *case, miss)
        # An end on a boundary has no outside to test.
        lower, upper = (None if end == 1 else end for end in (lower, upper))
        return max(error_exponent(lower, -1, accepts), error_exponent(upper, 1, accepts))
    if not isinstance(case, tuple):
        lower, upper = ends(method, cl, f"--x {case} --sigma 1")
        accepts = definitions.gaussian(method.removesuffix("-raw"), mpf(case), miss)
        return max(error_exponent(lower, -1, accepts), error_exponent(upper, 1, accepts))
    n, b = case
    lower, upper = ends(method, cl, f"--n {n} --b {b}")
    raw = "feldman-cousins-raw" if method == "feldman-cousins" else method
    accepts = accepts_above = definitions.poisson(raw, n, mpf(b), miss, partial(upper_of, cl))
    if upper != ends(raw, cl, f"--n {n} --b {b}")[1]:
        accepts_above = definitions.feldman_cousins_peak(n, mpf(b), miss, mpf(upper)).__ge__
    return max(error_exponent(lower, -1, accepts), error_exponent(upper, 1, accepts_above))


def of_method(method: dict[str, Any]) -> list[int | None]:
    def serves(case: Any) -> bool:
        if isinstance(case, Trials):
            return "binomial" in method["models"]
        if isinstance(case, tuple):
            return "poisson" in method["models"] and max(case) <= method["max_count"]
        return "gaussian" in method["models"]

    def worst(cases: Any) -> int | None:
        return max(
            (of_case(method["name"], cl, case) for cl in LEVELS for case in cases if serves(case)),
            default=None,
        )

    return [worst(cases) for cases in REGIONS.values()]


def main() -> int:
    methods = [
        method
        for method in beltcheck("methods")
        if "sideband" not in method["models"] and method["models"] != ["binned"]
    ]
    print(f"| Method | {' | '.join(REGIONS)} |\n|---|{'---:|' * len(REGIONS)}")
    missed = False
    with ProcessPoolExecutor() as pool:
        for method, exponents in zip(methods, pool.map(of_method, methods), strict=True):
            cells = [
                "" if exponent is None else f"1e{exponent}" if exponent else "FAILS" for exponent in exponents
            ]
            print(f"| `{method['name']}` | {' | '.join(cells)} |", flush=True)
            missed |= "FAILS" in cells
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
