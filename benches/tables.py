"""Peak memory and time for large tables, beside the bound of 200 MB plus twice the file's size.

It runs alone, in a few minutes, once the program is built. The exit status is 1 if a run passes the bound.
"""

import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from measure import BINARY, whole_process

MEBIBYTE = 1 << 20
INTERVAL = ["interval", "--method", "upper-limit", "--cl", "0.9", "--input"]


def observation(row: int) -> str:
    return f"{row % 40},{row / 1e6:.6f}\n"


def catalogue_entry(row: int) -> str:
    return f"source {row:08},{'a remark ' * 6},{observation(row)}"


def limit(row: int) -> str:
    return f"{row},{row + 2 * row**0.5 + 3:.2f}\n"


def limit_with_a_typo(row: int) -> str:
    return "5,6.00\n" if row == 5 else limit(row)


def short_limit(row: int) -> str:
    """Each row gives a shortfall of its own."""
    return f"{row},{row + 1.28155 * row**0.5 + 0.7:.2f}\n"


def written(path: Path, header: str, row: Callable[[int], str], rows: int) -> Path:
    with path.open("w") as file:
        file.write(header + "\n")
        file.writelines(map(row, range(rows)))
    return path


def is_within_bound(work: str, path: Path, rows: int, command: list[str]) -> bool:
    size = path.stat().st_size / MEBIBYTE
    cost, bound = whole_process([str(BINARY), *command], repeats=1, may_fail_gate=True), 200 + 2 * size
    figures = f"{size:.0f} | {cost.megabytes:.0f} | {bound:.0f} | {cost.cpu_seconds / rows * 1e6:.1f}"
    print(f"| {work} | {rows:,} | {figures} |", flush=True)
    return cost.megabytes < bound


def main() -> int:
    print(
        "| Work | Rows | File, MB | Peak, MB | Bound, MB | CPU per row, µs |\n|---|---:|---:|---:|---:|---:|"
    )
    within = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "table.csv")

        def intervals(work: str, rows: int, output: str) -> None:
            command = [*INTERVAL, str(path), "--format", output]
            within.append(is_within_bound(f"{work}, as {output}", path, rows, command))

        written(path, "n,b", observation, 250_000)
        for output in ["table", "json", "markdown", "latex"]:
            intervals("distinct rows", 250_000, output)
        for rows in [1_000_000, 4_000_000]:
            written(path, "n,b", observation, rows)
            intervals("distinct rows", rows, "csv")
        written(path, "name,remark,n,b", catalogue_entry, 800_000)
        intervals("a catalogue with text", 800_000, "csv")
        audit = ["audit", str(path), "--b", "0", "--cl", "0.9"]
        written(path, "n,upper", limit, 2_900_000)
        within.append(is_within_bound("an audit of the whole range", path, 2_900_000, audit))
        written(path, "n,upper", limit_with_a_typo, 3_500_000)
        repair = [*audit, "--mu-max", "100", "--repair", str(Path(folder, "repaired.csv"))]
        within.append(is_within_bound("an audit up to mu = 100, with a repair", path, 3_500_000, repair))
        written(path, "n,upper", short_limit, 2_900_000)
        everything = [*audit, "--json", "--against", "wilks", "--repair", str(Path(folder, "repaired.csv"))]
        within.append(
            is_within_bound("an audit that faults and repairs every row", path, 2_900_000, everything)
        )
    return 0 if all(within) else 1


if __name__ == "__main__":
    sys.exit(main())
