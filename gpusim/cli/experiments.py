"""Users' own YAML files, as choices that Hydra can compose: an experiment, or a constructor."""

import hashlib
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml
from hydra.core.config_store import ConfigStore
from omegaconf import DictConfig, OmegaConf

from gpusim.cli import keys
from gpusim.cli.main import CONF
from gpusim.cli.yaml_files import SUFFIXES, Several, not_yaml, read_mapping, read_text
from gpusim.support.checks import InputError

PATH_KEYS = ("output_dir", "constructor.path", "plot.inputs", "task.other")
SWEPT = "hydra.sweeper.params."
_MAX_BASES = 8

Flat = dict[str, Any]
"""Settings by dotted key. A group's key holds its choice."""


def _store(group: str, path: Path, node: Any, package: str | None = None) -> str:
    name = f"file_{hashlib.sha256(ascii((path, node)).encode()).hexdigest()[:8]}"
    if f"{name}.yaml" not in ConfigStore.instance().repo.get(group, {}):
        ConfigStore.instance().store(name, node, group, package)
    return name


def _store_constructor(path: Path, section: Any) -> str:
    return _store("constructor", path, OmegaConf.merge({"name": path.stem, "design_ebn0_db": None}, section))


def constructor_choice(value: str) -> str:
    """Lets `constructor=` name a YAML file anywhere, as well as one on Hydra's search path."""
    if not value.lower().endswith(SUFFIXES):
        return value
    path = Path(value).expanduser()
    try:
        config = OmegaConf.create(read_text(path))
    except yaml.YAMLError as error:
        raise not_yaml(path, error) from None
    except (AssertionError, OSError):  # OmegaConf's answer to a lone number
        config = None
    if not isinstance(config, DictConfig):
        raise InputError(f"{path} must hold a constructor's settings as key: value.")
    return _store_constructor(path, config)


def find(name: str, *folders: Path) -> Path | None:
    """The first file of that name, with or without its ending."""
    paths = (folder / Path(name + suffix).expanduser() for folder in folders for suffix in (*SUFFIXES, ""))
    return next((path for path in paths if os.path.isfile(path)), None)  # noqa: PTH113 (no error if too long)


def _leaves(section: dict[Any, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in section.items():
        if isinstance(value, dict):
            yield from _leaves(value, f"{prefix}{key}.")
        elif value is not None or not keys.is_section(f"{prefix}{key}"):  # its lines are commented out
            yield f"{prefix}{key}", value


def _own(path: Path, mapping: dict[str, Any]) -> Flat:
    flat: Flat = {}
    for key, value in _leaves(mapping):
        if key in flat:
            raise InputError(f"{path} sets {key} twice.")
        flat[key] = value
    section = {key[12:]: value for key, value in flat.items() if key.startswith("constructor.")}
    name = section.get("name")
    labelled = isinstance(name, str) and name not in keys.choices("constructor") and len(section) > 1
    if "constructor" not in flat and (labelled or "_target_" in section):
        flat = {key: value for key, value in flat.items() if not key.startswith("constructor.")}
        flat["constructor"] = _store_constructor(path, _nested(section, path))
    for group in keys.groups():
        if group not in flat and f"{group}.name" in flat:
            flat[group] = flat.pop(f"{group}.name")
    return flat


def read(path: Path, depth: int = 0) -> Flat:
    """A file's settings, over those of the files that it builds on by `experiment:` or Hydra's `defaults:`."""
    if depth > _MAX_BASES:
        raise InputError(f"{path} builds on itself, or on a chain of over {_MAX_BASES} files.")
    mapping = read_mapping(path)
    entries = mapping.pop("defaults", None) or []
    if not isinstance(entries, list):
        raise InputError(f"{path}: defaults must be a list, as in `- override /decoder: scl`.")
    own = _own(path, mapping)
    layers: list[Flat] = []
    for entry in [
        {"experiment": own.pop("experiment", None)},
        *entries,
        *["_self_"] * ("_self_" not in entries),
    ]:
        for key, value in entry.items() if isinstance(entry, dict) else [("experiment", entry)]:
            group = str(key).removeprefix("override ").strip(" /")
            if value == "_self_":
                layers.append(own)
            elif group != "experiment":
                layers.append({group if group in keys.groups() else f"/{group}": value})
            elif value not in (None, "config", "/config"):
                name = str(value).removeprefix("/experiment/")
                beside = [path.parent] * (find(name, path.parent) != path)
                if not (base := find(name, *beside, CONF / "experiment")):
                    raise InputError(
                        f"{path} builds on {value}, which is no other file beside it nor a preset."
                    )
                layers.append(read(base, depth + 1))
    flat: Flat = {}
    for layer in layers:
        flat = {key: value for key, value in flat.items() if key.removeprefix(SWEPT) not in layer}
        flat |= dict(_with_sweeps(layer))
    return flat


def peek(path: Path) -> Flat:
    """The keys of a file that Hydra composes itself."""
    return dict(_leaves(read_mapping(path)))


def _with_sweeps(flat: Flat) -> Iterator[tuple[str, Any]]:
    for key, value in flat.items():
        if key in keys.groups() and isinstance(value, list):
            value = Several(",".join(map(str, value)))
        if key == "constructor" and isinstance(value, str):
            value = type(value)(",".join(constructor_choice(each.strip()) for each in value.split(",")))
        if isinstance(value, Several) and key not in PATH_KEYS and not key.startswith("hydra."):
            key = SWEPT + key
        yield key, value


def is_sweep(flat: Flat) -> bool:
    launched = flat.get("launcher") or flat.get("hydra.mode") == "MULTIRUN"
    return bool(launched) or any(key.startswith(SWEPT) for key in flat)


def _bare(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _bare(each) for key, each in value.items()}
    if isinstance(value, list):
        return [_bare(each) for each in value]
    return str(value) if isinstance(value, Several) else value


def _nested(flat: Flat, path: Path) -> dict[str, Any]:
    node: dict[str, Any] = {}
    for key, value in flat.items():
        *parents, last = (
            [*SWEPT.split(".")[:-1], key[len(SWEPT) :]] if key.startswith(SWEPT) else key.split(".")
        )
        section = node
        for parent in parents:
            section = section.setdefault(parent, {}) if isinstance(section, dict) else section
        if not isinstance(section, dict) or last in section:
            raise InputError(f"{path}: {key} clashes with another key; a section cannot have a value too.")
        section[last] = _bare(value)
    return node


def store(path: Path, flat: Flat) -> str:
    """The name under which the settings are a choice of `experiment`."""
    chosen = {key: value for key, value in flat.items() if key in keys.groups() or key.startswith("/")}
    node = _nested({key: value for key, value in flat.items() if key not in chosen}, path)
    overrides = [
        {f"override /{key.lstrip('/')}": None if value is None else str(value)}
        for key, value in chosen.items()
    ]
    return _store("experiment", path, {"defaults": ["_self_", *overrides], **node}, "_global_")
