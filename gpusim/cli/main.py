"""Hydra's entry. Whatever the user got wrong ends in one message, never in a traceback."""

import importlib
import logging
import os
import signal
import sys
import threading
from pathlib import Path
from types import FrameType

import hydra
from hydra.core.hydra_config import HydraConfig
from hydra.errors import HydraException
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from gpusim.cli import console
from gpusim.cli.arguments import explain, quote_paths, store_constructor_files
from gpusim.cli.deferred import plotting
from gpusim.cli.preflight import Refusal
from gpusim.cli.settings import read_settings
from gpusim.support.checks import InputError

log = logging.getLogger(__name__)

_PACKAGE = Path(__file__).parents[1]
CONF = _PACKAGE / "conf" if (_PACKAGE / "conf").is_dir() else _PACKAGE.parent / "conf"
BAD_INPUT, FAILED = 2, 1

OmegaConf.register_new_resolver(
    "gpusim.folder",
    lambda given, default: default if given is None else str(Path(str(given)).expanduser()),
    replace=True,
)


class Terminated(KeyboardInterrupt):
    """SIGTERM, which ends a run as Ctrl-C does."""


def _terminate(number: int, frame: FrameType | None) -> None:
    raise Terminated


def _catch_sigterm() -> None:
    """A launcher's own handler stays: submitit's requeues the job, and exits through our cleanup."""
    if (
        threading.current_thread() is threading.main_thread()
        and signal.getsignal(signal.SIGTERM) == signal.SIG_DFL
    ):
        signal.signal(signal.SIGTERM, _terminate)


def run_task(config: DictConfig) -> None:
    """One job, which a launcher may have sent to another process."""
    console.start_logging()
    _catch_sigterm()
    job = HydraConfig.get()
    sweep = job.mode == RunMode.MULTIRUN
    settings = read_settings(
        config, Path(job.sweep.dir if sweep else job.runtime.output_dir), job if sweep else None
    )
    task = importlib.import_module(f"gpusim.cli.tasks.{settings.task}")
    if sweep:  # the preflight saw each swept value, but not each combination
        task.check(settings, here=False)
    task.run(settings)


def _run_hydra() -> None:
    sys.argv[1:] = quote_paths(store_constructor_files(sys.argv[1:]))
    try:
        hydra.main(config_path=str(CONF), config_name="config", version_base="1.3")(run_task)()
    except Refusal as refusal:
        raise refusal.args[0] from refusal.args[0].__cause__
    finally:
        plotting.flush()


def main() -> int:
    console.start_logging()
    _catch_sigterm()
    debugging = os.environ.get("HYDRA_FULL_ERROR") == "1"
    os.environ["HYDRA_FULL_ERROR"] = "1"  # or Hydra prints the traceback itself
    try:
        _run_hydra()
    except KeyboardInterrupt as interruption:
        log.warning("Interrupted.")
        return 128 + (signal.SIGTERM if isinstance(interruption, Terminated) else signal.SIGINT)
    except (InputError, HydraException, OmegaConfBaseException) as error:
        if debugging:
            raise
        log.error("%s", explain(error))
        return BAD_INPUT
    except (OSError, MemoryError, RuntimeError) as error:
        if debugging:
            raise
        log.error("%s", explain(error))
        return FAILED
    return 0
