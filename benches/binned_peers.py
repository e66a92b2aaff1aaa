"""Times one peer on one pyhf workspace, on one core. benches/binned.py starts it.

Usage: binned_peers.py pyhf|nextstat|root WORKSPACE MU [LIMIT_SECONDS]. It prints the seconds for one toy's t,
and then those for the 95 % CLs limit with its bands. A timer ends it if that takes over LIMIT_SECONDS.
Loading, converting and compiling are left out, which favours the peers.
"""

import json
import math
import os
import signal
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

SECONDS_OF_TOYS = 2.0
# Runs so many toys, and finds the limit with its bands.
Jobs = tuple[Callable[[int], object], Callable[[], object]]


def crossings(cls_at: Callable[[float], list[float]], mu: float) -> list[float]:
    """Where the observed CLs and its five bands cross 0.05, to 0.1 %. Every point serves all six curves."""
    from scipy.optimize import brentq

    known: dict[float, list[float]] = {}

    def excess(at: float, curve: int) -> float:
        if at not in known:
            known[at] = cls_at(at)
        return math.sqrt(-math.log(0.05)) - math.sqrt(abs(math.log(max(known[at][curve], 1e-300))))

    def crossing(curve: int) -> float:
        low = max((at for at in known if excess(at, curve) > 0), default=0.2 * mu)
        high = min((at for at in known if excess(at, curve) < 0), default=3.5 * mu)
        return float(brentq(excess, low, high, args=(curve,), rtol=1e-3))

    return [crossing(curve) for curve in range(6)]


def with_pyhf(path: Path, mu: float) -> Jobs:
    import numpy as np
    import pyhf

    workspace = pyhf.Workspace(json.loads(path.read_text()))
    model = workspace.model()
    data, config = workspace.data(model), model.config
    pyhf.set_backend("jax")
    truth = pyhf.infer.mle.fixed_poi_fit(mu, data, model)
    settings = (np.asarray(truth).tolist(), config.suggested_bounds(), config.suggested_fixed())
    drawn = iter(model.make_pdf(truth).sample((2000,)))

    def toys(count: int) -> None:
        for _ in range(count):
            with suppress(pyhf.exceptions.FailedMinimization):
                pyhf.infer.test_statistics.tmu_tilde(mu, next(drawn), model, *settings)

    def cls_at(at: float) -> list[float]:
        observed, bands = pyhf.infer.hypotest(at, data, model, return_expected_set=True)
        return [float(observed), *map(float, bands)]

    # This compiles the likelihood.
    cls_at(mu)
    return toys, lambda: crossings(cls_at, mu)


def with_nextstat(path: Path, mu: float) -> Jobs:
    import nextstat

    nextstat.set_threads(1)
    model = nextstat.from_pyhf(path.read_text())
    truth = model.suggested_init()
    truth[model.poi_index()] = mu
    # It has no call for t alone, so a toy's two fits are timed as two of its batched toy fits.
    return (
        lambda count: nextstat.fit_toys(model, truth, n_toys=2 * count),
        lambda: nextstat.upper_limit(model, method="root", hi=10.0),
    )


def with_root(path: Path, mu: float) -> Jobs:
    import ROOT
    from histfactory import converted

    stats = ROOT.RooStats
    ROOT.RooMsgService.instance().setGlobalKillBelow(ROOT.RooFit.FATAL)
    ROOT.Math.MinimizerOptions.SetDefaultStrategy(0)
    ROOT.Math.MinimizerOptions.SetDefaultPrintLevel(-1)
    file = ROOT.TFile.Open(str(converted(path)))
    ROOT.SetOwnership(file, False)
    workspace = file.Get("combined")
    config, data = workspace.obj("ModelConfig"), workspace.data("obsData")
    poi = config.GetParametersOfInterest().first()
    background = config.Clone("background")
    for model, value in ((background, 0.0), (config, mu)):
        poi.setVal(value)
        model.SetSnapshot(ROOT.RooArgSet(poi))
    statistic = stats.ProfileLikelihoodTestStat(config.GetPdf())
    statistic.SetReuseNLL(True)
    statistic.SetPrintLevel(-1)
    sampler = stats.ToyMCSampler(statistic, 1)
    sampler.SetPdf(config.GetPdf())
    sampler.SetObservables(config.GetObservables())
    sampler.SetGlobalObservables(config.GetGlobalObservables())
    sampler.SetParametersForTestStat(config.GetSnapshot())
    sampler.SetGenerateBinned(True)
    truth = ROOT.RooArgSet(config.GetNuisanceParameters(), config.GetParametersOfInterest()).snapshot()

    def toys(count: int, _keep_alive: object = statistic) -> None:
        sampler.SetNToys(count)
        sampler.GetSamplingDistribution(truth)

    def limit() -> object:
        stats.AsymptoticCalculator.SetPrintLevel(-1)
        calculator = stats.AsymptoticCalculator(data, background, config)
        calculator.SetOneSided(True)
        inverter = stats.HypoTestInverter(calculator)
        inverter.UseCLs(True)
        inverter.SetConfidenceLevel(0.95)

        def cls_at(at: float) -> list[float]:
            inverter.Clear()
            inverter.SetFixedScan(1, at, at)
            result = inverter.GetInterval()
            by_sigma = sorted(result.GetExpectedPValueDist(0).GetSamplingDistribution())
            return [result.CLs(0), *by_sigma[3:8]]

        return crossings(cls_at, mu)

    return toys, limit


def cpu_seconds(job: Callable[..., object], *arguments: int) -> float:
    start = time.process_time()
    job(*arguments)
    return time.process_time() - start


def main() -> None:
    peer, path, mu, *limit_seconds = sys.argv[1:]
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    os.environ.update(
        XLA_FLAGS="--xla_cpu_multi_thread_eigen=false", OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1"
    )
    # ROOT writes to stdout, whatever it is told.
    results = os.fdopen(os.dup(1), "w", buffering=1)
    os.dup2(2, 1)
    toys, limit = {"pyhf": with_pyhf, "nextstat": with_nextstat, "root": with_root}[peer](
        Path(path), float(mu)
    )
    # The first toy builds the likelihood.
    toys(1)
    count, seconds = 1, cpu_seconds(toys, 1)
    while seconds < SECONDS_OF_TOYS / 2 and count < (300 if peer == "pyhf" else 100_000):
        count = min(int(count * SECONDS_OF_TOYS / max(seconds, 1e-3)), 1000 if peer == "pyhf" else 100_000)
        seconds = cpu_seconds(toys, count)
    print(seconds / count, file=results)
    # A limit takes far more fits than ten toys do.
    if limit_seconds and 10 * seconds / count < float(limit_seconds[0]):
        signal.setitimer(signal.ITIMER_PROF, float(limit_seconds[0]))
        print(cpu_seconds(limit), file=results)
    # ROOT can crash while it cleans up.
    os._exit(0)


if __name__ == "__main__":
    main()
