"""An error as one line that names the cause and the way out."""

import difflib
import re

import yaml
from hydra.errors import HydraException, MissingConfigException, OverrideParseException
from omegaconf.errors import OmegaConfBaseException

from gpusim.cli import keys
from gpusim.support.checks import InputError

OF_INPUT = (InputError, HydraException, OmegaConfBaseException, yaml.YAMLError, UnicodeDecodeError)
_EXTRAS = {"joblib": "joblib", "submitit_local": "slurm", "submitit_slurm": "slurm"}


def _unknown_choice(path: str, options: list[str]) -> str:
    group, _, name = path.rpartition("/")
    if group == "hydra/launcher" and name in _EXTRAS:
        return (
            f"This launcher needs the extra `{_EXTRAS[name]}`: pip install '.[{_EXTRAS[name]}]' in the clone."
        )
    options = [option for option in options if not re.fullmatch(r"file_[0-9a-f]{8}", option)]
    close = difflib.get_close_matches(name.lower(), options, n=1)
    files = ", or give a YAML file's path" if group in ("experiment", "constructor") else ""
    return f"{group}={name} is unknown; choose from {', '.join(options)}{files}." + (
        f" Did you mean {close[0]}?" if close else ""
    )


def explain(error: BaseException) -> str:
    cause: BaseException | None = error
    while cause and not isinstance(cause, InputError):
        cause = cause.__cause__
    if cause:
        return str(cause)
    if isinstance(error, MissingConfigException) and error.options and error.missing_cfg_file:
        return _unknown_choice(error.missing_cfg_file, list(error.options))
    if isinstance(error, yaml.YAMLError):
        return f"A config file is not YAML: {' '.join(str(error).split())}"
    if isinstance(error, UnicodeDecodeError):
        return f"A file is not UTF-8 ({error}); experiment=PATH reads settings in any encoding."
    text = str(error) or str(error.__cause__ or "")
    lines = [line.strip() for line in text.splitlines() if line.strip()] or [type(error).__name__]
    if isinstance(error, OverrideParseException):
        return f"Cannot read the argument {error.override}: {lines[0]}. Write key=value."
    if key := re.match(r"Could not override '(.+)'\.$", lines[0]):
        return keys.describe(key[1], lines[-1].partition("=")[2])
    if key := re.match(r"(?:Ambiguous value for argument|Sweep parameters) '(.+?)=(.+)'", lines[0]):
        return f"{key[1]}={key[2]} names several values; add -m to run a job for each."
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}." if error.filename else f"{error.strerror}."
    if isinstance(error, MemoryError):
        return f"Out of memory ({lines[0]})."
    return "\n".join(lines) if isinstance(error, RuntimeError) else " ".join(lines[:2])
