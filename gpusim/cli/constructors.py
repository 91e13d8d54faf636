"""The `constructor` section of a config: a built-in one by name, or the user's own by `_target_`."""

from typing import Any, NamedTuple

from hydra.errors import InstantiationException
from hydra.utils import instantiate

from gpusim import checks
from gpusim.checks import InputError
from gpusim.construction.registry import constructor_named
from gpusim.construction.reliability import Constructor


class Choice(NamedTuple):
    constructor: Constructor
    name: str
    options: str
    """What tells it from others of its name, for results.csv and legends."""
    design_ebn0_db: float | None


def _users_own(section: dict[str, Any]) -> Any:
    try:
        return instantiate(section, _convert_="all")
    except InstantiationException as error:
        raise InputError(
            f"Cannot make constructor._target_={section['_target_']}: {error.__cause__ or error}"
        ) from None


def read_constructor(section: dict[str, Any]) -> Choice:
    options = dict(section)
    name, design = str(options.pop("name", "custom")).strip(), options.pop("design_ebn0_db", None)
    if "_target_" in options:
        constructor = _users_own(options)
        if not hasattr(constructor, "reliability"):
            raise InputError(f"constructor._target_={options['_target_']} has no method `reliability`.")
    else:
        constructor = constructor_named(name, **options)
    if "_target_" not in options:  # as the constructor read them, so that mu=64.0 is mu=64
        options = {key: getattr(constructor, key, value) for key, value in options.items()}
    shown = {
        key: value for key, value in options.items() if isinstance(value, int | float | str) and key[0] != "_"
    }
    words = [
        getattr(constructor, "label", " ".join(f"{key}={value}" for key, value in sorted(shown.items())))
    ]
    if design is not None:
        design = checks.decibels("constructor.design_ebn0_db", design)
        words.append(f"designed at {design:.9g} dB")
    return Choice(constructor, name, " ".join(" ".join(words).split()), design)
