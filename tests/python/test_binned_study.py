"""Studies of workspaces, with functions as methods."""

import json
import sys

import beltcheck
import numpy as np
import pyhf
import pytest

SAMPLES = [
    {"name": "signal", "data": [1.0], "modifiers": [{"name": "mu", "type": "normfactor", "data": None}]},
    {"name": "background", "data": [3.0], "modifiers": [{"name": "b", "type": "shapesys", "data": [3**0.5]}]},
]
SIDEBAND = {
    "channels": [{"name": "bin", "samples": SAMPLES}],
    "observations": [{"name": "bin", "data": np.array([4.0])}],
    "measurements": [{"name": "search", "config": {"poi": "mu", "parameters": []}}],
    "version": "1.0.0",
}


def study(workspace, **keys):
    model = {"kind": "binned", "workspace": workspace, "truth": "nominal"} | keys
    return {"cl": 0.9, "toys": 500, "methods": ["asymptotic-cls"], "model": model, "mu": {"values": [7]}}


def first_points(result):
    return [method["points"][0] for method in result.to_dict()["scenarios"][0]["methods"]]


def by_parts(counts, auxiliary, cl):
    n, sideband = counts["bin"][..., 0], auxiliary["b"][..., 0]
    return beltcheck.interval("asymptotic-cls", n=n, sideband=sideband, tau=1, cl=cl)


def by_name(data):
    return beltcheck.interval("asymptotic-cls", n=data["bin"], sideband=data["b[0]"], tau=1, cl=0.9)


@pytest.mark.parametrize("vectorized", [False, True])
def test_functions_get_the_toys_of_the_built_in_methods(vectorized):
    ours, *theirs = first_points(
        beltcheck.run(study(SIDEBAND), methods=[by_parts, by_name], vectorized=vectorized)
    )
    for point in theirs:
        assert point["covered"] == ours["covered"] < 490
        assert point["length"]["mean"] == pytest.approx(ours["length"]["mean"], rel=1e-4)


def test_an_exception_in_an_array_costs_only_its_own_toys():
    def picky(data):
        if np.any(data["bin"] == 4):
            raise ValueError("four")
        return 0, 99

    with pytest.warns(beltcheck.BeltcheckWarning, match="four"):
        alone, together = (
            first_points(beltcheck.run(study(SIDEBAND), methods=[picky], vectorized=v)) for v in (False, True)
        )
    assert alone == together and 0 < alone[1]["failed"] < 30


def test_monotone_is_idle_on_a_workspace():
    with pytest.warns(beltcheck.BeltcheckWarning, match="monotone plays no part"):
        beltcheck.run(study(SIDEBAND), methods=[by_name], toys=5, monotone=True)


def test_a_dict_is_the_same_model_as_its_file(repository):
    folder = repository / "configs/workspaces"
    paths = [folder / "resonance.json", folder / "resonance_masses.json"]
    documents = [json.loads(path.read_text()) for path in paths]
    patch = documents[1]["patches"][0]
    name = patch["metadata"]["name"]
    results = [
        beltcheck.run(study(paths[0], patch=paths[1], patch_name=name), toys=50),
        beltcheck.run(study(documents[0], patch=documents[1], patch_name=name), toys=50),
        beltcheck.run(study(documents[0], patch=patch["patch"]), toys=50),
        beltcheck.run(study(pyhf.Workspace(documents[0]), patch=pyhf.PatchSet(documents[1])[name]), toys=50),
    ]
    assert all(first_points(result) == first_points(results[0]) for result in results[1:])
    assert results[1].to_dict()["config"]["model"]["workspace"] == "(in memory)"
    with pytest.raises(ValueError, match="the workspace.*channels"):
        beltcheck.run(study({"observations": []}))


def test_assert_covers_takes_a_workspace(repository):
    workspace = repository / "configs/workspaces/rare_decay.json"
    with pytest.raises(AssertionError, match="undercovers"):
        beltcheck.assert_covers("asymptotic-cls", workspace=workspace, cl=0.95, mu=[1.2])
    assert beltcheck.assert_covers(lambda counts: (0, None), workspace=SIDEBAND, cl=0.95, toys=20)


def test_a_served_function_gets_counts_and_auxiliary_values(command, tmp_path):
    (tmp_path / "model.json").write_text(json.dumps(SIDEBAND, default=list))
    method = "lambda counts, auxiliary: (0, counts['bin'][0] - auxiliary['b'][0] + 5)"
    (tmp_path / "served.py").write_text(f"import beltcheck\nbeltcheck.serve({method})")
    (tmp_path / "study.toml").write_text(
        "cl = 0.9\ntoys = 30\nmodel = { kind = 'binned', workspace = 'model.json' }\nmu.values = [1]"
    )
    audited = command(
        "audit", "-c", "study.toml", "--threads", 1, "--json", "--", sys.executable, "served.py"
    )
    assert (
        json.loads(audited.stdout)
        == beltcheck.run(tmp_path / "study.toml", methods={"program": eval(method)}).to_dict()
    )
