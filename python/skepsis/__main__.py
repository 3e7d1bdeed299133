"""The `skepsis` command, which `python -m skepsis` runs too."""

import signal
import sys

from ._native import run_command


def main() -> int:
    """Run the command with the arguments of the process, and give its exit code."""
    # Python's own handler would raise KeyboardInterrupt at the end, for a Ctrl-C that the command has dealt with.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return run_command(["skepsis", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
