"""The files in counts/: one JSON record for each part of each point."""

import dataclasses
import json
from pathlib import Path

from gpusim.results.csv_reader import NewerFormatError, check_counts
from gpusim.results.rows import FORMAT_VERSION, Curve, Part, Point, Row
from gpusim.simulation.counts import Counts
from gpusim.simulation.frames import Shard
from gpusim.support import files


def record_name(point: Point, seed: int, shard: Shard) -> str:
    return f"{point.point_id}-seed{seed}-shard{shard.index}of{shard.count}.json"


def write_record(path: Path, point: Point, part: Part) -> None:
    record = {
        "format_version": FORMAT_VERSION,
        "point": dataclasses.asdict(point),
        **dataclasses.asdict(part),
    }
    files.replace(path, json.dumps(record, indent=1).encode())


def read_record(path: Path) -> Row | None:
    """None if the file is damaged."""
    try:
        record = json.loads(path.read_bytes())
        if record["format_version"] > FORMAT_VERSION:
            raise NewerFormatError(path, record["format_version"])
        point = Point(**{**record["point"], "curve": Curve(**record["point"]["curve"])})
        counts = Counts(**{**record["counts"], "frames_by_stage": tuple(record["counts"]["frames_by_stage"])})
        return Row(
            point, (Part(record["seed"], Shard(**record["shard"]), record["backend"], check_counts(counts)),)
        )
    except NewerFormatError:
        raise
    except (ValueError, KeyError, TypeError):
        return None
