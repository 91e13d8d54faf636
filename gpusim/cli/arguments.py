"""Smooths Hydra's override grammar: paths stay text, and its errors become one line."""

import difflib
import hashlib
import os
import re
from collections.abc import Sequence
from pathlib import Path

import yaml
from hydra.core.config_store import ConfigStore
from hydra.core.override_parser.types import Quote, QuotedString
from hydra.errors import MissingConfigException, OverrideParseException
from omegaconf import DictConfig, OmegaConf

from gpusim.support import text
from gpusim.support.checks import InputError

_MAX_CONFIG_BYTES = 2**20
_PATH_KEYS = ("output_dir", "constructor.path", "plot.inputs")
_OWNERS = {"path": "file", "kind": "file", "base": "file", "mu": "tal_vardy", "bins": "de", "phi": "python"}


def _quoted(path: str) -> str:
    if path.startswith(("'", '"')) or "${" in path or path == "null":
        return path
    return QuotedString(path, Quote.single).with_quotes()


def quote_paths(arguments: Sequence[str]) -> list[str]:
    """Hydra reads an unquoted 1e3 as a number, and refuses brackets, '=' and letters outside ASCII."""
    sweep = not {"-m", "--multirun"}.isdisjoint(arguments)
    result = []
    for argument in arguments:
        key, _, value = argument.partition("=")
        if (
            (key in _PATH_KEYS or (key == "code.crc" and "^" in value))
            and value
            and not value.startswith(("'", '"', "['", '["'))
        ):
            if key == "plot.inputs" and value.startswith("[") and value.endswith("]"):
                value = (
                    f"[{','.join(_quoted(path.strip()) for path in value[1:-1].split(',') if path.strip())}]"
                )
            elif key == "constructor.path" and sweep:
                value = ",".join(map(_quoted, value.split(",")))
            else:
                value = _quoted(value)
            argument = f"{key}={value}"
        result.append(argument)
    return result


def _stored_config(value: str) -> str:
    if not value.endswith((".yaml", ".yml")):
        return value
    path = Path(value).expanduser()
    content = text.decode(text.read_bytes(path, _MAX_CONFIG_BYTES), path)
    try:
        config = OmegaConf.create(content)
    except yaml.YAMLError as error:
        raise InputError(f"{path} is not YAML: {' '.join(str(error).split())}") from None
    if not isinstance(config, DictConfig):
        raise InputError(f"{path} must hold a constructor's settings as key: value.")
    name = f"file_{hashlib.sha256(os.fsencode(path)).hexdigest()[:8]}"
    ConfigStore.instance().store(
        name, OmegaConf.merge({"name": path.stem, "design_ebn0_db": None}, config), "constructor"
    )
    return name


def store_constructor_files(arguments: Sequence[str]) -> list[str]:
    """Lets `constructor=` name a YAML file anywhere, as well as one on Hydra's search path."""
    result = []
    for argument in arguments:
        key, _, value = argument.partition("=")
        if key == "constructor":
            argument = f"{key}={','.join(map(_stored_config, [value] if Path(value).is_file() else value.split(',')))}"
        result.append(argument)
    return result


def explain(error: BaseException) -> str:
    cause: BaseException | None = error
    while cause and not isinstance(cause, InputError):
        cause = cause.__cause__
    if cause:
        return str(cause)
    if isinstance(error, MissingConfigException) and error.options and error.missing_cfg_file:
        group, _, name = error.missing_cfg_file.rpartition("/")
        close = difflib.get_close_matches(name.lower(), error.options, n=1)
        return f"{group}={name} is unknown; choose from {', '.join(error.options)}." + (
            f" Did you mean {close[0]}?" if close else ""
        )
    lines = [line.strip() for line in str(error).splitlines() if line.strip()] or [type(error).__name__]
    if isinstance(error, OverrideParseException):
        return f"Cannot read the argument {error.override}: {lines[0]}. Write key=value."
    if key := re.match(r"Could not override '(.+)'\.$", lines[0]):
        if owner := _OWNERS.get(key[1].removeprefix("constructor.")):
            return f"{key[1]} belongs to constructor={owner}; choose that too."
        return f"{key[1]} is not a setting here; --help lists those of the chosen task, code and constructor."
    if key := re.match(r"Ambiguous value for argument '(.+?)=(.+)'", lines[0]):
        return f"{key[1]}={key[2]} names several values; add -m to run a job for each."
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}." if error.filename else f"{error.strerror}."
    if isinstance(error, MemoryError):
        return f"Out of memory ({lines[0]})."
    return "\n".join(lines) if isinstance(error, RuntimeError) else " ".join(lines[:2])
