"""The settings that the decoders with a fixed-point form share."""

import dataclasses
from dataclasses import dataclass, field

from gpusim.decoders.fixed_point import FixedPoint
from gpusim.decoders.nodes import Rules
from gpusim.decoders.polar_method import PolarMethod
from gpusim.support.checks import InputError


@dataclass(frozen=True)
class QuantisedMethod(PolarMethod):
    """With no width set it is float32. Its oracle gets whole numbers, and must add them by `rules.variable_node`."""

    channel_bits: int | None = field(default=None, kw_only=True)
    fraction_bits: int | None = field(default=None, kw_only=True)
    internal_bits: int | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        if not (fixed := self.fixed_point):
            return
        widths = dataclasses.asdict(fixed)
        if self.exact:
            given = next(name for name in widths if getattr(self, name) is not None)
            raise InputError(
                f"decoder.{given}={getattr(self, given)} asks for fixed point, which is min-sum alone; "
                "set it to null, or decoder.check_node=min_sum."
            )
        vars(self).update(widths)  # so that a curve is the same whichever of them were left to follow

    @property
    def fixed_point(self) -> FixedPoint | None:
        widths = self.channel_bits, self.fraction_bits, self.internal_bits
        return None if all(width is None for width in widths) else FixedPoint.of(*widths)

    @property
    def rules(self) -> Rules:
        return fixed.rules if (fixed := self.fixed_point) else super().rules
