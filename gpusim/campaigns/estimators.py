"""Which estimator a point gets."""

from gpusim.channels.medium import Medium
from gpusim.codes.code import Shape
from gpusim.simulation.setup import Setup
from gpusim.support import checks

ESTIMATORS = ("plain", "rare")
LAST_PLAIN_BLER = 3e-3
"""Under estimator=rare, the points of `auto` are plain up to the first below this. Weights then cost less."""
RARE_BLER_FLOOR = 1e-12


def checked_estimator(name: object, shape: Shape, medium: Medium) -> str:
    if checks.one_of("estimator", name, ESTIMATORS) == "rare":
        from gpusim.simulation.rare.setup import check_rare  # a plain run does not wait for its imports

        check_rare(shape, medium)
    return str(name)


def setup_kind(estimator: str) -> type[Setup]:
    if estimator == "plain":
        return Setup
    from gpusim.simulation.rare.setup import RareSetup

    return RareSetup


def floor_notes(setup: Setup) -> dict[str, float]:
    from gpusim.simulation.rare import setup as rare

    return rare.floor_notes(setup)
