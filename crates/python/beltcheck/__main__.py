"""The `beltcheck` command."""

import signal
import sys

from . import _native


def main() -> int:
    """Run the command line and return its exit status."""
    # Python's own handler would hold Ctrl-C back until the command had finished.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.main(sys.argv, [sys.executable, "-m", "beltcheck"])


if __name__ == "__main__":
    sys.exit(main())
