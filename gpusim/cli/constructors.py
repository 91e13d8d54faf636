"""The `constructor` section of a config: a built-in one by name, or the user's own."""

import dataclasses
import sys
from pathlib import Path
from typing import Any

from hydra.errors import InstantiationException
from hydra.utils import get_object, instantiate

from gpusim.channels.levels import AXES
from gpusim.construction.approximate_phi import Segment, SegmentedPhi
from gpusim.construction.naming import chosen, users_choice
from gpusim.construction.registry import as_constructor
from gpusim.construction.reliability import Constructor
from gpusim.support import checks
from gpusim.support.checks import InputError


def _users_own(section: dict[str, Any]) -> Constructor:
    key = "_target_" if "_target_" in section else "phi"
    if not section[key]:
        raise InputError(f"constructor.{key} must name a Python object, as in my_module.my_phi.")
    if str(Path.cwd()) not in sys.path:  # where `python -m` finds it; a launcher's processes need telling
        sys.path.append(str(Path.cwd()))
    try:
        given = instantiate(section, _convert_="all") if key == "_target_" else get_object(section["phi"])
    except (InstantiationException, ImportError, ValueError) as error:
        raise InputError(
            f"Cannot load constructor.{key}={section[key]}: {error.__cause__ or error}"
        ) from None
    return as_constructor(given() if isinstance(given, type) else given)


def _segmented(section: dict[str, Any]) -> Constructor:
    fields = [field.name for field in dataclasses.fields(Segment)]
    for key in section:
        checks.one_of("the constructor's key", key, ("segments", "shortcut"))
    segments, shortcut = section["segments"], section.get("shortcut")
    if not isinstance(segments, list) or not all(isinstance(segment, dict) for segment in segments):
        raise InputError(
            f"constructor.segments must be a list of mappings with the keys {', '.join(fields)}."
        )
    if shortcut is not None and not (isinstance(shortcut, list) and len(shortcut) == 2):
        raise InputError(f"constructor.shortcut={shortcut} must be [tau, offset] or null.")
    known = [
        {checks.one_of("a segment's key", k, fields): v for k, v in each.items() if v is not None}
        for each in segments
    ]
    return as_constructor(
        SegmentedPhi([Segment(**each) for each in known], (shortcut[0], shortcut[1]) if shortcut else None)
    )


def read_constructor(section: dict[str, Any]) -> dict[str, Any]:
    """As keywords of `Design`."""
    options = dict(section)
    name = str(options.pop("name", "custom")).strip()
    design_point = {f"design_{axis}": options.pop(f"design_{axis}", None) for axis in AXES}
    if "segments" in options:
        choice = users_choice(_segmented(options), name, options)
    elif "_target_" in options or "phi" in options:
        choice = users_choice(_users_own(options), name, options)
    else:
        choice = chosen(name, options)
    return {"constructor": choice, **design_point}
