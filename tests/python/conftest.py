import signal
import subprocess
import sys
from pathlib import Path

import pytest


@pytest.fixture(autouse=True, scope="session")
def ctrl_c():
    """A shell has its background jobs ignore Ctrl-C, and the processes that they start inherit that."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture
def repository():
    return Path(__file__).resolve().parents[2]


@pytest.fixture
def command(tmp_path):
    """Runs the installed `beltcheck` command in a scratch folder."""

    def run(*arguments, status=0):
        words = [Path(sys.executable).with_name("beltcheck"), *map(str, arguments)]
        done = subprocess.run(words, cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == status, done.stdout + done.stderr
        return done

    return run


@pytest.fixture
def config():
    return {
        "cl": 0.9,
        "toys": 10_000,
        "methods": ["fc"],
        "model": {"kind": "poisson", "background": 3},
        "mu": {"start": 0, "stop": 10, "step": 1},
    }
