import dataclasses
import json
import os
import signal
import threading
from pathlib import Path

import beltcheck
import numpy as np
import pytest

EXAMPLES = Path(__file__).parents[2] / "configs" / "workspaces"
RESONANCE, MASSES, CARD = (
    EXAMPLES / name for name in ("resonance.json", "resonance_masses.json", "two_channels.txt")
)


@pytest.mark.parametrize(
    ("name", "method", "keywords"),
    [
        ("interval", "asymptotic-cls", {"cl": 0.95}),
        ("interval", "profile-fc", {"cl": "80%", "toys": 200, "seed": 5}),
        ("sensitivity", "wilks", {"cl": "2sigma"}),
        ("sensitivity", "mandelkern-schultz", {"cl": 0.8, "toys": 200}),
        ("pvalue", "toy-cls", {"mu": 1, "precision": 0.2}),
    ],
)
def test_the_numbers_are_the_commands(command, name, method, keywords):
    found = dataclasses.asdict(getattr(beltcheck, name)(method, workspace=CARD, **keywords))
    flags = [f"--{key}={value}" for key, value in keywords.items()]
    (printed,) = json.loads(command(name, "-m", method, "--workspace", CARD, *flags, "--json").stdout)
    shared = found.keys() & printed.keys()
    assert len(shared) >= 3 and all(found[key] == printed[key] for key in shared)
    assert not any(found[key] for key in found.keys() - shared)


def test_a_path_and_a_dict_give_the_same_fit():
    spec, patchset = json.loads(RESONANCE.read_text()), json.loads(MASSES.read_text())
    held = beltcheck.fit(spec, np.float32(1))
    assert held == beltcheck.fit(str(RESONANCE), mu=1)
    assert (held.twice_nll, held.parameters["mu"]) == (pytest.approx(19.799280, abs=1e-6), 1)
    chosen = patchset["patches"][0]
    expected = beltcheck.fit(RESONANCE, patch=MASSES, patch_name=chosen["metadata"]["name"])
    assert expected != beltcheck.fit(spec)
    assert beltcheck.fit(spec, patch=patchset, patch_name=chosen["metadata"]["name"]) == expected
    assert (
        beltcheck.fit(spec, patch=chosen["patch"]) == beltcheck.fit(spec, patch=[chosen["patch"]]) == expected
    )


def test_pyhfs_own_objects_are_taken():
    pyhf = pytest.importorskip("pyhf")
    workspace, patch = (
        pyhf.Workspace(json.loads(RESONANCE.read_text())),
        pyhf.PatchSet(json.loads(MASSES.read_text())).patches[0],
    )
    assert beltcheck.fit(workspace, patch=patch) == beltcheck.fit(
        RESONANCE, patch=MASSES, patch_name=patch.name
    )


def test_warnings_reach_the_caller():
    with pytest.warns(beltcheck.BeltcheckWarning, match="is a bound") as caught:
        found = beltcheck.pvalue("profile-fc", mu=30, workspace=CARD, toys=100)
    assert (found.is_upper_bound, found.error, caught[0].filename) == (True, None, __file__)
    with pytest.warns(beltcheck.BeltcheckWarning, match="`seed` plays no part") as caught:
        beltcheck.interval("wilks", cl=0.9, workspace=CARD, seed=1)
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"n": 3}, "`n`"),
        ({"toys": 10}, "at least 100 toys"),
        ({"toys": -1}, "whole number"),
        ({"toys": 500, "precision": 0.1}, "not both"),
        ({"precision": np.nan}, "finite number"),
        ({"cl": 90}, "not a probability"),
        ({"workspace": {"channels": []}}, "the workspace"),
        ({"workspace": 3}, "not int"),
        ({"workspace": RESONANCE, "patch": MASSES, "patch_name": "all"}, "one patch"),
        ({"workspace": None, "toys": 500}, "needs a `workspace`"),
    ],
)
def test_bad_input_names_its_cause(keywords, cause):
    with pytest.raises(ValueError, match=cause):
        beltcheck.interval("toy-cls", **{"cl": 0.9, "workspace": CARD, **keywords})


def test_ctrl_c_stops_the_toys():
    threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        beltcheck.interval("toy-cls", cl=0.9, workspace=CARD, toys=10_000_000)
