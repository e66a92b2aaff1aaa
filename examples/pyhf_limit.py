"""pyhf's own CLs limit, checked beside Beltcheck's on the same toys of a workspace."""

import beltcheck
import numpy as np
import pyhf
from numpy.typing import NDArray
from scipy.optimize import brentq

Values = dict[str, NDArray[np.float64]]

model = pyhf.simplemodels.uncorrelated_background(signal=[6.0], bkg=[50.0], bkg_uncertainty=[5.0])
workspace = pyhf.Workspace.build(model, [52.0])


def pyhf_limit(counts: Values, auxiliary: Values, cl: float) -> tuple[float, float]:
    in_order = [counts[name] for name in model.config.channels]
    data = np.concatenate(in_order + [auxiliary[name] for name in model.config.auxdata_order])
    bounds = model.config.suggested_bounds()
    bounds[model.config.poi_index] = (0, 30)

    def excess(mu: float) -> float:
        return float(pyhf.infer.hypotest(mu, data, model, par_bounds=bounds, test_stat="qtilde")) - (1 - cl)

    return 0.0, brentq(excess, 0.2, 20, xtol=1e-3)


config = {
    "name": "pyhf",
    "cl": 0.9,
    "toys": 40,  # Each of pyhf's limits takes about fifty fits. Raise this for a real check.
    "methods": ["asymptotic-cls"],
    "model": {"kind": "binned", "workspace": workspace},
    "mu": {"values": [4]},
}
result = beltcheck.run(config, methods={"pyhf": pyhf_limit})
print(result)
