"""Asks any constructor, ours or a user's, about any positions."""

import dataclasses
from typing import Any

import numpy as np

from gpusim.channels.levels import Level
from gpusim.construction.estimates import standard_estimates
from gpusim.construction.positions import PositionLaws
from gpusim.construction.reliability import Reliability
from gpusim.support.checks import InputError


def reliability_from(constructor: Any, positions: PositionLaws, level: Level) -> Reliability:
    """With no `reliability_for` it ranks for the mean channel; unless that is the true one, we make the estimates."""
    length, unequal = positions.length, hasattr(constructor, "reliability_for")
    result = (
        constructor.reliability_for(positions)
        if unequal
        else constructor.reliability(positions.mean_channel, length)
    )
    if not isinstance(result, Reliability) or {result.score.shape, result.log10_pe.shape} != {(length,)}:
        raise InputError(f"The constructor must return a Reliability of {length} subchannels.")
    if np.isnan(result.score).any() or np.isnan(result.log10_pe).any():
        raise InputError(f"The constructor gave NaN for some subchannels at {level.axis}={level.value}.")
    if unequal or positions.is_plain:
        return result
    return dataclasses.replace(standard_estimates(positions), score=result.score)
