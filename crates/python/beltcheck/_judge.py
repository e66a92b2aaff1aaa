"""Runs the user's functions on one batch of toys of a custom or a binned model."""

import copy
import inspect
import math
import re
import traceback
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from itertools import groupby
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._function import EMPTY, Function, array_of_ends, ends_of
from ._seeding import ToyGenerator

# By method: both ends of each toy as doubles, the causes of failure by place, and the first traceback.
Answers = list[tuple[bytes, dict[int, str], str]]
Array = NDArray[np.float64]

# How many toys a simulator with a `size` draws from one seed. Changing it changes every such study's toys.
DRAWN_TOGETHER = 1000
_FAILED = (math.nan, math.nan)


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


class _Sheet:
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
            ends = np.array(self.ends, dtype=float).reshape(len(self.ends), 2)
        except (TypeError, ValueError):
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


def _parameters(function: Function) -> Mapping[str, inspect.Parameter]:
    try:
        return inspect.signature(function).parameters
    except ValueError:
        # Some compiled functions do not say.
        return inspect.signature(lambda data, /: None).parameters


def draws_many(simulate: Function) -> bool:
    return "size" in _parameters(simulate)


def _bound(method: Function, fixed: dict[str, Any], parts: Mapping[str, Function]) -> Function:
    """`method` as a function of one toy. It gets whichever it names of `fixed`, and of the toy's `parts`."""
    parameters = _parameters(method)
    named = {name: p for name, p in parameters.items() if p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL)}
    keywords = {name: value for name, value in fixed.items() if name in named}
    wanted = {name: part for name, part in parts.items() if name in named}
    if not wanted:
        # The data may go by any name.
        wanted = {next((name for name in named if name not in fixed), ""): parts["data"]}
    for name, parameter in named.items():
        if name not in keywords and name not in wanted and parameter.default is parameter.empty:
            raise ValueError(f"the function's parameter `{name}` is none of: {', '.join([*parts, *fixed])}")
    first, first_part = next(iter(wanted.items()))
    comes_first = first == "" or (
        first == next(iter(named)) and named[first].kind is not named[first].KEYWORD_ONLY
    )
    if len(wanted) > 1 or not comes_first:
        return lambda toy: method(**keywords, **{name: part(toy) for name, part in wanted.items()})
    call = partial(method, **keywords) if keywords else method
    return call if first_part is _itself else lambda toy: call(first_part(toy))


def _itself(data: Any) -> Any:
    return data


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


def _tried(method: Function, toys: Any, rows: int) -> Array | Exception:
    try:
        return array_of_ends(method(toys), rows)
    except Exception as error:
        return error


def _judge_together(method: Function, toys: Any, sheet: _Sheet) -> None:
    """The clock sizes these batches, so an exception must cost only the toys that cause it."""
    ends = _tried(method, _copied(toys), len(toys))
    if isinstance(ends, Exception) and len(toys) > 1:
        _judge_together(method, toys[: len(toys) // 2], sheet)
        _judge_together(method, toys[len(toys) // 2 :], sheet)
    else:
        sheet.add_block(ends, len(toys))


@dataclass(frozen=True)
class Judge:
    """It is sent whole to each worker process."""

    simulate: Function | None
    methods: list[Function]
    vectorized: bool

    @property
    def toys_per_seed(self) -> int:
        return DRAWN_TOGETHER if self.vectorized and self.simulate else 1

    def __call__(self, batch: Seeded | Binned) -> Answers:
        sheets = [_Sheet() for _ in self.methods]
        if isinstance(batch, Binned):
            if self.simulate is not None:
                raise ValueError('a binned model draws its own toys; for `simulate`, set kind = "custom"')
            self._binned(batch, sheets)
        elif self.simulate is None:
            raise ValueError("the custom model needs `simulate`, the function that draws a toy")
        else:
            self._seeded(self.simulate, batch, sheets)
        return [sheet.answer() for sheet in sheets]

    def _binned(self, batch: Binned, sheets: list[_Sheet]) -> None:
        toys, parts = np.frombuffer(batch.values).reshape(batch.toys, -1), _parts_of(batch)
        for function, sheet in zip(self.methods, sheets, strict=True):
            method = _bound(function, {"cl": batch.cl}, parts)
            if self.vectorized:
                _judge_together(method, toys, sheet)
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
            _bound(method, {"cl": batch.cl, "rng": rng}, {"data": _itself}) for method in self.methods
        )
        return [
            isolated(bound, "rng" in _parameters(f)) for bound, f in zip(earlier, self.methods, strict=False)
        ] + [last]

    def _seeded(self, simulate: Function, batch: Seeded, sheets: list[_Sheet]) -> None:
        generator, mu = ToyGenerator(), batch.mu
        rng, draws = generator.rng, generator.reseeded(np.frombuffer(batch.seeds, np.uint64).tolist())
        pairs = list(zip(self._fair(batch, rng), sheets, strict=True))
        if self.vectorized:
            for first, _ in zip(range(0, batch.toys, DRAWN_TOGETHER), draws, strict=True):
                _draw_together(
                    partial(simulate, rng, mu),
                    draws_many(simulate),
                    min(DRAWN_TOGETHER, batch.toys - first),
                    pairs,
                )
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


def _draw_together(draw: Function, has_size: bool, toys: int, pairs: list[tuple[Function, _Sheet]]) -> None:
    try:
        data = draw(size=toys) if has_size else np.array([draw() for _ in range(toys)])
    except Exception as error:
        for _, sheet in pairs:
            sheet.add_block(error, toys)
        return
    for method, sheet in pairs:
        sheet.add_block(_tried(method, data, toys), toys)
