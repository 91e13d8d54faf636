"""A part as it is stored: as a JSON record in counts/, and as a word in the `parts` cell of results.csv."""

import dataclasses
import json
from pathlib import Path
from typing import Any

from gpusim.results.points import BASIC_SETTINGS, ESTIMATORS, Curve, Point, axis_value
from gpusim.results.rows import Part, Row
from gpusim.simulation.counts import Counts
from gpusim.simulation.frames import Shard
from gpusim.simulation.weights import Weights
from gpusim.support import checks, files
from gpusim.support.checks import InputError

FORMAT_VERSION = 2
_TOTALS = ("frames", "frame_errors", "bit_errors", "undetected_errors")


class NewerFormatError(InputError):
    def __init__(self, path: Path, version: object) -> None:
        super().__init__(
            f"{path} has format version {version}, and this gpusim reads {FORMAT_VERSION}; upgrade it."
        )


def check_counts(counts: Counts) -> Counts:
    if not 0 <= counts.frame_errors <= counts.frames or not 0 < counts.frames < 2**63:
        raise InputError(
            f"{counts.frame_errors} frame errors in {counts.frames} frames is not a possible count."
        )
    return counts


def part_as_text(part: Part) -> str:
    counts = part.counts
    fields = [part.backend, part.seed, f"{part.shard.index}/{part.shard.count}"]
    fields += [getattr(counts, name) for name in _TOTALS]
    fields += [f"{counts.seconds:.6g}", "/".join(map(str, counts.frames_by_stage))]
    if counts.ml_errors is not None or counts.weights:
        fields.append("" if counts.ml_errors is None else counts.ml_errors)
    if counts.weights:
        fields.append("/".join(repr(float(total)) for total in dataclasses.astuple(counts.weights)))
    return ":".join(map(str, fields))


def part_from_text(text: str) -> Part:
    """Raises ValueError or TypeError."""
    backend, seed, shard, *totals, seconds, stages, ml_errors, weights = [*text.split(":"), "", ""][:11]
    stored = dict(zip(_TOTALS, map(int, totals), strict=True)) | {
        "frames_by_stage": [int(count) for count in stages.split("/") if count],
        "seconds": float(seconds),
        "ml_errors": int(ml_errors) if ml_errors else None,
        "weights": weights and dict(zip(vars(Weights()), map(float, weights.split("/")), strict=True)),
    }
    return Part(int(seed), Shard(*map(int, shard.split("/"))), backend, _counts(stored))


def write_record(path: Path, point: Point, part: Part) -> None:
    record = {
        "format_version": FORMAT_VERSION,
        "point": {
            "curve": point.curve.settings,
            "digest": point.curve.digest,
            **{name: getattr(point, name) for name in ("axis", "value", "estimator", "point_id")},
            "notes": dict(point.notes),
        },
        **dataclasses.asdict(part),
    }
    del record["counts"]["origins"]
    files.replace(path, json.dumps(record, indent=1, default=lambda scalar: scalar.item()).encode())


def _text(name: str, value: object) -> str:
    if not isinstance(value, str):
        raise InputError(f"{name}={value} is not text.")
    return value


def _counts(stored: dict[str, Any]) -> Counts:
    ml_errors, weights = stored.get("ml_errors"), stored.get("weights")
    totals: dict[str, Any] = {name: checks.whole_number(name, stored[name], 0) for name in _TOTALS}
    counts = Counts(
        **totals,
        frames_by_stage=tuple(
            checks.whole_number("frames_by_stage", n, 0) for n in stored["frames_by_stage"]
        ),
        seconds=checks.number("seconds", stored["seconds"], 0),
        ml_errors=None if ml_errors is None else checks.whole_number("ml_errors", ml_errors, 0),
        weights=Weights(**{n: checks.number(n, weights[n], 0) for n in vars(Weights())}) if weights else None,
    )
    return check_counts(counts)


def _point(stored: dict[str, Any], version: int) -> Point:
    if version == 1:
        notes = {name: stored.get(name) for name in ("sc_bound", "code_file")}
        stored = {**stored, "digest": "", "axis": "ebn0_db", "value": stored["ebn0_db"], "estimator": "plain"}
    else:
        notes = stored["notes"]
    for name, unknown in BASIC_SETTINGS.items():
        value = stored["curve"][name]
        _ = _text(name, value) if isinstance(unknown, str) else checks.whole_number(name, value, 0)
    _text("code_file", notes.get("code_file", ""))
    return Point(
        Curve.of(stored["curve"], _text("digest", stored["digest"])),
        axis_value(stored["axis"], stored["value"]),
        _text("point_id", stored["point_id"]),
        stored["axis"],
        checks.one_of("estimator", stored["estimator"], ESTIMATORS),
    ).noting(**notes)


def parse_record(content: bytes | str, path: Path) -> Row:
    try:
        record = json.loads(content)
        version = checks.whole_number("format_version", record["format_version"], 1)
        if version <= FORMAT_VERSION:
            point, counts = _point(record["point"], version), _counts(record["counts"])
            if bool(counts.weights) != (point.estimator == "rare"):
                raise InputError(f"its weights do not go with estimator={point.estimator}.")
            seed, backend = (
                checks.whole_number("seed", record["seed"], 0),
                _text("backend", record["backend"]),
            )
            return Row(point, (Part(seed, Shard(**record["shard"]), backend, counts),))
    except InputError as error:
        raise InputError(f"{path} is damaged: {error}") from None
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        raise InputError(f"{path} is damaged.") from None
    raise NewerFormatError(path, version)
