"""Gives each toy the generator that `np.random.default_rng(seed)` would be, without making one each time."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.random.bit_generator import ISpawnableSeedSequence

from . import _native


class _ToySequence(ISpawnableSeedSequence):
    """The present toy's seed sequence, made only if a function spawns from its generator."""

    seed: int | np.random.SeedSequence = 0

    def _made(self) -> np.random.SeedSequence:
        if isinstance(self.seed, int):
            self.seed = np.random.SeedSequence(self.seed)
        return self.seed

    def generate_state(self, n_words: int, dtype: Any = np.uint32) -> Any:
        return self._made().generate_state(n_words, dtype)

    def spawn(self, n_children: int) -> Any:
        return self._made().spawn(n_children)


class ToyGenerator:
    """One generator, which starts afresh for each toy."""

    def __init__(self) -> None:
        self._sequence = _ToySequence()
        self.rng = np.random.Generator(np.random.PCG64(self._sequence))  # type: ignore[arg-type]

    def reseeded(self, seeds: list[int]) -> Iterator[None]:
        """Set `rng` to the start of each seed in turn."""
        bits, sequence = self.rng.bit_generator, self._sequence
        start: Any = bits.state | {"has_uint32": 0, "uinteger": 0}  # type: ignore[operator]
        pcg = start["state"]
        for sequence.seed, pcg["state"], pcg["inc"] in zip(
            seeds, *_native.generator_states(seeds), strict=True
        ):
            bits.state = start
            yield
