"""The user's functions, in the forms that the native half calls."""

import hashlib
from collections.abc import Callable, Iterable
from functools import cache, partial
from types import CellType, CodeType, FunctionType

from ._function import Columns, Ends, Function, adapted, unwrapped
from ._judge import Judge
from ._workers import Workers

# A function may close over itself.
_DEEPEST = 8


def name_of(function: Function) -> str:
    name = str(getattr(unwrapped(function), "__name__", "<"))
    # The brackets keep a function called `classical` or `cls` apart from the built-in method.
    return "function" if name.startswith("<") else f"{name}()"


def _essence(value: object, depth: int = 0) -> object:
    """What tells one function from another: its code, and the plain values that are bound to it."""
    parts: Iterable[object]
    if isinstance(value, int | float | str | bytes | None):
        return value
    if depth > _DEEPEST:
        parts = []
    elif isinstance(value, CodeType):
        parts = [value.co_code, value.co_names, value.co_consts]
    elif isinstance(value, FunctionType):
        parts = [value.__code__, value.__defaults__, value.__closure__]
    elif isinstance(value, CellType):
        parts = [] if value == CellType() else [value.cell_contents]
    elif isinstance(value, partial):
        parts = [value.func, value.args, tuple(value.keywords.items())]
    else:
        parts = value if isinstance(value, tuple) else [type(value).__qualname__]
    return [_essence(part, depth + 1) for part in parts]


def _by_columns(function: Function, vectorized: bool) -> Callable[[Columns], list[Ends]]:
    """Adapted at its first call, since a function for another model need not have a signature."""
    adapt = cache(lambda: adapted(function, vectorized))
    return lambda columns: adapt()(columns)


class OwnCode:
    """Whoever makes one must stop its `workers`."""

    def __init__(
        self,
        functions: list[tuple[str, Function]],
        simulate: Function | None,
        vectorized: bool,
        threads: int | None,
    ) -> None:
        methods = [function for _, function in functions]
        judge = Judge(simulate, methods, vectorized)
        self.names = [name for name, _ in functions]
        self.warnings: list[str] = []
        self.has_simulator = simulate is not None
        self.toys_per_seed = judge.toys_per_seed
        self.by_columns = [_by_columns(function, vectorized) for function in methods]
        texts = [_essence(unwrapped(function)) for function in [simulate, *methods] if function is not None]
        self.fingerprint = hashlib.sha256(repr((texts, self.toys_per_seed)).encode()).hexdigest()
        self.workers = Workers(judge, threads, self.warnings.append)
        self.submit = self.workers.submit
