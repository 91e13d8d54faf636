"""Checks every job of a run or sweep before Hydra starts the first or makes a folder."""

import contextlib
import importlib
import math
import os
from pathlib import Path
from typing import Any

from hydra.core.global_hydra import GlobalHydra
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override, RangeSweep
from hydra.experimental.callback import Callback
from omegaconf import DictConfig, OmegaConf

from gpusim.cli import deferred, jobs, signals, workers
from gpusim.support.checks import InputError
from gpusim.support.files import check_folder

MAX_JOBS = 10_000

until_the_end = contextlib.ExitStack()
"""What a sweep holds until the command ends."""


class Refusal(BaseException):
    """Carries an error out of a callback, where Hydra would turn an Exception into a warning."""


def _size(override: Override) -> float:
    """How many values it has, found without listing a range."""
    sweep = override.value()
    if not isinstance(sweep, RangeSweep):
        return sum(1 for _ in override.sweep_iterator()) if override.is_discrete_sweep() else 1
    start, stop, step = (float(str(each)) for each in (sweep.start, sweep.stop, sweep.step))
    if step == 0 or not math.isfinite(start + stop + step):
        raise InputError(f"{override.input_line} never ends; give finite numbers, and a step that is not 0.")
    if (steps := (stop - start) / step) <= 0:
        raise InputError(f"{override.input_line} names no value; a range leaves out its end.")
    return math.ceil(steps) if steps < 1e15 else steps


def _check_size(overrides: list[Override]) -> None:
    sizes = {override.input_line: _size(override) for override in overrides}
    if (count := math.prod(map(float, sizes.values()))) > MAX_JOBS:
        swept = " ".join(str(line)[:60] for line, size in sizes.items() if size > 1)
        raise InputError(f"{swept} would be {count:.6g} jobs; a sweep has at most {MAX_JOBS}.")


def _sweep_jobs(config: DictConfig) -> list[DictConfig]:
    """One job for each value of each swept key; a job's own start checks their combinations."""
    loader = GlobalHydra.instance().config_loader()
    preset = [f"{key}={value}" for key, value in (config.hydra.sweeper.get("params") or {}).items()]
    parsed = OverridesParser.create(loader).parse_overrides([*preset, *config.hydra.overrides.task])
    overrides = {override.get_key_element(): override for override in parsed}
    _check_size(list(overrides.values()))
    values = {}
    for key, override in overrides.items():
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
    picks = {
        tuple({**first, key: choice}.values()): None for key, choices in ends.items() for choice in choices
    }
    return [loader.load_sweep_config(config, list(job)) for job in picks or [()]]


def _check(config: DictConfig, sweep: bool) -> None:
    folder = Path(config.hydra.sweep.dir if sweep else config.hydra.run.dir)
    check_folder(folder)
    launcher = str(OmegaConf.select(config, "hydra.launcher._target_")).rpartition(".")[2]
    configs = _sweep_jobs(config) if sweep else [config]
    if len({str(job.get("output_dir")) for job in configs}) > 1:
        raise InputError("output_dir cannot be swept: the jobs of a sweep share one folder.")
    with signals.leaving_at_once():
        importlib.import_module("gpusim.cli.settings")
    styles = []
    for job in configs:
        task, settings = jobs.read(job, job.hydra, folder)
        task.check(settings, not sweep or launcher == "BasicLauncher")
        styles += [settings.plot] * (sweep and settings.task == "simulate")
    for style in styles:  # the jobs may run in other processes
        deferred.publish_at_the_end(folder, style)
    if sweep and launcher in ("JoblibLauncher", "LocalLauncher") and os.name == "posix":
        until_the_end.enter_context(workers.guarded(joblib=launcher == "JoblibLauncher"))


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
