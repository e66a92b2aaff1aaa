"""What Beltcheck adds to a hand-written loop over toys, and what a second core gives."""

import os
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import beltcheck
import numpy as np

Function = Callable[..., Any]
REPEATS = 5


def draw(rng: np.random.Generator, mu: float, size: int | None = None) -> Any:
    return rng.normal(mu, 1.0, 5 if size is None else (size, 5))


def student(data: Any) -> Any:
    mean, half = data.mean(axis=-1), 2.776445 / 5**0.5 * data.std(axis=-1, ddof=1)
    return mean - half, mean + half


def slow(data: Any) -> Any:
    for _ in range(300):
        ends = student(data)
    return ends


def by_hand(simulate: Function, method: Function, toys: int) -> float:
    rng, covered, lengths = np.random.default_rng(1), 0, []
    for _ in range(toys):
        lower, upper = method(simulate(rng, 1.0))
        covered += lower <= 1.0 <= upper
        lengths.append(upper - lower)
    return covered / toys + float(np.median(lengths))


def by_hand_in_arrays(toys: int) -> float:
    lower, upper = student(draw(np.random.default_rng(1), 1.0, toys))
    return float(np.mean((lower <= 1.0) & (upper >= 1.0)) + np.median(upper - lower))


def by_beltcheck(simulate: Function, method: Function, toys: int, **options: Any) -> object:
    config = {"cl": 0.95, "toys": toys, "mu": {"values": [1.0]}}
    return beltcheck.run(config, simulate=simulate, methods=[method], **options)


def least_seconds(jobs: list[Callable[[], object]], repeats: int = REPEATS) -> list[float]:
    """The jobs take turns, so that a busy spell slows them alike."""

    def seconds(job: Callable[[], object]) -> float:
        started = time.perf_counter()
        job()
        return time.perf_counter() - started

    return [
        min(times) for times in zip(*([seconds(job) for job in jobs] for _ in range(repeats)), strict=True)
    ]


def report_overhead(name: str, toys: int, hand: Callable[[], object], ours: Callable[[], object]) -> None:
    by_loop, by_us = (seconds / toys * 1e6 for seconds in least_seconds([hand, ours]))
    print(f"{name}: {by_loop:.3f} us per toy by hand, {by_us:.3f} in Beltcheck ({by_us / by_loop - 1:+.0%})")


def main() -> None:
    for toys, repeats in [(2000, 3), (8000, 1)]:
        one, two = least_seconds(
            [partial(by_beltcheck, draw, slow, toys, threads=n) for n in (1, 2)], repeats
        )
        print(f"a slow function: {one:.2f} s on one core, {two:.2f} s on two ({one / two:.2f} times)")

    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    bare: tuple[Function, Function] = (lambda rng, mu: rng.normal(mu), lambda x: (x - 1.96, x + 1.96))
    for name, pair, toys in [
        ("Student's interval", (draw, student), 50_000),
        ("one normal value", bare, 500_000),
    ]:
        report_overhead(
            name, toys, partial(by_hand, *pair, toys), partial(by_beltcheck, *pair, toys, threads=1)
        )
    toys = 3_000_000
    in_arrays = partial(by_beltcheck, draw, student, toys, threads=1, vectorized=True)
    report_overhead("Student's interval in arrays", toys, partial(by_hand_in_arrays, toys), in_arrays)


if __name__ == "__main__":
    main()
