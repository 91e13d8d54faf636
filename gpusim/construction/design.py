"""From a constructor and a code's dimensions to the code at each point."""

import copy
import dataclasses
import functools
from collections.abc import Callable
from typing import Any

from gpusim.channels.levels import Level
from gpusim.channels.medium import Medium
from gpusim.codes.code import Shape
from gpusim.codes.crc import Crc, parse_crc
from gpusim.codes.polar.code import MAX_LENGTH, PolarCode, check_payload
from gpusim.codes.polar.pre_transform import check_convolved_length, parse_convolution
from gpusim.construction.asking import reliability_from
from gpusim.construction.design_point import ceiling_under_block_fading, check_design_axis, given_level
from gpusim.construction.designed import Designed
from gpusim.construction.estimates import has_sc_bound, standard_estimates, with_outage
from gpusim.construction.lengths import matching_for, matching_of_file, warn_once
from gpusim.construction.naming import chosen
from gpusim.construction.positions import Placement, PositionLaws
from gpusim.construction.reliability import Reliability, log10_sum
from gpusim.support import checks
from gpusim.support.checks import InputError


class Design:
    """A family of polar codes: a new one at each point, or with a design point the same one at all.

    Args:
        length: the bits sent; any number.
        info_bits: the payload; CRC bits come on top.
        constructor: a name, an approximation of phi, or an object with a method `reliability(channel, length)`.
        channel, modulation, demapper, coherence: by default BPSK on AWGN.
        design_ebn0_db, design_esn0_db, design_probability: the design point, by one of them.
        rate_matching: "auto", "shorten", "puncture" or "repeat".
        convolution: makes PAC codes, with these taps in octal digits.
        options: a named constructor's own settings, as in its config: `mu=64`, `path="code.pc"`.
    """

    def __init__(
        self,
        length: int,
        info_bits: int,
        *,
        constructor: object = "aga4",
        crc: str | int | Crc | None = None,
        channel: str | Callable[..., Any] | None = None,
        modulation: str | None = None,
        demapper: str | None = None,
        coherence: int | None = None,
        design_ebn0_db: float | None = None,
        design_esn0_db: float | None = None,
        design_probability: float | None = None,
        rate_matching: str = "auto",
        systematic: bool = False,
        convolution: int | str | None = None,
        **options: object,
    ) -> None:
        self._choice, self.crc = chosen(constructor, options), parse_crc(crc)
        self.length = checks.whole_number("code.length", length, 2, MAX_LENGTH)
        self.info_bits = check_payload(info_bits, self.length, self.crc)
        self._count, self.constructor = self.info_bits + self.crc.width, self._choice.constructor
        self.matching = matching_for(self.length, self._count, rate_matching, self._choice)
        self.systematic = checks.truth("code.systematic", systematic)
        self.convolution = None if convolution is None else parse_convolution(convolution)
        if self.convolution:
            check_convolved_length(self.matching.mother_length)
            if self.systematic:
                raise InputError("A code has at most one of code.systematic and code.convolution.")
        self.design_level = given_level(
            "constructor.design_",
            ebn0_db=design_ebn0_db,
            esn0_db=design_esn0_db,
            probability=design_probability,
        )
        self.medium = Medium.given(
            "awgn" if channel is None else channel,
            modulation=modulation,
            demapper=demapper,
            coherence=coherence,
        )
        if channel is not None:  # or it may yet be put on the channel that its design point is meant for
            check_design_axis(self.design_level, self.medium)
        self._fit(rate_matching == "auto")

    def _fit(self, auto: bool) -> None:
        if fitted := getattr(self.constructor, "fitted", None):
            sent = {"sent": self.length} if self._choice.is_file else {}
            self.constructor = fitted(self.matching.mother_length, self._count, **sent)
        given: Any = self.constructor
        self.source = str(getattr(given, "path", ""))
        self.digest: str = self._choice.digest or getattr(given, "digest", "")
        if self.design_level and not self._choice.needs_channel:
            axis, name = self.design_level.axis, self._choice.name
            warn_once("constructor.design_%s does not change the code of constructor=%s.", axis, name)
        if self._choice.is_file and self.shape.mapped:
            self.matching = matching_of_file(self.matching, auto, given.order, given.unfrozen, self.source)
            # Skipping positions reaches further into an ordering. Its code is the same on any channel.
            self.digest = self._code_from(self._ranked(Level(self.medium.axes[0], 0.1))[0]).fingerprint[:12]

    def __repr__(self) -> str:
        shown = self.described | self.medium.described
        return f"Design({', '.join(f'{key}={value!r}' for key, value in shown.items() if value)})"

    @property
    def rate(self) -> float:
        return self.info_bits / self.length

    @property
    def shape(self) -> Shape:
        features = self.matching.mode != "none", bool(self.convolution), self.systematic
        return Shape("polar", self.length, self.matching.mother_length, self.crc, *features)

    @property
    def described(self) -> dict[str, object]:
        optional = {
            "rate_matching": self.shape.mapped and self.matching.mode,
            "systematic": self.systematic,
            "convolution": self.convolution,
        }
        return {
            **{"code": "pac" if self.convolution else "polar", "constructor": self._choice.name},
            **{"options": self._choice.options(self.design_level), "length": self.length},
            **{"info_bits": self.info_bits, "crc": self.crc.name},
            **{key: value for key, value in optional.items() if value},
        }

    def on(self, medium: Medium) -> "Design":
        """The same design on another channel."""
        other = copy.copy(self)
        other.medium = medium
        for name in ("_placement", "_fixed", "_ceiling") if medium != self.medium else ():
            vars(other).pop(name, None)
        check_design_axis(self.design_level, medium)
        return other

    @functools.cached_property
    def _placement(self) -> Placement:
        check_design_axis(self.design_level, self.medium)
        if self.medium.function and self._choice.needs_channel:
            warn_once("The law of channel=python is not known, so the code is designed for AWGN.")
        follows = getattr(self.constructor, "follows_demapper", False)
        medium = self.medium if follows else dataclasses.replace(self.medium, demapper="exact")
        return Placement(self.matching.sources, self.matching.known, medium)

    def _ranked(self, level: Level, quick: bool = False) -> tuple[Reliability, PositionLaws]:
        laws = self._placement.laws_at(level, self.rate)
        found = standard_estimates(laws) if quick else reliability_from(self.constructor, laws, level)
        return found.without(self.matching.pre_frozen), laws

    @functools.cached_property
    def _fixed(self) -> tuple[Reliability, PositionLaws] | None:
        return self._ranked(self.design_level) if self.design_level else None

    @functools.cached_property
    def _ceiling(self) -> Level:
        def log10_bound(level: Level) -> float:
            estimates = self._ranked(level, quick=True)[0]
            return log10_sum(estimates.log10_pe[estimates.best(self._count)])

        return ceiling_under_block_fading(log10_bound)

    def _suited(self, level: Level) -> Level:
        """The point to design for, to be used at this one."""
        if self.medium.coherence == 1 or not self._choice.needs_channel:
            return level
        self.medium.check_axis(level.axis)
        above = self.medium.in_decibels(level, self.rate)["ebn0_db"] > self._ceiling.value
        return self._ceiling if above else level

    def _code_from(self, reliability: Reliability) -> PolarCode:
        code = PolarCode(
            reliability.best(self._count),
            self.crc,
            length=self.length,
            rate_matching=self.matching.mode if self.shape.mapped else "auto",
            systematic=self.systematic,
            convolution=self.convolution,
        )
        code.designed_for = self.medium
        return code

    def _point(self, level: Level | None) -> Level:
        if point := self._suited(level) if level else self.design_level:
            return point
        raise InputError(f"Give the point to design for, by {' or '.join(self.medium.axes)}.")

    def reliability(
        self, ebn0_db: float | None = None, *, esn0_db: float | None = None, probability: float | None = None
    ) -> Reliability:
        """Of the mother code, at this point or the design point. What rate matching freezes has the score -inf."""
        return self._ranked(
            self._point(given_level(ebn0_db=ebn0_db, esn0_db=esn0_db, probability=probability))
        )[0]

    def code(
        self, ebn0_db: float | None = None, *, esn0_db: float | None = None, probability: float | None = None
    ) -> PolarCode:
        """The code that a curve has at this point. With a design point, or a fixed order, none need be given."""
        level = given_level(ebn0_db=ebn0_db, esn0_db=esn0_db, probability=probability)
        if level:
            self.medium.check_axis(level.axis)
        elif not self._choice.needs_channel:
            level = Level(self.medium.axes[0], 0.1)  # any will do
        return self._code_from((self._fixed or self._ranked(self._point(level)))[0])

    def at(self, level: Level) -> Designed:
        operating, laws = self._ranked(self._suited(level))
        ranking, design_laws = self._fixed or (operating, laws)
        code = self._code_from(ranking)
        if laws.only_erases and operating.log10_pe_lower is None:
            operating = standard_estimates(laws)
        upper, lower = (
            min(1.0, 10 ** log10_sum(pe[code.unfrozen]))
            if pe is not None and has_sc_bound(self.medium)
            else None
            for pe in (operating.log10_pe, operating.log10_pe_lower)
        )
        return Designed(code, upper, lower, ranking, design_laws.mean_channel)

    def log10_bler_estimate(self, level: Level) -> float:
        """The SC bound; from the standard estimates where the constructor is too costly to be asked many times."""
        operating, laws = self._ranked(level, quick=getattr(self.constructor, "costly", False))
        unfrozen = (self._fixed[0] if self._fixed else operating).best(self._count)
        log10_pe = (standard_estimates(laws) if laws.only_erases else operating).log10_pe
        return with_outage(log10_sum(log10_pe[unfrozen]), self.medium, level, self.length, self.rate)
