"""`python -m gpusim`, and the `gpusim` command."""

import gc
import os
import sys


def command() -> int:
    # Start-up makes many objects that last; looking for cycles among them, and again at exit, is time lost.
    gc.set_threshold(100_000)
    try:
        from gpusim.cli.main import main
    except KeyboardInterrupt:
        print("warning: Interrupted.", file=sys.stderr)
        return 130
    # `python -m` finds users' modules in the current folder; a console script must be told to.
    if not sys.flags.safe_path and (here := os.getcwd()) not in sys.path:  # noqa: PTH109
        sys.path.insert(0, here)
    status = main()
    gc.freeze()
    return status


if __name__ == "__main__":
    sys.exit(command())
