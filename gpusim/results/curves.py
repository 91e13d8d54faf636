"""Rows grouped into curves, with names that say only what differs."""

import collections
import itertools
from collections.abc import Sequence
from typing import NamedTuple

from gpusim.results.points import AXES, Curve
from gpusim.results.rows import Row

DISPLAY_NAMES = {
    **{name: name.upper() for name in ("ega", "de", "bec", "bsc", "rca", "sc", "scl", "awgn", "pac", "pw")},
    **{name: name.upper() for name in ("rm", "scan", "bp", "bpsk", "qpsk")},
    **{f"aga{segments}": f"AGA-{segments}" for segments in (2, 3, 4)},
    **{f"qam{order}": f"{order}-QAM" for order in (16, 64, 256)},
    **{"chung": "Chung", "tal_vardy": "Tal-Vardy", "min_sum_de": "min-sum DE", "nr": "5G NR"},
    **{"rayleigh": "Rayleigh", "adaptive_scl": "adaptive SCL", "sc_flip": "SC-flip"},
    **{"min_sum": "min-sum", "exact": "exact check node", "max_log": "max-log"},
    **{"shorten": "shortened", "puncture": "punctured", "repeat": "repeated"},
    **{"polar": "", "turbo": "LTE turbo", "qpp": "", "log_map": "Log-MAP"},
}
AXIS_NAMES = {"ebn0_db": "Eb/N0", "esn0_db": "Es/N0", "probability": "probability"}

# In the order of a legend. Any other setting follows as key=value.
_WORDS = {
    **{"code": "{}", "link": "{}", "rnti": "RNTI {}", "convolution": "convolution {}", "constructor": "{}"},
    **{"options": "{}", "length": "N = {}", "info_bits": "K = {}", "crc": "CRC-{}", "rate_matching": "{}"},
    **{"systematic": "systematic", "modulation": "{}", "demapper": "{} demapper", "channel": "{}"},
    **{"channel_function": "{}", "coherence": "fades of {} symbols", "decoder": "{}"},
    **{"decoder_function": "{}", "list_size": "L = {}", "first_list_size": "from L = {}"},
    **{"attempts": "{} attempts", "order": "order {}", "metric": "{} metric", "iterations": "{} iterations"},
    **{"check_node": "{}", "channel_bits": "{}-bit LLRs", "fraction_bits": "{} fraction bits"},
    **{"internal_bits": "{} bits inside"},
}
_USERS_TEXT = ("options", "channel_function", "decoder_function")


class NamedCurve(NamedTuple):
    name: str
    rows: list[Row]
    """In the order of `axis`. At one value there may be a plain row and a rare one."""
    axis: str


def _phrases(curve: Curve) -> dict[str, str]:
    settings = curve.settings
    unsaid = [name for name in ("length", "info_bits") if not settings[name]]
    unsaid += ["list_size"] * (curve.list_size <= 1) + ["crc"] * (curve.crc == "none")
    unsaid += [name for name in ("decoder", "channel") if f"{name}_function" in settings]
    unsaid += ["constructor"] * (curve.constructor == curve.code)
    unsaid += ["check_node"] * (curve.decoder == "log_map")  # which has but one
    texts = {name: str(value) for name, value in settings.items()} | dict(curve.more)
    texts["crc"] = curve.crc.removeprefix("crc")
    phrases = {}
    for name, text in texts.items():
        if name not in _WORDS or (name == "systematic" and text != "true"):
            phrases[name] = f"{name}={text}"
        elif name not in unsaid:
            shown = text if name in _USERS_TEXT else DISPLAY_NAMES.get(text, text)
            shown = "exact" if name != "check_node" and text == "exact" else shown
            phrases[name] = _WORDS[name].format(shown).replace("1 iterations", "1 iteration", text == "1")
    return phrases


def common_axis(rows: Sequence[Row]) -> str | None:
    """One on which all rows can be placed; of those, the one by which most were given."""
    given = collections.Counter(row.point.axis for row in rows)
    possible = [axis for axis in AXES if all(row.point.on(axis) is not None for row in rows)]
    return max(possible, key=lambda axis: given[axis], default=None)


def place(row: Row, axis: str) -> float:
    value = row.point.on(axis)
    assert value is not None
    return value


def _strands(rows: list[Row]) -> list[tuple[str, list[Row], str]]:
    """The rows of one Curve as lines: a remark, the rows and their axis. Mostly there is one."""
    if not (axis := common_axis(rows)):
        groups = ([row for row in rows if row.point.axis == each] for each in AXES)
        return [(f"by {AXIS_NAMES[a]} {r}".strip(), own, a) for g in groups if g for r, own, a in _strands(g)]
    rows = sorted(rows, key=lambda row: (place(row, axis), row.point.estimator))
    keys = [(row.point.axis, row.point.value, row.point.estimator) for row in rows]
    if len(set(keys)) == len(keys):
        return [("", rows, axis)]
    # Several codes went under one name, and nothing says which points belong together. No line joins them.
    return [(f"point {n} of several codes", [row], axis) for n, row in enumerate(rows, start=1)]


def _origins(curves: Sequence[list[Row]]) -> list[str]:
    """Words for curves whose settings are the same: the part of their sources that differs, or else a digest."""
    sources = [str(rows[0].point.notes.get("source", "")) for rows in curves]
    paths = [source.replace("\\", "/").split("/") for source in sources]
    while all(len(path) > 1 for path in paths) and len({path[0] for path in paths}) == 1:
        paths = [path[1:] for path in paths]
    while all(len(path) > 1 for path in paths) and len({path[-1] for path in paths}) == 1:
        paths = [path[:-1] for path in paths]
    words = ["/".join(path) if len(set(sources)) > 1 else "" for path in paths]
    versions = [f"version {rows[0].point.curve.digest[-6:] or 'unknown'}" for rows in curves]
    return [
        word if word and words.count(word) == 1 else f"{word} {version}".strip()
        for word, version in zip(words, versions, strict=True)
    ]


def curve_names(curves: Sequence[Curve]) -> tuple[str, list[str]]:
    """What all share, and for each a name made of the rest."""
    phrases = [_phrases(curve) for curve in curves]
    keys = [*_WORDS, *sorted({key for each in phrases for key in each} - _WORDS.keys())]
    shared = [key for key in keys if len({each.get(key, "") for each in phrases}) == 1]

    def joined(words: dict[str, str], chosen: Sequence[str]) -> str:
        return ", ".join(words[key] for key in chosen if words.get(key))

    names = [
        joined(each, [key for key in keys if key not in shared]) or joined(each, ["code", "constructor"])
        for each in phrases
    ]
    return joined(phrases[0], shared) if phrases else "", names


def named_curves(rows: Sequence[Row]) -> tuple[str, list[NamedCurve]]:
    """What all curves share, and each curve under a name of its own. `rows` are merged."""
    curves = [list(own) for _, own in itertools.groupby(rows, lambda row: row.point.curve)]
    title, names = curve_names([own[0].point.curve for own in curves])
    alike = collections.defaultdict(list)
    for number, name in enumerate(names):
        alike[name].append(number)
    for name, numbers in alike.items():
        if len(numbers) > 1:
            for number, origin in zip(numbers, _origins([curves[n] for n in numbers]), strict=True):
                names[number] = f"{name} ({origin})" if name else origin
    named = [
        NamedCurve(f"{name or 'results'} ({remark})" if remark else name or "results", strand, axis)
        for name, own in zip(names, curves, strict=True)
        for remark, strand, axis in _strands(own)
    ]
    return title, named
