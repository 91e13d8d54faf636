"""Reads the text that AFF3CT prints, and the reference files that its project publishes."""

import hashlib
import re
from pathlib import Path

from gpusim.codes.crc import Crc
from gpusim.results.points import Curve, Point
from gpusim.results.records import check_counts
from gpusim.results.rows import Part, Row
from gpusim.simulation.counts import Counts
from gpusim.simulation.frames import WHOLE
from gpusim.support import checks
from gpusim.support.checks import InputError

_HEADER = re.compile(r"#.*\|\s*FRA\s*\|.*\|\s*FE\s*\|.*")
_COLOURS = re.compile(r"\x1b\[[0-9;]*m")
_DECODERS = {"ascl": "adaptive_scl", "ascl_mem": "adaptive_scl", "scl_mem": "scl"}


def is_aff3ct_output(text: str) -> bool:
    return bool(_HEADER.search(_COLOURS.sub("", text)))


def _cells(line: str) -> list[str]:
    return [cell.strip() for cell in re.split(r"\|+", line.lstrip("# "))]


def tables(text: str) -> list[tuple[dict[str, str], int, dict[str, str]]]:
    """For each row: the parameters printed above it, as "Section/Name"; its line; and its cells by column."""
    parameters: dict[str, str] = {}
    section, columns, rows = "", [], []
    for number, line in enumerate(_COLOURS.sub("", text).split("\n"), start=1):
        if heading := re.match(r"#\s+(?:\* )?(\w[\w ]*?) -{3,}", line.strip()):
            section = heading[1]
            parameters = {} if section == "Simulation" else parameters
        elif setting := re.match(r"#\s+\*\* (.+?)\s*= (.*)", line.strip()):
            parameters = {f"{section}/{setting[1]}": setting[2].strip(), **parameters}
        elif _HEADER.match(line.strip()):
            columns = _cells(line)
        elif columns and re.match(r"\s*-?\d[\d.e+-]*\s*\|", line):
            rows.append((parameters, number, dict(zip(columns, _cells(line), strict=False))))
    return rows


def _curve(parameters: dict[str, str], path: Path) -> Curve:
    def first(*names: str, default: str = "") -> str:
        return next((parameters[name] for name in names if name in parameters), default).lower()

    width, terms = first("CRC/Size (in bit)", default="0"), first("CRC/Polynomial (hexadecimal)", default="0")
    decoder = first("Decoder/Type (D)")
    return Curve(
        code=first("Codec/Type", default="polar"),
        constructor="AFF3CT",
        options=" ".join(path.name.split()),
        channel=first("Channel/Type"),
        decoder=_DECODERS.get(decoder, decoder),
        check_node="min_sum" if decoder in ("sc", "scl", *_DECODERS) else "",
        length=int(first("Codec/Frame size (N)", default="0")),
        info_bits=int(first("Source/Info. bits (K_info)", "Codec/Info. bits (K)", default="0")),
        crc=Crc(1 << int(width) | int(terms, 16)).name,
        list_size=int(first("Decoder/Num. of lists (L)", "Decoder/Max num. of lists (L)", default="1")),
    )


def parse_aff3ct(text: str, path: Path) -> list[Row]:
    rows = []
    for parameters, line, cells in tables(text):
        try:
            if "Eb/N0" not in cells:
                raise InputError("there is no column Eb/N0.")
            curve, ebn0_db = _curve(parameters, path), checks.decibels("Eb/N0", float(cells["Eb/N0"]))
            frames, frame_errors, bit_errors = (round(float(cells[name])) for name in ("FRA", "FE", "BE"))
            counts = check_counts(Counts(frames, frame_errors, bit_errors))
            seed = int(parameters.get("Simulation/Seed", 0))
        except (ValueError, KeyError, OverflowError) as error:
            reason = error if isinstance(error, InputError) else "this is not a whole row of AFF3CT's table."
            raise InputError(f"{path}, line {line}: {reason}") from None
        settings = sorted(
            item
            for item in parameters.items()
            if not item[0].startswith(("Simulation", "Monitor", "Terminal"))
        )
        point = Point.of(curve.with_digest(hashlib.sha256(repr(settings).encode()).hexdigest()[:16]), ebn0_db)
        rows.append(Row(point, (Part(abs(seed), WHOLE, "aff3ct", counts),)))
    return rows
