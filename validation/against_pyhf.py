"""Compares the binned likelihood and its fits with pyhf's, and exits 1 if they differ.

1. On random workspaces, at random parameters, the yields and -2 ln L must agree to 1e-9.
2. On the same toys, pyhf may find a minimum that is lower by over 0.01 in at most 1 % of them. Both programs'
   parameters are judged by pyhf's likelihood, with negative yields counted as 0.
3. For the published models, the best fit to the observed data must be as low as pyhf's.

Usage: against_pyhf.py PATH_TO_BELTCHECK [--quick]. The example `measure` must be built beside it, as
`cargo test` does. --quick takes fewer toys and leaves out the published models, which need jax and
BELTCHECK_REFERENCE_DIR.
"""

import gzip
import json
import logging
import os
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path
from typing import Any

import jsonpatch
import numpy as np
import pyhf
import random_workspaces
from random_workspaces import Json

BELTCHECK = Path(sys.argv[1])
MEASURE = BELTCHECK.parent / "examples" / "measure"
QUICK = "--quick" in sys.argv
SHIPPED = Path(__file__).resolve().parents[1] / "configs" / "workspaces"
AGREEMENT, WORSE, MOST_WORSE = 1e-9, 0.01, 0.01
# Folder, patch, the patch's name, a mu near the expected limit, and the number of toys.
PUBLISHED = [
    ("displaced_leptons", "made_up_signal.json", None, 1.0, 300),
    ("sbottom_a", "patch.sbottom_1400_950_60.json", None, 1.0, 500),
    ("staus", "made_up_signal.json", None, 4.0, 200),
    ("1lbb", "patchset.json.gz", "C1N2_Wh_hbb_750_100", 0.7, 1000),
]


def output(*command: object) -> list[Any]:
    text = subprocess.run(list(map(str, command)), check=True, capture_output=True, text=True).stdout
    return [json.loads(line) for line in text.splitlines()] if command[0] == MEASURE else [json.loads(text)]


def bin_names(model: Any) -> list[str]:
    sizes = model.config.channel_nbins
    return [
        f"{name}[{i}]" if sizes[name] > 1 else name
        for name in model.config.channels
        for i in range(sizes[name])
    ]


def twice_nll(model: Any, values: list[float], data: list[float]) -> float:
    """pyhf's likelihood, except that a negative yield earns nothing."""
    tensor = pyhf.tensorlib.astensor
    yields = np.maximum(np.asarray(model.expected_actualdata(tensor(values))), 1e-300)
    counts, auxiliary = data[: len(yields)], data[len(yields) :]
    main = np.sum(pyhf.tensorlib.poisson_logpdf(tensor(counts), tensor(yields)))
    return -2 * float(main + model.constraint_logpdf(tensor(auxiliary), tensor(values)))


def likelihood_error(seed: int, path: Path) -> float:
    """The largest relative difference at a random point, which the measurement holds fixed."""
    rng, spec = np.random.default_rng(seed), random_workspaces.workspace(seed)
    workspace = pyhf.Workspace(spec)
    model, values = workspace.model(), []
    settings = spec["measurements"][0]["config"]["parameters"]
    for name in model.config.par_order:
        size = model.config.param_set(name).n_parameters
        chosen = list(
            rng.uniform(-2.5, 2.5, size) if name.startswith("syst") else rng.uniform(0.6, 1.4, size)
        )
        values += chosen
        if name == "lumi":
            settings[0].update(inits=chosen, fixed=True)
        elif name != "mu":
            settings.append({"name": name, "inits": chosen, "fixed": True})
    path.write_text(json.dumps(spec))
    [ours] = output(BELTCHECK, "fit", "--workspace", path, "--mu", values[model.config.poi_index], "--json")
    assert set(ours["parameters"]) == set(model.config.par_names)
    found = [ours["yields"][name] for name in bin_names(model)] + [ours["twice_nll"]]
    expected = [*model.expected_actualdata(values), -2 * model.logpdf(values, workspace.data(model))[0]]
    return float(np.max(np.abs(np.subtract(found, expected)) / np.maximum(np.abs(expected), 1)))


def pyhf_minimum(model: Any, data: list[float], start: list[float], mu: float | None) -> float:
    bounds = model.config.suggested_bounds()
    bounds[model.config.poi_index] = (0, 100)
    try:
        if mu is None:
            values = pyhf.infer.mle.fit(data, model, start, bounds)
        else:
            values = pyhf.infer.mle.fixed_poi_fit(mu, data, model, start, bounds)
    except pyhf.exceptions.FailedMinimization:
        return float("inf")
    return twice_nll(model, list(np.asarray(values)), data)


def compare_toys(spec: Json, path: Path, mu: float, count: int) -> np.ndarray:
    """For each toy, our two minima and our t, each less pyhf's. A failure counts as infinitely high."""
    path.write_text(json.dumps(spec))
    *toys, names = output(MEASURE, "dump", count, mu, path)
    model = pyhf.Workspace(spec).model()
    config = model.config
    measured = [name for group in config.auxdata_order for name in config.par_names[config.par_slice(group)]]

    def ordered(values: list[float], ours: list[str], theirs: list[str]) -> list[float]:
        by_name = dict(zip(ours, values, strict=True))
        return [by_name[name] for name in theirs]

    rows = []
    truth = ordered(names["truth"], names["parameters"], config.par_names)
    for toy in toys:
        data = ordered(toy["counts"], names["bins"], bin_names(model))
        data += ordered(toy["auxiliary"], names["auxiliary"], measured)
        if (fits := toy["fits"]) is None:
            rows.append([np.inf] * 3)
            continue
        held, free = (
            twice_nll(model, ordered(fits[key], names["parameters"], config.par_names), data)
            for key in ("held", "free")
        )
        assert abs(max(held - free, 0) - fits["t"]) < 1e-3, "our t is not that of our own parameters"
        their_held, their_free = pyhf_minimum(model, data, truth, mu), pyhf_minimum(model, data, truth, None)
        rows.append([held - their_held, free - their_free, fits["t"] - max(their_held - their_free, 0)])
    return np.array(rows)


def report(name: str, differences: np.ndarray) -> bool:
    worse = np.mean(np.any(differences[:, :2] > WORSE, axis=1))
    better = np.mean(np.any(differences[:, :2] < -WORSE, axis=1))
    median = np.nanmedian(np.abs(differences[:, 2]))
    print(f"| {name} | {len(differences)} | {worse:.1%} | {better:.1%} | {median:.0e} |", flush=True)
    return bool(worse <= MOST_WORSE)


def published(path: Path) -> list[bool]:
    pyhf.set_backend("jax", pyhf.optimize.scipy_optimizer(tolerance=1e-9))
    root, passed, notes = Path(os.environ["BELTCHECK_REFERENCE_DIR"]).parent / "workspaces", [], []
    for folder, patch_file, patch_name, mu, count in PUBLISHED:
        text = (root / folder / patch_file).read_bytes()
        patch = json.loads(gzip.decompress(text) if patch_file.endswith(".gz") else text)
        if patch_name:
            patch = next(each["patch"] for each in patch["patches"] if each["metadata"]["name"] == patch_name)
        spec = jsonpatch.apply_patch(json.loads((root / folder / "BkgOnly.json").read_text()), patch)
        passed.append(report(folder, compare_toys(spec, path, mu, count)))
        workspace = pyhf.Workspace(spec)
        model = workspace.model()
        [fit], data = output(BELTCHECK, "fit", "--workspace", path, "--json"), workspace.data(model)
        ours = -2 * float(model.logpdf([fit["parameters"][name] for name in model.config.par_names], data)[0])
        theirs = pyhf_minimum(model, data, model.config.suggested_init(), None)
        passed.append(abs(ours - fit["twice_nll"]) < 1e-6 and ours < theirs + 1e-4)
        notes.append(f"{folder}: pyhf's -2 ln L is {ours:.5f} at our best fit and {theirs:.5f} at its own")
    print(*notes, sep="\n")
    return passed


def main(path: Path) -> bool:
    workspaces = 30 if QUICK else 300
    error = max(likelihood_error(seed, path) for seed in range(workspaces))
    print(f"Yields and -2 ln L on {workspaces} random workspaces differ by at most {error:.0e}.\n")
    print("| Model | Toys | Ours higher by 0.01 | pyhf's higher by 0.01 | Median difference in t |")
    print("|---|---:|---:|---:|---:|")
    pyhf.set_backend("numpy", pyhf.optimize.scipy_optimizer(tolerance=1e-9))
    passed = [error <= AGREEMENT]
    for name in ("resonance", "rare_decay"):
        spec = json.loads((SHIPPED / f"{name}.json").read_text())
        passed.append(report(name, compare_toys(spec, path, 1.2, 20 if QUICK else 200)))
    each = [
        compare_toys(random_workspaces.workspace(seed), path, 1.0, 4) for seed in range(5 if QUICK else 250)
    ]
    passed.append(report("random workspaces", np.concatenate(each)))
    return all(passed + ([] if QUICK else published(path)))


if __name__ == "__main__":
    logging.disable(logging.ERROR)
    warnings.simplefilter("ignore", RuntimeWarning)
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(0 if main(Path(scratch, "workspace.json")) else 1)
