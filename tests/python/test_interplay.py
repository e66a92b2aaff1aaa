"""The package among the things that Python users do: forks, pickles, wrappers and warnings."""

import functools
import pickle
import subprocess
import sys
import warnings

import beltcheck
import numpy as np
import pytest


def test_a_forked_worker_runs_after_the_parent_has(config, tmp_path):
    script = f"""
import multiprocessing, beltcheck

def work(folder):
    beltcheck.interval("fc", cl=0.9, n=range(50), b=3)
    result = beltcheck.run({config!r})
    result.save(folder)
    result._repr_html_()
    return result

work("parent")
with multiprocessing.get_context("fork").Pool(1) as pool:
    assert pool.apply_async(work, ["child"]).get(60).passed
"""
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True)


def test_a_result_survives_pickling(config):
    result = beltcheck.run(config, methods={"narrow": lambda n: (0, n)})
    copy = pickle.loads(pickle.dumps(result))
    assert copy.to_dict() == result.to_dict() and copy.diagnoses == result.diagnoses != []


def test_wrapped_functions_are_taken(config):
    def plain(n, b, cl):
        return tuple(beltcheck.interval("fc", n=n, b=b, cl=cl))

    @functools.wraps(plain)
    def by_name_only(**values):
        return plain(**values)

    def keyword_only(n, /, scale=1, *, cl, **rest):
        return plain(n * scale, rest["b"], cl)

    functions = [np.vectorize(plain), by_name_only, keyword_only, functools.partial(plain, cl=0.9)]
    result = beltcheck.run(config, methods={str(place): f for place, f in enumerate(functions)})
    builtin, *wrapped = result.to_dict()["scenarios"][0]["methods"]
    assert [method["points"] for method in wrapped] == [builtin["points"]] * 4


def test_an_ignored_uncertainty_is_a_warning(config):
    with pytest.warns(beltcheck.BeltcheckWarning, match="`cls` ignores the uncertainty.*rolke") as caught:
        found = beltcheck.interval("cls", cl=0.95, n=[100, 101], b=100, b_sigma=20)
    assert len(caught) == 1 and caught[0].filename == __file__ and round(found.upper[0], 2) == 21.37
    with pytest.warns(beltcheck.BeltcheckWarning, match="3.09"):
        beltcheck.interval("rolke", cl=0.9, n=0, b=1, efficiency=0.5, efficiency_sigma=0.2)
    with pytest.warns(beltcheck.BeltcheckWarning, match="`feldman-cousins` ignores"):
        beltcheck.run(config | {"model": config["model"] | {"tau": 2}})
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        beltcheck.interval("cls", cl=0.95, n=100, b=100)
