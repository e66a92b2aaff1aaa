"""Saved work is reused for the same functions, and for no others."""

import os
import subprocess
import sys

import beltcheck
import pytest

CONFIG = {"cl": 0.9, "toys": 1000, "mu": {"values": [0]}}
PRELUDE = """
import argparse, dataclasses, functools, os, numpy as np, scipy.stats
draw = lambda rng, mu: rng.normal(mu)
def around(x, z): return x - z, x + z
"""
# Each defines `method`, and hides its width Z somewhere else.
HIDING_PLACES = [
    "def method(x, *, z=Z): return around(x, z)",
    "method = (lambda options: lambda x: around(x, options['z']))({'z': Z})",
    "method = functools.partial(around, z=np.array(Z))",
    "class A:\n def fit(self, x): return around(x, Z)\nmethod = A().fit",
    "class A:\n def __call__(self, x): return around(x, Z)\nclass B(A): pass\nmethod = B()",
    "@dataclasses.dataclass\nclass A:\n z: float\n def f(s, x): return around(x, s.z)\nmethod = A(Z).f",
    "WIDTH = Z\ndef method(x): return [around(x, WIDTH) for _ in {'a', 'b', 'c'}][0]",
    "@functools.cache\ndef width(): return Z\ndef method(x): return around(x, width())",
    "law = scipy.stats.norm()\nf = lambda x: law and method and around(x, Z)\nmethod = lambda x: f(x)",
    "args = argparse.Namespace(z=Z, shard=os.getpid())\nmethod = lambda x: around(x, args.z)",
    "wide = scipy.stats.norm(Z)\nmethod = lambda x: around(x, wide.args[0])",
    "class S:\n __slots__ = ['z']\ns = S()\ns.z = Z\nmethod = lambda x: around(x, s.z)",
    "real = os.getpid()\nhuge = 10**5000\nmethod = lambda x: huge and around(x.real, Z)",
]


def run_shard(source, width, folder):
    defined = {"__name__": __name__}
    exec(PRELUDE + source.replace("Z", str(width)), defined)
    beltcheck.run_shard(
        CONFIG,
        (1, 1),
        folder,
        simulate=defined["draw"],
        methods={"m": defined["method"]},
        resume=True,
        threads=1,
    )


@pytest.mark.parametrize("source", HIDING_PLACES)
def test_a_changed_function_does_not_get_the_old_verdict(source, tmp_path):
    run_shard(source, 1.7, tmp_path)
    assert beltcheck.merge(tmp_path).passed
    run_shard(source, 1.7, tmp_path)
    with pytest.raises(ValueError, match="other functions"):
        run_shard(source, 1.0, tmp_path)


def test_shards_from_different_processes_merge(tmp_path):
    sources = "".join(f"{source.replace('Z', '1.7')}\nmethods.append(method)\n" for source in HIDING_PLACES)
    script = f"import sys, beltcheck\nmethods = []{PRELUDE}{sources}"
    script += f"beltcheck.run_shard({CONFIG}, (int(sys.argv[1]), 2), '.', simulate=draw, threads=1, "
    script += "methods=dict(zip('abcdefghijklm', methods)))"
    for shard in "12":
        environment = os.environ | {"PYTHONHASHSEED": shard}
        subprocess.run([sys.executable, "-c", script, shard], cwd=tmp_path, env=environment, check=True)
    assert beltcheck.merge(tmp_path).passed
