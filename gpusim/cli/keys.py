"""The real keys, their defaults and their owners, all read from conf/; and what to say of any other key."""

import difflib
import functools
import logging
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from gpusim.cli.main import CONF
from gpusim.cli.yaml_files import SUFFIXES, read_mapping
from gpusim.support.checks import InputError

PRESETS = ("experiment", "launcher")
"""The groups whose files set other groups' keys, and have none of their own."""

# What papers and other simulators call a thing, where spelling gives no hint.
_SYNONYMS = {
    "n": "length",
    "k": "info_bits",
    "l": "list_size",
    "r": "rate",
    "snr": "ebn0_db",
    "snrdb": "ebn0_db",
    "ebno": "ebn0_db",
}

warn_once = functools.cache(logging.getLogger(__name__).warning)


def _with_includes(path: Path) -> dict[str, Any]:
    own = read_mapping(path)
    merged: dict[str, Any] = {}
    for entry in own.pop("defaults", ()):
        if isinstance(entry, str) and (included := path.parent / f"{entry}.yaml").is_file():
            merged |= _with_includes(included)
    return merged | own


@functools.cache
def _primary() -> dict[str, Any]:
    return read_mapping(CONF / "config.yaml")


def groups() -> dict[str, str | None]:
    """Each group, with its default choice."""
    entries = [entry for entry in _primary()["defaults"] if isinstance(entry, dict)]
    return {group: choice for entry in entries for group, choice in entry.items() if "/" not in group}


@functools.cache
def choices(group: str) -> dict[str, dict[str, Any]]:
    return {path.stem: _with_includes(path) for path in sorted((CONF / group).glob("*.yaml"))}


def _plain() -> dict[str, Any]:
    return {key: value for key, value in _primary().items() if key not in ("defaults", "hydra")}


def defaults(key: str, section: Mapping[str, Any]) -> dict[str, Any]:
    """Of a section's keys; in a group, of its choice's; for "", of the top level's."""
    if not key:
        return _plain()
    return choices(key).get(str(section.get("name")), {}) if key in groups() else _plain()[key]


def is_section(key: str) -> bool:
    return key == "hydra" or isinstance(_plain().get(key), dict) or bool(groups().get(key))


def _dotted(section: Mapping[str, Any], prefix: str = "") -> Iterator[str]:
    for key, value in section.items():
        yield f"{prefix}{key}"
        if isinstance(value, dict):
            yield from _dotted(value, f"{prefix}{key}.")


@functools.cache
def _owners() -> dict[str, list[str]]:
    """Every key, with the choices of its group that have it; none for a key outside the groups."""
    owners: dict[str, list[str]] = {key: [] for key in (*groups(), *_dotted(_plain()))}
    for group in groups():
        for choice, section in ({} if group in PRESETS else choices(group)).items():
            for key in _dotted(section, f"{group}."):
                owners.setdefault(key, []).append(choice)
    return owners


def _nearest(key: str) -> str | None:
    def bare(name: str) -> str:
        return re.sub(r"[\W_]", "", name.lower())

    section, _, leaf = key.rpartition(".")
    leaf = bare(_SYNONYMS.get(bare(leaf), leaf))

    def likeness(real: str) -> float:
        real_section, _, real_leaf = real.rpartition(".")
        pairs = [(leaf, bare(real_leaf))] + [(bare(key), bare(real))] * (section != real_section)
        return max(difflib.SequenceMatcher(None, *pair).ratio() for pair in pairs) + 0.05 * (
            section == real_section
        )

    best = max(_owners(), key=likeness)
    return best if likeness(best) >= 0.6 else None


def describe(key: str, value: object = None) -> str:
    """Why a key is no setting of this job."""
    if owners := _owners().get(key):
        return f"{key} belongs to {key.partition('.')[0]}={' or '.join(owners)}."
    if str(value).lower().endswith(SUFFIXES):
        return f"{key} is not a setting. Did you mean experiment={value}?"
    near = None if key in _owners() else _nearest(key)
    return f"{key} is not a setting" + (f". Did you mean {near}?" if near else "; --help lists them.")


def _conform(section: dict[Any, Any], real: dict[str, Any], prefix: str, kept: set[str]) -> None:
    for key, value in list(section.items()):
        if key in real or any(f"{each}.".startswith(f"{prefix}{key}.") for each in kept):
            if isinstance(value, dict) and isinstance(real.get(key), dict) and real[key]:
                _conform(value, real[key], f"{prefix}{key}.", kept)
            continue
        warn_once("%s It is ignored.", describe(f"{prefix}{key}", value))
        del section[key]
    for key, default in real.items():  # a copy of an older conf/ lacks the newer keys
        section.setdefault(key, default)


def _take_defaults(section: dict[str, Any], of_its_file: Mapping[str, Any], arguments: Sequence[str]) -> None:
    """`decoder.name=scl` renames the section of sc.yaml, whose own defaults, such as a list of 1, must not stay."""
    typed = {argument.lstrip("+").partition("=")[0] for argument in arguments}
    for key, default in of_its_file.items():
        if key != "name" and key in section and section[key] == default and f"decoder.{key}" not in typed:
            del section[key]


def conform(config: dict[str, Any], chosen: Mapping[str, Any], arguments: Sequence[str]) -> None:
    """Leaves a job's unresolved config with the keys of its choices, and warns of each that it takes out."""
    kept = set(re.findall(r"\$\{\s*(?:oc\.select:\s*)?([\w.]+)", str(config)))  # a user's own variables
    real = _plain()
    for group, default in groups().items():
        if group in PRESETS:
            if group in config:
                raise InputError(f"The {group}'s file needs `# @package _global_` as its first line.")
            continue
        section = config.setdefault(group, dict(choices(group).get(str(default), {})))
        if not isinstance(section, dict):
            raise InputError(
                f"`{group}: {section}` chooses nothing in a file that Hydra reads; "
                f"give the file's path as experiment=, or write `- override /{group}: {section}` under defaults."
            )
        real[group] = choices(group).get(str(section.get("name")), {})
        if group == "decoder" and section.get("name") != chosen.get(group):
            _take_defaults(section, choices(group).get(str(chosen.get(group)), {}), arguments)
        if "_target_" in section or (group == "constructor" and chosen.get(group) not in choices(group)):
            real[group] = {}  # the keys of a user's class are its own
    # Added on purpose, phi or segments makes any constructor the user's own.
    added = (argument.lstrip("+").partition("=")[0] for argument in arguments if argument.startswith("+"))
    kept |= {key for key in added if key.startswith("constructor.") and key in _owners()}
    _conform(config, real, "", kept)
