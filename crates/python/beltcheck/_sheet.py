"""Collects a method's answers to a batch of toys, with the causes of those that failed."""

import math
import traceback
from collections.abc import Iterable
from typing import Any

import numpy as np

from ._arrays import EMPTY, Array
from ._function import ends_of

_FAILED = (math.nan, math.nan)


class Sheet:
    """One method's answers to a batch."""

    def __init__(self) -> None:
        self.ends: list[Any] = []
        self._blocks: list[Array] = []
        self._done = 0
        self._causes: dict[int, str] = {}
        self._traceback = ""

    def _blame(self, error: Exception, places: Iterable[int]) -> None:
        cause = "".join(traceback.format_exception_only(error)).strip()
        self._causes |= dict.fromkeys(places, cause.encode(errors="replace").decode())
        if not self._traceback:
            self._traceback = "".join(traceback.format_exception(error)).encode(errors="replace").decode()

    def fail(self, error: Exception) -> None:
        self._blame(error, [len(self.ends)])
        self.ends.append(_FAILED)

    def add_block(self, ends: Array | Exception, toys: int) -> None:
        if isinstance(ends, Exception):
            self._blame(ends, range(self._done, self._done + toys))
            ends = np.full((toys, 2), math.nan)
        self._blocks.append(ends)
        self._done += toys

    def _converted(self) -> Array:
        """Tuples are converted all at once, and only those that do not give two numbers are looked at."""
        try:
            ends = np.array(self.ends, dtype=float)
        except (TypeError, ValueError):
            ends = np.empty(0)
        if ends.shape != (len(self.ends), 2):
            ends = np.full((len(self.ends), 2), math.nan)
        for place in np.flatnonzero(np.isnan(ends).any(axis=1)).tolist():
            try:
                ends[place] = ends_of(self.ends[place]) or EMPTY
            except ValueError as error:
                self._blame(error, [place])
                ends[place] = _FAILED
        return ends

    def answer(self) -> tuple[bytes, dict[int, str], str]:
        ends = np.concatenate(self._blocks) if self._blocks else self._converted()
        return ends.tobytes(), self._causes, self._traceback
