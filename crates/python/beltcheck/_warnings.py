"""Passes on what the command would print as a warning."""

import warnings
from collections.abc import Iterable

# An array can hold any number of rows that each deserve a warning of their own.
_MOST = 10


class BeltcheckWarning(UserWarning):
    """An input played no part, or a number is not what it may seem to be."""


def warn(messages: Iterable[str]) -> None:
    """Warn once of each message, at the caller of the public function that calls this."""
    distinct = list(dict.fromkeys(messages))
    if len(distinct) > _MOST:
        distinct[_MOST:] = [f"and {len(distinct) - _MOST} more warnings"]
    for message in distinct:
        warnings.warn(message, BeltcheckWarning, stacklevel=3)
