"""What was simulated: a curve's settings, and a point on it."""

import dataclasses
import hashlib
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from gpusim.support import checks
from gpusim.support.checks import InputError

AXES = ("ebn0_db", "esn0_db", "probability")
ESTIMATORS = ("plain", "rare")
STAGES = ("list_size", "passes", "iterations")
NUMERIC_NOTES = (*AXES, "sc_bound", "lower_bound", "ml_floor", "bler", "ber")

BASIC_SETTINGS: dict[str, Any] = {
    **{"code": "polar", "constructor": "", "options": "", "channel": "", "decoder": "", "check_node": ""},
    **{"length": 0, "info_bits": 0, "crc": "none", "list_size": 1},
}
"""Those that every curve has, with what stands for unknown."""
DEFAULTS = {
    **{"modulation": "bpsk", "demapper": "exact", "coherence": "1", "rate_matching": "none"},
    **{"systematic": "false", "rnti": "0", "first_list_size": "1"},
}


def _as_text(value: object) -> str:
    """One spelling for a value, whether it comes from a config, from JSON or from a spreadsheet."""
    text = "" if value is None else " ".join(str(value).split())
    return text.lower() if text.lower() in ("true", "false") else re.sub(r"^(-?\d+)\.0*$", r"\1", text)


def _as_value(text: str) -> Any:
    if re.fullmatch(r"-?(0|[1-9]\d{0,18})", text):
        return int(text)
    if re.fullmatch(r"-?\d+(\.\d+)?(e[-+]\d+)?", text) and repr(float(text)) == text:
        return float(text)
    return {"true": True, "false": False}.get(text, text)


@dataclass(frozen=True, order=True)
class Curve:
    """What the points of one curve have in common. `Curve.of` makes one from any settings."""

    code: str
    constructor: str
    options: str
    """The constructor's or the code's settings, such as "mu=256"."""
    channel: str
    decoder: str
    check_node: str
    length: int
    info_bits: int
    crc: str
    list_size: int
    more: tuple[tuple[str, str], ...] = ()
    """The other settings that are not at their default, by name."""
    digest: str = ""
    """Of the user's files and functions, whose names do not say what they hold."""

    @classmethod
    def of(cls, settings: Mapping[str, Any], digest: str = "") -> "Curve":
        """A setting that is None, or as in DEFAULTS, is left out. Pass None for any other that is at its default."""
        basic = {
            name: type(unknown)(settings.get(name) or unknown) for name, unknown in BASIC_SETTINGS.items()
        }
        more = {name: _as_text(value) for name, value in settings.items() if name not in basic}
        for name in more:
            if not re.fullmatch(r"\w\S*", name):
                raise InputError(f"{name!r} cannot be the name of a setting.")
        kept = sorted(item for item in more.items() if item[1] not in ("", DEFAULTS.get(item[0])))
        return cls(**basic, more=tuple(kept), digest=digest)

    @property
    def settings(self) -> dict[str, Any]:
        basic = {name: getattr(self, name) for name in BASIC_SETTINGS}
        return basic | {name: _as_value(text) for name, text in self.more}

    def with_digest(self, digest: str) -> "Curve":
        return self if digest == self.digest else dataclasses.replace(self, digest=digest)


def axis_value(axis: str, value: object) -> float:
    """Rounded, so that 0.30000000000000004 is the point 0.3."""
    if checks.one_of("axis", axis, AXES) == "probability":
        return float(f"{checks.number(axis, value, 0, 1):.9g}")
    return checks.decibels(axis, value)


@dataclass(frozen=True, order=True)
class Point:
    """A value on an axis of a curve. `Point.of` gives it its id.

    Its notes are no part of its identity:
        sc_bound, code_file: see docs/results.md.
        ebn0_db, esn0_db: the same point on another axis.
        lower_bound: a BLER that the truth is known not to be below.
        ml_floor: the BLER that the light codewords imply.
        stages: which of STAGES `Counts.frames_by_stage` counts; by default list sizes.
        bler, ber, source: the rates that someone else's file states, and which file that is.
    """

    curve: Curve
    value: float
    point_id: str
    axis: str = "ebn0_db"
    estimator: str = "plain"
    notes: Mapping[str, Any] = field(default_factory=dict, compare=False)

    @classmethod
    def of(
        cls,
        curve: Curve,
        value: float,
        code_fingerprint: str = "",
        *,
        axis: str = "ebn0_db",
        estimator: str = "plain",
        **notes: Any,
    ) -> "Point":
        """Two points with one id have the same counts. It starts with a letter, for the sake of spreadsheets."""
        value = axis_value(axis, value)
        identity = [getattr(curve, name) for name in BASIC_SETTINGS]
        identity += [repr(value) if axis == "probability" else round(value * 10**6), code_fingerprint]
        # What format 1 did not have is named only where it is used, so that format 1's ids stand.
        identity += [f"{name}={text}" for name, text in curve.more]
        identity += [axis] * (axis != "ebn0_db")
        identity += [estimator] * (checks.one_of("estimator", estimator, ESTIMATORS) != "plain")
        # The fingerprint says all that a user's constructor did, and nothing of a decoder or a channel.
        if "python" in (curve.decoder, curve.channel) or any(n.endswith("_function") for n, _ in curve.more):
            identity.append(curve.digest)
        digest = hashlib.sha256("\n".join(map(str, identity)).encode(errors="replace")).hexdigest()
        return cls(curve, value, f"p{digest[:16]}", axis, estimator).noting(**notes)

    def noting(self, **notes: Any) -> "Point":
        """With these notes too, but for those that are None or empty."""
        known = {name: note for name, note in notes.items() if note is not None and note != ""}
        known |= {name: float(known[name]) for name in NUMERIC_NOTES if name in known}
        checks.one_of("stages", known.get("stages", STAGES[0]), STAGES)
        return dataclasses.replace(self, notes={**self.notes, **known})

    def on(self, axis: str) -> float | None:
        """Where the point lies on `axis`, if that is known."""
        return self.value if axis == self.axis else self.notes.get(axis)

    def under(self, digest: str) -> "Point":
        return dataclasses.replace(self, curve=self.curve.with_digest(digest))
