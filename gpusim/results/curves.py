"""Rows grouped into curves, with names that say only what differs."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

from gpusim.results.rows import Curve, Row

DISPLAY_NAMES = {
    **{name: name.upper() for name in ("ega", "de", "bec", "rca", "sc", "scl", "awgn")},
    **{f"aga{segments}": f"AGA-{segments}" for segments in (2, 3, 4)},
    "chung": "Chung",
    "tal_vardy": "Tal-Vardy",
    "rayleigh": "Rayleigh",
    "adaptive_scl": "adaptive SCL",
    "min_sum": "min-sum",
    "exact": "exact check node",
    "turbo": "LTE turbo",
    "log_map": "Log-MAP",
}


class NamedCurve(NamedTuple):
    name: str
    rows: list[Row]
    """In order of Eb/N0."""


def _phrases(curve: Curve) -> list[str]:
    def shown(name: str) -> str:
        return DISPLAY_NAMES.get(name, name)

    crc = "" if curve.crc == "none" else f"CRC-{curve.crc.removeprefix('crc')}"
    return [
        shown("turbo" if curve.code == "turbo" and curve.constructor == "qpp" else curve.constructor),
        curve.options,
        f"N = {curve.length}" if curve.length else "",
        f"K = {curve.info_bits}" if curve.info_bits else "",
        crc,
        shown(curve.channel),
        shown(curve.decoder),
        f"L = {curve.list_size}" if curve.list_size > 1 else "",
        "" if curve.decoder == "log_map" else shown(curve.check_node),
    ]


def _strands(rows: Sequence[Row]) -> list[list[Row]]:
    """One curve, unless different codes went under the same name at the same Eb/N0."""
    by_snr = [list(same) for _, same in itertools.groupby(rows, lambda row: row.point.ebn0_db)]
    return [[row for row in strand if row] for strand in itertools.zip_longest(*by_snr)]


def named_curves(rows: Sequence[Row]) -> tuple[str, list[NamedCurve]]:
    """What all curves share, and each curve under a name made of the rest. `rows` are merged."""
    curves = {curve: list(own) for curve, own in itertools.groupby(rows, lambda row: row.point.curve)}
    phrases = [_phrases(curve) for curve in curves]
    shared = [len(set(column)) == 1 for column in zip(*phrases, strict=True)]
    named = []
    for words, own in zip(phrases, curves.values(), strict=True):
        name = ", ".join(word for word, common in zip(words, shared, strict=True) if word and not common)
        name = name or words[0] or "results"
        for number, strand in enumerate(_strands(own), start=1):
            named.append(NamedCurve(name if number == 1 else f"{name} (code {number})", strand))
    title = ", ".join(word for word, common in zip(phrases[0], shared, strict=True) if word and common)
    return title, named
