"""Tells one version of the user's functions from another, so that saved work is not mixed up."""

import dis
import hashlib
from argparse import Namespace
from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal
from fractions import Fraction
from functools import partial
from types import BuiltinFunctionType, CellType, CodeType, FunctionType, MethodType, SimpleNamespace

import numpy as np

from ._function import Function, unwrapped

# Far past real code, and well inside Python's limit on recursion.
_DEEPEST = 100
# Shards run on different processors, which may compute a constant's last bits differently.
_DIGITS = 9


def _names_in(code: CodeType, loaded_by: str) -> Iterator[str]:
    for instruction in dis.get_instructions(code):
        if instruction.opname == loaded_by:
            yield instruction.argval
        elif isinstance(instruction.argval, CodeType):
            yield from _names_in(instruction.argval, loaded_by)


def _digest_of(array: np.ndarray) -> str:
    parts = [array]
    if array.dtype.kind == "f":
        mantissas, exponents = np.frexp(array.astype(float))
        parts = [mantissas.round(_DIGITS), exponents]
    return hashlib.sha256(b"".join(part.tobytes() for part in parts)).hexdigest()


class _Walk:
    """Follows code and plain values. Of a library's objects it sees little but the type."""

    def __init__(self, own_modules: set[str | None], attributes: set[str]) -> None:
        self._own_modules = own_modules
        # A script's arguments hold its shard too, so only those count that some code reads.
        self._attributes = sorted(attributes)
        self.attributes_read: set[str] = set()
        # It holds what it has seen, so that no id is used twice.
        self._seen: dict[int, object] = {}

    def _of_function(self, function: FunctionType) -> list[object]:
        parts: list[object] = [
            function.__code__,
            function.__defaults__,
            function.__kwdefaults__,
            function.__closure__,
        ]
        if function.__module__ in self._own_modules:
            parts += [function.__globals__.get(name) for name in _names_in(function.__code__, "LOAD_GLOBAL")]
            self.attributes_read.update(_names_in(function.__code__, "LOAD_ATTR"))
        return parts

    def _parts(self, value: object) -> Iterable[object]:
        match value:
            case CodeType():
                return [value.co_code, value.co_names, value.co_consts]
            case FunctionType():
                return self._of_function(value)
            case MethodType():
                return [value.__func__, value.__self__]
            case staticmethod() | classmethod():
                return [value.__func__]
            case property():
                return [value.fget]
            case CellType():
                return [] if value == CellType() else [value.cell_contents]
            case partial():
                return [value.func, value.args, value.keywords]
            case tuple() | list():
                return value
            case dict():
                return value.items()
            case Namespace() | SimpleNamespace():
                return [(name, vars(value)[name]) for name in self._attributes if name in vars(value)]
            case BuiltinFunctionType() | np.ufunc():
                return [value.__name__]
            case range() | complex() | Fraction() | Decimal():
                return [repr(value)]
            case type() if value.__module__ in self._own_modules:
                return [_members(vars(value)), value.__bases__]
            case _ if type(value).__module__ in self._own_modules:
                slots = {name: getattr(value, name, None) for name in getattr(value, "__slots__", ())}
                return [type(value), _members(getattr(value, "__dict__", {}) | slots)]
        # A cache or a compiler may wrap one of the user's functions, and scipy's laws keep their parameters.
        held = getattr(value, "__dict__", {})
        table = value.to_numpy() if hasattr(type(value), "to_numpy") else None  # type: ignore[attr-defined]
        return [type(value).__qualname__, table, *map(held.get, ["__wrapped__", "dist", "args", "kwds"])]

    def essence(self, value: object, depth: int = 0) -> object:
        if isinstance(value, float | np.floating):
            return f"{value:.{_DIGITS}e}"
        if isinstance(value, int):
            return hex(value)
        if isinstance(value, str | bytes | None):
            return value
        if isinstance(value, np.ndarray | np.generic) and not value.dtype.hasobject:
            return value.shape, _digest_of(np.asarray(value))
        if isinstance(value, set | frozenset):
            return sorted(repr(_Walk(set(), set()).essence(member)) for member in value)
        if depth > _DEEPEST or id(value) in self._seen:
            return "again"
        # Equal tuples may or may not be one object, and no circle is made of tuples alone.
        if not isinstance(value, tuple | CodeType):
            self._seen[id(value)] = value
        return [self.essence(part, depth + 1) for part in self._parts(value)]


def _members(namespace: Mapping[str, object]) -> dict[str, object]:
    """Without the line numbers, texts and caches that Python keeps under special names."""
    return {
        name: v for name, v in namespace.items() if not name.startswith("__") or isinstance(v, FunctionType)
    }


def _module_of(function: Function) -> str | None:
    return (
        _module_of(function.func) if isinstance(function, partial) else getattr(function, "__module__", None)
    )


def fingerprint(functions: list[Function], toys_per_seed: int) -> str:
    roots = [unwrapped(function) for function in functions]
    modules = {_module_of(root) for root in roots}
    survey = _Walk(modules, set())
    survey.essence(roots)
    essence = _Walk(modules, survey.attributes_read).essence(roots)
    return hashlib.sha256(repr((essence, toys_per_seed)).encode()).hexdigest()
