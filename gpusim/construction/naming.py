"""A constructor with the words by which results know it, the same from Python as from the command line."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from gpusim.channels.levels import Level
from gpusim.construction.approximate_phi import SegmentedPhi
from gpusim.construction.registry import PHIS, as_constructor, constructor_named, settings_of
from gpusim.construction.reliability import Constructor
from gpusim.support.checks import InputError
from gpusim.support.identity import digest_of

_DESIGNED_AT = {"ebn0_db": "{:.9g} dB", "esn0_db": "Es/N0 {:.9g} dB", "probability": "p = {:.9g}"}


class Choice(NamedTuple):
    constructor: Constructor
    name: str
    label: str
    """What tells it from others of its name, for results.csv and legends."""
    digest: str = ""
    """Of a user's function or object."""

    @property
    def is_file(self) -> bool:
        return getattr(self.constructor, "reads_a_file", False)

    @property
    def needs_channel(self) -> bool:
        return not self.is_file and getattr(self.constructor, "needs_channel", True)

    @property
    def follows_positions(self) -> bool:
        """Whether its order depends on each position's own law."""
        return self.needs_channel and hasattr(self.constructor, "reliability_for")

    def options(self, design_level: Level | None) -> str:
        fixed = (
            f"designed at {_DESIGNED_AT[design_level.axis].format(design_level.value)}"
            if design_level
            else ""
        )
        return " ".join(f"{self.label} {fixed}".split())


def _label(constructor: Constructor, settings: Mapping[str, Any]) -> str:
    shown = (item for item in sorted(settings.items()) if isinstance(item[1], int | float | str))
    return str(getattr(constructor, "label", " ".join(f"{k}={v}" for k, v in shown if k[0] != "_")))


def users_choice(given: object, name: str, settings: Mapping[str, Any]) -> Choice:
    constructor = as_constructor(given)
    return Choice(constructor, name, _label(constructor, settings), digest_of(constructor))


def chosen(given: object, options: Mapping[str, Any]) -> Choice:
    """From a name and its settings, an approximation of phi, or an object with a method `reliability`."""
    if isinstance(given, str):
        constructor = constructor_named(given, **options)
        keys = settings_of(given)
        settings = {key: getattr(constructor, key, options.get(key)) for key in keys}  # mu=64.0 is mu=64
        return Choice(constructor, given, _label(constructor, settings))
    if options:
        raise InputError(f"{', '.join(options)} can be set only for a constructor that is given by name.")
    if isinstance(given, Choice):
        return given
    for name, phi in PHIS.items():
        if given is phi:
            return chosen(name, {})
    if isinstance(given, SegmentedPhi):
        return users_choice(given, "segments", {})
    if hasattr(given, "reliability"):
        return users_choice(given, type(given).__name__, {})
    named: Any = given if hasattr(given, "__qualname__") else type(given)
    return users_choice(given, "python", {"phi": f"{named.__module__}.{named.__qualname__}"})
