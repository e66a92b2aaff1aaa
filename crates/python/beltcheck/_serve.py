"""Turns functions into a program, which `beltcheck audit` and `beltcheck batch` can run."""

import contextlib
import csv
import math
import os
import sys

import numpy as np

from ._function import Ends, Function, adapted, list_of_ends
from ._judge import Binned, Judge, Seeded

_COUNTS = ("n", "sideband", "passed", "trials", "measurements")


def _intervals(
    method: Function, simulate: Function | None, header: list[str], rows: list[list[str]]
) -> list[Ends]:
    values = np.array(rows, dtype=float)
    batch: Seeded | Binned
    if bins := os.environ.get("BELTCHECK_BINS"):
        names = [name.removeprefix("aux:") for name in header[1:]]
        batch = Binned(float(values[0, 0]), len(rows), names, int(bins), values[:, 1:].tobytes())
    elif "seed" in header:
        batch = Seeded(
            float(values[0, 0]), len(rows), float(values[0, 1]), values[:, 2].astype(np.uint64).tobytes()
        )
    elif simulate is not None:
        raise ValueError('this model draws its own toys; for `simulate`, set kind = "custom"')
    else:
        columns = zip(header, values.T, strict=True)
        return adapted(method)(
            {name: column.astype(int if name in _COUNTS else float).tolist() for name, column in columns}
        )
    [(ends, _, traceback)] = Judge(simulate, [method], vectorized=False)(batch)
    sys.stderr.write(traceback)
    return list_of_ends(np.frombuffer(ends).reshape(-1, 2))


def _reply(ends: Ends, least: float) -> str:
    """Ends that `run` counts as a failed toy would stop an audit as a garbled reply."""
    if ends is None or ends[0] == 0 > ends[1]:
        return "empty,empty"
    lower, upper = ends
    if not lower <= upper or (lower == upper and math.isinf(lower)):
        return "failed,failed"
    return "empty,empty" if upper < least else f"{max(lower, least)!r},{upper!r}"


def serve(method: Function, *, simulate: Function | None = None) -> None:
    """Answer one batch on stdin, as the program of an audit. The functions are those that `run` takes."""
    header, *rows = csv.reader(sys.stdin)
    # What the functions print is no part of the reply.
    with contextlib.redirect_stdout(sys.stderr):
        intervals = _intervals(method, simulate, header, rows)
    print("lower,upper")
    least = -math.inf if header == ["cl", "mu", "seed"] else 0.0
    for ends in intervals:
        print(_reply(ends, least))
