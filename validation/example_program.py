"""A program that `beltcheck audit` can study: the equal-tailed Poisson interval, minus the background.

beltcheck audit --config configs/poisson_b3.toml -- python3 validation/example_program.py
"""

import csv
import math
import sys


def at_most(n: int, mean: float) -> float:
    return sum(math.exp(k * math.log(mean) - mean - math.lgamma(k + 1)) for k in range(n + 1))


def mean_where(n: int, probability: float) -> float:
    """The mean at which P(N <= n) is `probability`."""
    low, high = 0.0, 2.0 * n + 50.0
    for _ in range(60):
        middle = (low + high) / 2
        low, high = (middle, high) if at_most(n, middle) > probability else (low, middle)
    return low


def main() -> None:
    print("lower,upper")
    for row in csv.DictReader(sys.stdin):
        n, b, tail = int(row["n"]), float(row["b"]), (1 - float(row["cl"])) / 2
        lower, upper = mean_where(n - 1, 1 - tail) - b, mean_where(n, tail) - b
        print("empty,empty" if upper < 0 else f"{max(lower, 0.0)},{upper}")


if __name__ == "__main__":
    main()
