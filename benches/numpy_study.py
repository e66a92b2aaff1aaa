"""The vectorised study that a physicist would write: one method, with its intervals precomputed.

Usage: numpy_study.py poisson|gaussian INTERVALS.json TOYS MU_MAX POINTS. It prints the seconds in its loop.
"""

import json
import sys
import time
from pathlib import Path

import numpy as np


def main() -> None:
    model, table, toys, mu_max, points = sys.argv[1:]
    rows = json.loads(Path(table).read_text())
    lowers, uppers = (np.array([row[end] for row in rows]) for end in ("lower", "upper"))
    grid = np.array([row.get("x", 0.0) for row in rows])
    generator = np.random.default_rng(1)
    coverages = []
    start = time.perf_counter()
    for mu in np.linspace(0, float(mu_max), int(points)):
        if model == "poisson":
            n = generator.poisson(mu + rows[0]["b"], int(toys))
            lower, upper = lowers[n], uppers[n]
        else:
            x = generator.normal(mu, 1.0, int(toys))
            lower, upper = np.interp(x, grid, lowers), np.interp(x, grid, uppers)
        coverages.append(np.count_nonzero((lower <= mu) & (mu <= upper)) / int(toys))
    print(time.perf_counter() - start)
    if abs(min(coverages) - rows[0]["cl"]) > 0.01:
        raise SystemExit("the numpy study does not reproduce the nominal coverage")


if __name__ == "__main__":
    main()
