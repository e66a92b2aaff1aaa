"""The user's functions, in the forms that the native half calls."""

from collections.abc import Callable
from functools import cache

from ._arrays import Vectorized
from ._fingerprint import fingerprint
from ._function import Columns, Ends, Function, adapted, preset_in, unwrapped
from ._judge import Judge
from ._workers import Workers


def name_of(function: Function) -> str:
    name = str(getattr(unwrapped(function), "__name__", "<"))
    # The brackets keep a function called `classical` or `cls` apart from the built-in method.
    return "function" if name.startswith("<") else f"{name}()"


def _by_columns(function: Function, vectorized: Vectorized) -> Callable[[Columns], list[Ends]]:
    """Adapted at its first call, since a function for another model need not have a signature."""
    adapt = cache(lambda: adapted(function, vectorized))
    return lambda columns: adapt()(columns)


class OwnCode:
    """Whoever makes one must stop its `workers`."""

    def __init__(
        self,
        functions: list[tuple[str, Function]],
        simulate: Function | None,
        vectorized: Vectorized,
        threads: int | None,
        is_saved: bool,
    ) -> None:
        methods = [function for _, function in functions]
        judge = Judge(simulate, methods, vectorized)
        self.names = [name for name, _ in functions]
        self.warnings: list[str] = []
        # They are for a study that fails.
        self.hints = [
            f"{name} keeps the `{keyword}` that `partial` bound, and did not get the study's"
            for name, function in functions
            for keyword in sorted(preset_in(function) & {"cl", "b", "sigma", "trials"})
        ]
        self.has_simulator = simulate is not None
        self.toys_per_seed = judge.toys_per_seed
        self.by_columns = [_by_columns(function, vectorized) for function in methods]
        everything = [function for function in [simulate, *methods] if function is not None]
        # Only saved work needs it, and functions may hold a great deal of data.
        self.fingerprint = fingerprint(everything, self.toys_per_seed) if is_saved else ""
        self.workers = Workers(judge, threads, self.warnings.append)
        self.submit = self.workers.submit
