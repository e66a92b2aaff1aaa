"""A percentile bootstrap of a mean, which undercovers at small samples, beside Student's interval."""

import beltcheck
import numpy as np
from numpy.typing import NDArray
from scipy import stats

Sample = NDArray[np.float64]


def draw(rng: np.random.Generator, mu: float) -> Sample:
    return rng.normal(mu, 1.0, size=8)


def bootstrap(data: Sample, cl: float, rng: np.random.Generator) -> tuple[float, float]:
    found = stats.bootstrap(
        (data,), np.mean, confidence_level=cl, n_resamples=499, method="percentile", rng=rng
    )
    return found.confidence_interval.low, found.confidence_interval.high


def student(data: Sample, cl: float) -> tuple[float, float]:
    half = stats.t.ppf((1 + cl) / 2, len(data) - 1) * data.std(ddof=1) / np.sqrt(len(data))
    return data.mean() - half, data.mean() + half


config = {"name": "bootstrap", "cl": 0.95, "toys": 2000, "mu": {"values": [-1, 1]}}
result = beltcheck.run(config, simulate=draw, methods=[bootstrap, student])
print(result)
