"""Time and peak memory at ten times the work, and the cost of the shipped studies."""

import tempfile
from dataclasses import astuple
from functools import partial
from pathlib import Path

from measure import BINARY, alternated, shipped, study, whole_process


def config(toys: str = "1e6", step: float = 0.1, backgrounds: tuple[float, ...] = (3.0,)) -> str:
    return f"""
        cl = 0.9
        toys = {toys}
        methods = ["mandelkern-schultz", "classical", "feldman-cousins"]
        model = {{ kind = "poisson", background = {list(backgrounds)} }}
        mu = {{ start = 0, stop = 10, step = {step} }}
    """


def growth() -> None:
    def sweep(count: int) -> str:
        return config(backgrounds=tuple(i / 10 for i in range(count)))

    pairs = [
        ("toys, 1e7 to 1e8", config(toys="1e7"), config(toys="1e8")),
        ("grid points, 1,001 to 10,001", config(step=0.01), config(step=0.001)),
        ("scenarios, 10 to 100", sweep(10), sweep(100)),
        ("background, 1e5 to 1e6", config(backgrounds=(1e5,)), config(backgrounds=(1e6,))),
    ]
    print("\n| Ten times the | Seconds | CPU seconds | Peak MB |\n|---|---:|---:|---:|")
    for name, small, large in pairs:
        a, b = alternated(partial(study, small, repeats=1), partial(study, large, repeats=1), rounds=9)
        cells = (
            f"{x:.3g} to {y:.3g} ({y / x:.1f} times)" for x, y in zip(astuple(a), astuple(b), strict=True)
        )
        print(f"| {name} | {' | '.join(cells)} |", flush=True)


def jobs() -> None:
    print("\n| Job, on all cores | Seconds |\n|---|---:|")
    for name in ("poisson_b3", "sideband", "gaussian_background", "five_sigma"):
        print(f"| `configs/{name}.toml` | {study(shipped(name), repeats=1).seconds:.2f} |", flush=True)
    with tempfile.TemporaryDirectory() as folder:
        table = Path(folder, "rows.csv")
        table.write_text("n,b\n" + "".join(f"{row % 30},{row / 10_000}\n" for row in range(100_000)))
        commands = {"Drawing the headline report again": "report results/poisson_b3 --out {folder}"}
        for method, most in (("feldman-cousins", 1_000_000), ("roe-woodroofe-modified", 2000)):
            start = f"interval -m {method} --cl"
            commands[f"`{method}`, a table of 100,000 distinct rows"] = start + " 0.9 --input {table}"
            commands[f"`{method}`, n = {most:,} at 6 sigma"] = f"{start} 6sigma --n {most} --b 0"
        for name, command in commands.items():
            words = [word.format(folder=folder, table=table) for word in command.split()]
            print(f"| {name} | {whole_process([str(BINARY), *words], repeats=1).seconds:.3f} |", flush=True)


if __name__ == "__main__":
    growth()
    jobs()
