"""One job: from its config to its task, in the command's process or a launcher's."""

import contextlib
import importlib
import re
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, Any

import hydra.utils
from hydra.core.hydra_config import HydraConfig
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf

from gpusim.cli import console, keys, workers

if TYPE_CHECKING:
    from gpusim.cli.settings import Settings

in_command = False
"""False in a launcher's worker, which imports this module anew."""


def _folder(given: Any, default: Any) -> Any:
    return default if given is None else str(Path(str(given)).expanduser())


# OmegaConf 2.4, which comes with Hydra 1.4, gives the old name back to the new function.
_register: Any = OmegaConf.register_new_resolver if hydra.__version__ < "1.4" else OmegaConf.register_resolver
_register("gpusim.folder", _folder, replace=True)


def _allowing_targets(config: dict[str, Any]) -> contextlib.AbstractContextManager[object]:
    """Hydra 1.4 loads only the classes that it is told of: here, those that the user names."""
    targets = re.findall(r"'_target_': '([\w.]+)'", str(config))
    allow = getattr(hydra.utils, "execution_whitelist", None)
    return allow(targets) if allow and targets else contextlib.nullcontext()


def read(config: DictConfig, job: Any, folder: Path, sweep: Any = None) -> tuple[ModuleType, "Settings"]:
    """The task and its settings. `job` is Hydra's own part of the config."""
    from gpusim.cli.settings import read_settings  # NumPy and SciPy, which --help does without

    own: Any = OmegaConf.to_container(OmegaConf.masked_copy(config, [str(k) for k in config if k != "hydra"]))
    keys.conform(own, job.runtime.choices, list(job.overrides.task))
    conformed = OmegaConf.create(own)
    OmegaConf.copy_cache(config, conformed)  # so that ${now:...} is the same throughout
    typed = {str(argument).lstrip("+").partition("=")[0] for argument in job.overrides.task}
    with _allowing_targets(own):
        settings = read_settings(conformed, folder, sweep, typed)
    return importlib.import_module(f"gpusim.cli.tasks.{settings.task}"), settings


def _run(config: DictConfig) -> None:
    job = HydraConfig.get()
    sweep = job.mode == RunMode.MULTIRUN
    folder = Path(job.sweep.dir if sweep else job.runtime.output_dir)
    task, settings = read(config, job, folder, job if sweep else None)
    if sweep:  # the preflight saw each swept value, but not each combination
        task.check(settings, here=False)
    task.run(settings)


def run(config: DictConfig) -> None:
    console.start_logging()
    return _run(config) if in_command else workers.run_in_worker(lambda: _run(config))
