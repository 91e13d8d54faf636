"""Turns what users type into what Hydra takes: flags anywhere, paths as text, and their own YAML files."""

import argparse
import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from hydra.core.override_parser.types import Quote, QuotedString

from gpusim.cli import experiments, keys
from gpusim.cli.main import CONF
from gpusim.cli.yaml_files import SUFFIXES, read_mapping, read_text
from gpusim.support.checks import InputError

_SHOWING = {"-h", "--help", "--hydra-help", "-c", "--cfg", "-i", "--info", "-sc", "--shell-completion"}
_WITH_VALUES = ("-c", "--cfg", "-p", "--package", "-i", "--info", "--experimental-rerun")


class Command(NamedTuple):
    arguments: list[str]
    single: bool
    """Whether it is surely one run, with no file that could make it a sweep."""


def _quoted(path: str) -> str:
    if path.startswith(("'", '"')) or "${" in path or path == "null":
        return path
    return QuotedString(path, Quote.single).with_quotes()


def _quote_paths(arguments: Sequence[str], sweep: bool) -> list[str]:
    """Hydra reads an unquoted 1e3 as a number, and refuses brackets, '=' and letters outside ASCII."""
    result = []
    for argument in arguments:
        key, _, value = argument.partition("=")
        if (
            (key in experiments.PATH_KEYS or (key == "code.crc" and "^" in value))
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


def _split(arguments: Sequence[str]) -> tuple[argparse.Namespace, list[str], list[str]]:
    """The flags that matter here, Hydra's other flags, and the overrides."""
    parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False, exit_on_error=False)
    parser.add_argument("--multirun", "-m", action="store_true")
    for name in ("name", "dir", "path"):
        parser.add_argument(f"--config-{name}", f"-c{name[0]}")
    parser.add_argument("-c", dest="cfg")  # or it would pass for the start of -cn
    try:
        known, rest = parser.parse_known_args(arguments)
    except argparse.ArgumentError as error:
        raise InputError(f"Cannot read the {error}.") from None
    flags, overrides = ["--cfg", known.cfg] if known.cfg else [], []
    for before, argument in zip(["", *rest], rest, strict=False):
        if argument.startswith("-") or (before in _WITH_VALUES and "=" not in argument):
            flags.append(argument)
        elif "=" not in argument and argument.lower().endswith(SUFFIXES):
            overrides.append(f"experiment={argument}")
        else:  # every group is in the defaults already, so Hydra would refuse to add it
            added = argument.lstrip("+")
            overrides.append(added if added.partition("=")[0] in keys.groups() else argument)
    return known, flags, overrides


def _primary_config(known: argparse.Namespace) -> tuple[list[str], list[str]]:
    """Flags and overrides for --config-*. A file that is no whole config is read as an experiment."""
    folders = [Path(each).expanduser().absolute() for each in (known.config_path, known.config_dir) if each]
    flags = ["--config-dir", str(folders[-1])] if known.config_dir else []
    name = known.config_name or "config"
    if known.config_path and (folders[0] / "task").is_dir():  # a copy of conf/
        return [*flags, "--config-path", str(folders[0]), "--config-name", name], []
    for folder in folders:
        if not folder.is_dir():
            raise InputError(f"The config folder {folder} does not exist.")
    if known.config_dir and folders[-1].resolve() != CONF.resolve():
        for path in (*folders[-1].glob("*/*.yaml"), *folders[-1].glob("config.yaml")):
            if (CONF / path.relative_to(folders[-1])).is_file() and path.stem != known.config_name:
                keys.warn_once("%s is not read, since gpusim has a file of that name; rename it.", path)
    if not known.config_path and name in ("config", "config.yaml") and not experiments.find(name, *folders):
        return flags, []
    if not (known.config_name or known.config_path):
        return flags, []
    if not (file := experiments.find(name, *(folders or [Path()]))):
        raise InputError(
            f"--config-name {name} is no YAML file in {folders[0] if folders else 'this folder'}."
        )
    defaults = read_mapping(file).get("defaults")
    if known.config_dir and file.suffix == ".yaml" and isinstance(defaults, list) and "config" in defaults:
        return [*flags, "--config-name", name], []
    return flags or (["--config-dir", str(folders[0])] if folders else []), [f"experiment={file}"]


def _values(value: str) -> list[str]:
    return [value] if experiments.find(value, Path()) else [each.strip(" '\"") for each in value.split(",")]


def _experiment(name: str, folders: Sequence[Path]) -> tuple[str, experiments.Flat, bool]:
    """Its name for Hydra, its settings, and whether they are read here and not by Hydra."""
    listed = experiments.find(name, *(folder / "experiment" for folder in folders))
    local = experiments.find(name, Path())
    suffixed = name.lower().endswith(SUFFIXES)
    if listed and not (local and (suffixed or Path(name).is_absolute())):
        if listed.suffix == ".yaml" and re.search(r"(?m)^#\s*@package\s", read_text(listed)):
            if local and local.suffix:
                keys.warn_once("experiment=%s is a preset; for your file, write experiment=%s.", name, local)
            return name, experiments.peek(listed), False
        local = listed
    if not (local or suffixed):
        return name, {}, False
    path = local or Path(name).expanduser()
    flat = experiments.read(path)
    return experiments.store(path, flat), flat, True


def _experiments(value: str, folders: Sequence[Path], given: set[str]) -> tuple[list[str], bool]:
    """The overrides for `experiment=value`, and whether it asks for a sweep."""
    found = {name: _experiment(name, folders) for name in _values(value)}
    overrides = [f"experiment={','.join(stored for stored, _, _ in found.values())}"]
    if not any(ours for _, _, ours in found.values()):
        overrides = [f"experiment={value}"]
    for name, (_, flat, ours) in found.items():  # OmegaConf would put the default in the place of ???
        if ours and (open_keys := [key for key in flat if flat[key] == "???" and key not in given]):
            raise InputError(f"{name} leaves {open_keys[0]} as ???; give it as an argument.")
    if len(found) == 1:
        return overrides, any(experiments.is_sweep(flat) for _, flat, _ in found.values())
    # Hydra sets a sweep up before it reads any of the swept files.
    for name, (_, flat, ours) in found.items():
        if lost := [key for key in flat if key.startswith("hydra.") and key != "hydra.mode"]:
            key = lost[0].removeprefix(experiments.SWEPT)
            if key not in given:
                message = f"In a sweep over experiments, {name} cannot set or sweep {key}; give that as an argument."
                if ours:
                    raise InputError(message)
                keys.warn_once("%s", message)
    for key in sorted({"output_dir", "launcher"} - given):
        values = {str(flat[key]) for _, flat, ours in found.values() if ours and flat.get(key) is not None}
        if len(values) > 1:
            raise InputError(f"The experiments of a sweep share one {key}; give it as an argument.")
        overrides += [f"{key}={each}" for each in values]
    return overrides, False


def prepare(arguments: Sequence[str]) -> Command:
    known, flags, typed = _split(arguments)
    config_flags, primary = _primary_config(known)
    typed = primary + typed
    given = [argument.partition("=")[0] for argument in typed]
    if given.count("experiment") > 1:
        raise InputError("Give one experiment; a file builds on another with `experiment: name` in it.")
    folders = [CONF, *(Path(each).expanduser() for each in (known.config_path, known.config_dir) if each)]
    overrides, implied = [], False
    for argument in typed:
        key, _, value = argument.partition("=")
        if key == "experiment" and value:
            more, sweep = _experiments(value, folders, set(given))
            overrides += more
            implied |= sweep
        elif key == "constructor" and any(suffix in value.lower() for suffix in SUFFIXES):
            overrides.append(f"{key}={','.join(map(experiments.constructor_choice, _values(value)))}")
        else:
            overrides.append(argument)
    implied |= any(each.startswith("launcher=") and each != "launcher=null" for each in overrides)
    # Hydra 1.4 reads hydra.mode from no launcher or experiment, so the flag says it.
    sweep = known.multirun or (implied and "hydra.mode" not in given and not {"-r", "--run"} & set(flags))
    showing = any(flag.partition("=")[0] in _SHOWING for flag in flags)
    if not showing and ("--resolve" in flags or (sweep and {"-r", "--run"} & set(flags))):
        raise InputError("--resolve goes only with --cfg or --help, and --run never with -m.")
    flags += ["--multirun"] * (sweep and not showing)
    single = not (flags or config_flags or any("hydra" in key or key in keys.PRESETS for key in given))
    return Command([*_quote_paths(overrides, sweep), *config_flags, *flags], single)
