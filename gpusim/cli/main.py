"""The command's entry. Whatever the user got wrong ends in one message, never in a traceback.

Nothing slow is imported up here: Ctrl-C must be heeded from the start.
"""

import logging
import os
import sys
from pathlib import Path

from gpusim.cli import console, signals

log = logging.getLogger(__name__)

_PACKAGE = Path(__file__).parents[1]
CONF = _PACKAGE / "conf" if (_PACKAGE / "conf").is_dir() else _PACKAGE.parent / "conf"
BAD_INPUT, FAILED = 2, 1


def _version() -> str:
    import importlib.metadata
    import tomllib

    project = _PACKAGE.parent / "pyproject.toml"
    if CONF.parent != _PACKAGE and project.is_file():  # a clone, which need not be installed
        return tomllib.loads(project.read_text(encoding="utf-8"))["project"]["version"]
    return importlib.metadata.version("gpusim")


def _run() -> int:
    if "--version" in sys.argv[1:]:
        print(f"gpusim {_version()}")
        return 0
    with signals.leaving_at_once():
        from gpusim.cli import errors, launch
    debugging = os.environ.get("HYDRA_FULL_ERROR") == "1"
    os.environ["HYDRA_FULL_ERROR"] = "1"  # or Hydra prints the traceback itself
    try:
        launch.run_hydra(sys.argv[1:])
    except (*errors.OF_INPUT, OSError, MemoryError, RuntimeError) as error:
        if debugging or signals.received:
            raise
        log.error("%s", errors.explain(error))
        return BAD_INPUT if isinstance(error, errors.OF_INPUT) else FAILED
    return 0


def main() -> int:
    console.start_logging()
    try:
        with signals.interrupting():
            return _run()
    except (KeyboardInterrupt, Exception) as error:
        # A library that is interrupted as it loads may raise some other error instead.
        if not (signals.received or isinstance(error, KeyboardInterrupt)):
            raise
        return signals.report()
    finally:
        console.forget_warnings()
