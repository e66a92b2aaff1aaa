"""Seeded pyhf workspaces with all seven modifiers, for comparisons with pyhf."""

from typing import Any

import numpy as np

Json = dict[str, Any]


def modifier(name: str, kind: str, data: object = None) -> Json:
    return {"name": name, "type": kind, "data": data}


def sample(rng: np.random.Generator, name: str, channel: str, nominal: np.ndarray) -> Json:
    def varied(spread: float) -> list[float]:
        return list(nominal * (1 + rng.normal(0, spread, len(nominal))))

    def errors() -> list[float]:
        # Some bins have no error, which fixes their factor.
        return list(nominal * rng.uniform(0.05, 0.4, len(nominal)) * (rng.random(len(nominal)) < 0.85))

    modifiers = [modifier("lumi", "lumi")]
    for index in rng.choice(8, rng.integers(0, 5), replace=False):
        if rng.random() < 0.7:
            factors = {"lo": rng.uniform(0.7, 1.05), "hi": rng.uniform(0.95, 1.3)}
            modifiers.append(modifier(f"syst{index}", "normsys", factors))
        if rng.random() < 0.5:
            modifiers.append(
                modifier(f"syst{index}", "histosys", {"lo_data": varied(0.03), "hi_data": varied(0.03)})
            )
    if name == "signal":
        modifiers.append(modifier("mu", "normfactor"))
    elif name == "fakes":
        modifiers.append(modifier(f"fakes_{channel}", "shapesys", errors()))
    elif name == "free":
        modifiers.append(modifier("free_shape", "shapefactor"))
    else:
        modifiers.append(modifier(f"stat_{channel}", "staterror", errors()))
    if name == "top":
        modifiers.append(modifier("top_norm", "normfactor"))
    rng.shuffle(modifiers)
    return {"name": name, "data": list(nominal), "modifiers": modifiers}


def workspace(seed: int) -> Json:
    """A signal region and some control regions, in no order, with counts from a few to hundreds."""
    rng = np.random.default_rng(seed)
    has_shapefactor = rng.random() < 0.3
    bins = int(rng.integers(1, 5))
    channels, observations = [], []
    for name in ["SR", "CR", "AR"][: rng.integers(2, 4)]:
        bins = bins if has_shapefactor else int(rng.integers(1, 5))
        size = 10 ** rng.uniform(0, 1.3) if name == "SR" else 10 ** rng.uniform(1.5, 2.5)
        names = ["top", "diboson", "fakes"] + ["free"] * has_shapefactor + ["signal"] * (name == "SR")
        samples = [sample(rng, each, name, size * rng.uniform(0.2, 1, bins)) for each in names]
        counts = rng.poisson(np.sum([each["data"] for each in samples if each["name"] != "signal"], axis=0))
        channels.append({"name": name, "samples": samples})
        observations.append({"name": name, "data": list(counts + rng.choice([0.0, 0.25]))})
    lumi = {"name": "lumi", "auxdata": [1.01], "sigmas": [0.03], "bounds": [[0.5, 1.5]], "inits": [1.0]}
    return {
        "channels": channels,
        "observations": observations[::-1],
        "measurements": [{"name": "search", "config": {"poi": "mu", "parameters": [lumi]}}],
        "version": "1.0.0",
    }
