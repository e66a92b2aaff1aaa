"""An unbinned fit of a lifetime with iminuit: the MINOS interval beside the parabolic one of HESSE."""

import beltcheck
import numpy as np
from iminuit import Minuit
from numpy.typing import NDArray
from scipy.special import chdtri

Times = NDArray[np.float64]


def draw(rng: np.random.Generator, mu: float) -> Times:
    return rng.exponential(mu, size=15)


def fitted(times: Times) -> Minuit:
    def twice_nll(lifetime: float) -> float:
        return float(2 * np.sum(np.log(lifetime) + times / lifetime))

    fit = Minuit(twice_nll, lifetime=np.median(times))
    fit.limits["lifetime"] = (1e-6, None)
    if not fit.migrad().valid:
        raise RuntimeError("MIGRAD did not converge")  # Counted as a miss, and reported with its seed.
    return fit


def hesse(data: Times, cl: float) -> tuple[float, float]:
    best = fitted(data).hesse().params["lifetime"]
    half = np.sqrt(chdtri(1, 1 - cl)) * best.error
    return best.value - half, best.value + half


def minos(data: Times, cl: float) -> tuple[float, float]:
    best = fitted(data).minos(cl=cl).params["lifetime"]
    return best.value + best.merror[0], best.value + best.merror[1]


config = {"name": "lifetime", "cl": 0.95, "toys": 4000, "mu": {"values": [2.2]}}
result = beltcheck.run(config, simulate=draw, methods={"hesse": hesse, "minos": minos})
print(result)
