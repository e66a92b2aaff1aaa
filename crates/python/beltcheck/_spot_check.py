"""Judges a few of the workers' toys again in this process, since a worker lacks its global settings."""

import dataclasses
import time
from collections.abc import Callable
from functools import partial

import numpy as np

from ._arrays import LARGEST_INFLUENCE, agree
from ._judge import Answers, Binned, Judge, Seeded

_SHARE_OF_TIME = 0.03
# In lengths of the interval. A library on one thread may round otherwise than on several.
_LARGEST_DIFFERENCE = 1e-3

DIFFERENT = (
    "they gave another interval for the same toy in another process. "
    "Draw every random number from `rng`, and make global settings inside them"
)


def begin_alike(here: Answers, there: Answers, share: float = _LARGEST_DIFFERENCE) -> bool:
    """Whether the answers `here` are the first of those `there`."""
    return all(
        agree(
            np.frombuffer(ours).reshape(-1, 2),
            np.frombuffer(theirs[: len(ours)]).reshape(-1, 2),
            share,
        )
        for (ours, *_), (theirs, *_) in zip(here, there, strict=True)
    )


def _head(batch: Seeded | Binned, toys: int, toys_per_seed: int) -> Seeded | Binned:
    seeds = -(-toys // toys_per_seed)
    toys = min(seeds * toys_per_seed, batch.toys)
    if isinstance(batch, Seeded):
        return dataclasses.replace(batch, toys=toys, seeds=batch.seeds[: 8 * seeds])
    return dataclasses.replace(batch, toys=toys, values=batch.values[: 8 * len(batch.names) * toys])


class SpotCheck:
    def __init__(self, judge: Judge, seconds_per_toy: float) -> None:
        self._judge, self._seconds_per_toy = judge, seconds_per_toy
        self._started, self._spent = time.perf_counter(), 0.0

    def test_for(self, batch: Seeded | Binned) -> Callable[[Answers], bool]:
        """Tests a worker's answers on as many of the batch's first toys as there is time for."""
        now = time.perf_counter()
        toys = int((_SHARE_OF_TIME * (now - self._started) - self._spent) / self._seconds_per_toy)
        # On a workspace the first toys come as a shorter array.
        shares_rows = self._judge.vectorized if isinstance(batch, Binned) else False
        if toys < 1 or shares_rows == "unchecked":
            return lambda answers: True
        head = self._judge(_head(batch, toys, self._judge.toys_per_seed))
        self._spent += time.perf_counter() - now
        return partial(begin_alike, head, share=LARGEST_INFLUENCE if shares_rows else _LARGEST_DIFFERENCE)
