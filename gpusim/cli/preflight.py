"""Checks every job of a run or sweep before Hydra starts the first or makes a folder."""

import importlib
import os
from pathlib import Path
from typing import Any

from hydra.core.global_hydra import GlobalHydra
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.experimental.callback import Callback
from omegaconf import DictConfig, OmegaConf

from gpusim.cli.settings import read_settings
from gpusim.support.checks import InputError


class Refusal(BaseException):
    """Carries an error out of a callback, where Hydra would turn an Exception into a warning."""


def _sweep_jobs(config: DictConfig) -> list[DictConfig]:
    """One job for each value of each swept key; a job's own start checks their combinations."""
    loader = GlobalHydra.instance().config_loader()
    preset = [f"{key}={value}" for key, value in (config.hydra.sweeper.get("params") or {}).items()]
    values = {}
    for override in OverridesParser.create(loader).parse_overrides([*preset, *config.hydra.overrides.task]):
        key = override.get_key_element()
        if override.is_discrete_sweep():
            values[key] = [f"{key}={value}" for value in override.sweep_string_iterator()]
        elif override.is_sweep_override():
            return []
        else:
            values[key] = [str(override.input_line)]
        if not values[key]:
            raise InputError(f"{override.input_line} names no value.")
    first = {key: choices[0] for key, choices in values.items()}
    # A long sweep is a range, whose two ends show any fault.
    ends = {
        key: choices if len(choices) <= 12 else [choices[0], choices[-1]] for key, choices in values.items()
    }
    jobs = {
        tuple({**first, key: choice}.values()): None for key, choices in ends.items() for choice in choices
    }
    return [loader.load_sweep_config(config, list(job)) for job in jobs or [()]]


def _check_folder(folder: Path) -> None:
    existing = next(path for path in (folder.absolute(), *folder.absolute().parents) if path.exists())
    if not existing.is_dir() or not os.access(existing, os.W_OK | os.X_OK):
        problem = "cannot be written to" if existing.is_dir() else "is a file"
        raise InputError(f"output_dir={folder} cannot be used: {existing} {problem}.")


def _check(config: DictConfig, sweep: bool) -> None:
    folder = Path(config.hydra.sweep.dir if sweep else config.hydra.run.dir)
    _check_folder(folder)
    here = not sweep or OmegaConf.select(config, "hydra.launcher._target_").endswith("BasicLauncher")
    jobs = _sweep_jobs(config) if sweep else [config]
    if len({str(job.output_dir) for job in jobs}) > 1:
        raise InputError("output_dir cannot be swept: the jobs of a sweep share one folder.")
    for job in jobs:
        settings = read_settings(job, folder)
        importlib.import_module(f"gpusim.cli.tasks.{settings.task}").check(settings, here)


class Preflight(Callback):
    def _refuse_errors(self, config: DictConfig, sweep: bool) -> None:
        try:
            _check(config, sweep)
        except Exception as error:
            raise Refusal(error) from None

    def on_run_start(self, config: DictConfig, **_: Any) -> None:
        self._refuse_errors(config, sweep=False)

    def on_multirun_start(self, config: DictConfig, **_: Any) -> None:
        self._refuse_errors(config, sweep=True)
