"""Runs the user's functions on one batch of toys of a custom or a binned model."""

import copy
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import groupby
from typing import Any

import numpy as np

from ._arrays import EMPTY, Array, Vectorized, array_of_ends, check_apart
from ._binding import bound, draws_many, itself, parameters_of
from ._function import Function, ends_of
from ._seeding import ToyGenerator
from ._sheet import Sheet

# By method: both ends of each toy as doubles, the causes of failure by place, and the first traceback.
Answers = list[tuple[bytes, dict[int, str], str]]

# How many toys a simulator with a `size` draws from one seed. Changing it changes every such study's toys.
DRAWN_TOGETHER = 1000


@dataclass(frozen=True)
class Seeded:
    cl: float
    toys: int
    mu: float
    seeds: bytes


@dataclass(frozen=True)
class Binned:
    cl: float
    toys: int
    names: list[str]
    bins: int
    values: bytes


def _copied(data: Any) -> Any:
    """A method that changes its data must not change the next one's."""
    return data.copy() if type(data) is np.ndarray and data.dtype != object else copy.deepcopy(data)


def _grouped(names: list[str], first: int) -> Callable[[Array], dict[str, Array]]:
    """Splits a toy's values by channel or by modifier, whose bins are named `name[0]` and so on."""
    columns: dict[str, list[int]] = {}
    for name, places in groupby(enumerate(names, first), lambda named: re.sub(r"\[\d+\]$", "", named[1])):
        columns.setdefault(name, []).extend(place for place, _ in places)
    return lambda values: {name: values[..., places] for name, places in columns.items()}


def _parts_of(batch: Binned) -> dict[str, Function]:
    bins, auxiliary = batch.names[: batch.bins], batch.names[batch.bins :]
    taken = {"cl", *bins}
    columns = bins + [f"aux:{name}" if name in taken else name for name in auxiliary]
    return {
        "data": lambda values: dict(zip(columns, values.T.copy(), strict=True)),
        "counts": _grouped(bins, 0),
        "auxiliary": _grouped(auxiliary, batch.bins),
    }


def _tried(method: Function, toys: Any, rows: int, is_checked: bool) -> Array | Exception:
    is_checked = is_checked and isinstance(toys, np.ndarray) and toys.shape[:1] == (rows,)
    try:
        ends = array_of_ends(method(_copied(toys) if is_checked else toys), rows)
    except Exception as error:
        return error
    if is_checked:
        check_apart(lambda part: method(_copied(toys[part])), ends)
    return ends


def _judge_together(method: Function, toys: Array, sheet: Sheet, is_checked: bool) -> None:
    """The clock sizes these batches, so an exception must cost only the toys that cause it."""
    ends = _tried(method, toys.copy(), len(toys), is_checked)
    if isinstance(ends, Exception) and len(toys) > 1:
        _judge_together(method, toys[: len(toys) // 2], sheet, is_checked)
        _judge_together(method, toys[len(toys) // 2 :], sheet, is_checked)
    else:
        sheet.add_block(ends, len(toys))


@dataclass(frozen=True)
class Judge:
    """It is sent whole to each worker process."""

    simulate: Function | None
    methods: list[Function]
    vectorized: Vectorized

    @property
    def toys_per_seed(self) -> int:
        return DRAWN_TOGETHER if self.vectorized and self.simulate else 1

    def __call__(self, batch: Seeded | Binned) -> Answers:
        sheets = [Sheet() for _ in self.methods]
        if isinstance(batch, Binned):
            if self.simulate is not None:
                raise ValueError('a binned model draws its own toys; for `simulate`, set kind = "custom"')
            self._binned(batch, sheets)
        elif self.simulate is None:
            raise ValueError("the custom model needs `simulate`, the function that draws a toy")
        else:
            self._seeded(self.simulate, batch, sheets)
        return [sheet.answer() for sheet in sheets]

    def _binned(self, batch: Binned, sheets: list[Sheet]) -> None:
        toys, parts = np.frombuffer(batch.values).reshape(batch.toys, -1), _parts_of(batch)
        for function, sheet in zip(self.methods, sheets, strict=True):
            method = bound(function, {"cl": batch.cl}, parts)
            if self.vectorized:
                _judge_together(method, toys, sheet, self.vectorized != "unchecked")
                continue
            for toy in toys:
                try:
                    sheet.ends.append(ends_of(method(toy)) or EMPTY)
                except Exception as error:
                    sheet.fail(error)

    def _fair(self, batch: Seeded, rng: np.random.Generator) -> list[Function]:
        """The methods, each of which finds the data and the generator as the simulator left them."""

        def isolated(method: Function, uses_rng: bool) -> Function:
            def call(data: Any) -> Any:
                state = rng.bit_generator.state if uses_rng else None
                try:
                    return method(_copied(data))
                finally:
                    if state is not None:
                        rng.bit_generator.state = state

            return call

        *earlier, last = (
            bound(method, {"cl": batch.cl, "rng": rng}, {"data": itself}) for method in self.methods
        )
        return [
            isolated(call, "rng" in parameters_of(f)) for call, f in zip(earlier, self.methods, strict=False)
        ] + [last]

    def _seeded(self, simulate: Function, batch: Seeded, sheets: list[Sheet]) -> None:
        generator, mu = ToyGenerator(), batch.mu
        rng, draws = generator.rng, generator.reseeded(np.frombuffer(batch.seeds, np.uint64).tolist())
        pairs = list(zip(self._fair(batch, rng), sheets, strict=True))
        if self.vectorized:
            draw, has_size = partial(simulate, rng, mu), draws_many(simulate)
            # A method that draws would draw otherwise for one toy.
            checked = [self.vectorized != "unchecked" and "rng" not in parameters_of(f) for f in self.methods]
            for first, _ in zip(range(0, batch.toys, DRAWN_TOGETHER), draws, strict=True):
                _draw_together(draw, has_size, min(DRAWN_TOGETHER, batch.toys - first), pairs, checked)
                # Once a batch is enough.
                checked = [False] * len(pairs)
            return
        for _ in draws:
            try:
                data = simulate(rng, mu)
            except Exception as error:
                for sheet in sheets:
                    sheet.fail(error)
                continue
            for method, sheet in pairs:
                try:
                    returned = method(data)
                    sheet.ends.append(returned if type(returned) is tuple else ends_of(returned) or EMPTY)
                except Exception as error:
                    sheet.fail(error)


def _draw_together(
    draw: Function, has_size: bool, toys: int, pairs: list[tuple[Function, Sheet]], checked: list[bool]
) -> None:
    try:
        data = draw(size=toys) if has_size else np.array([draw() for _ in range(toys)])
    except Exception as error:
        for _, sheet in pairs:
            sheet.add_block(error, toys)
        return
    for (method, sheet), is_checked in zip(pairs, checked, strict=True):
        sheet.add_block(_tried(method, data, toys, is_checked), toys)
