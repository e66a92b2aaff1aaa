"""Gives each toy the generator that `np.random.default_rng(seed)` would be, without making one each time."""

import ctypes
import sys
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


def _state_of(record: bytes) -> Any:
    pcg = {"state": int.from_bytes(record[:16], "little"), "inc": int.from_bytes(record[16:], "little")}
    return {"bit_generator": "PCG64", "state": pcg, "has_uint32": 0, "uinteger": 0}


def _state_within(bits: np.random.PCG64) -> tuple[memoryview, memoryview] | None:
    """Where it keeps its state and the flag of a spare half word. Setting `state` costs as much as a toy.

    numpy promises no layout. So they are found by setting values and looking for those, and may not exist.
    """
    if sys.implementation.name != "cpython":
        return None
    record, spare = bytes(range(101, 133)), b"half"
    bits.state = _state_of(record) | {"has_uint32": 1, "uinteger": int.from_bytes(spare, "little")}
    memory = memoryview((ctypes.c_char * type(bits).__basicsize__).from_address(id(bits))).cast("B")
    state, flag = (bytes(memory).find(probe) for probe in (record, b"\1\0\0\0" + spare))
    return None if -1 in (state, flag) else (memory[state : state + 32], memory[flag : flag + 1])


class ToyGenerator:
    """One generator, which starts afresh for each toy."""

    def __init__(self) -> None:
        self._sequence = _ToySequence()
        self.rng = np.random.Generator(np.random.PCG64(self._sequence))  # type: ignore[arg-type]

    def reseeded(self, seeds: list[int]) -> Iterator[None]:
        """Set `rng` to the start of each seed in turn."""
        bits: Any = self.rng.bit_generator
        sequence, starts = self._sequence, zip(seeds, _native.generator_states(seeds), strict=True)
        if places := _state_within(bits):
            state, has_spare = places
            for sequence.seed, state[:] in starts:
                has_spare[0] = 0
                yield
        else:
            for sequence.seed, record in starts:
                bits.state = _state_of(record)
                yield
