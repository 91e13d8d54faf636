"""The text that AFF3CT prints, from version 1 on, and the reference files that its project publishes."""

import itertools
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from gpusim.codes.crc import Crc
from gpusim.results.readers.columns import Entry
from gpusim.support.checks import InputError

_HEADER = re.compile(r"^[ \t]*#.*\|\s*FRA\s*\|.*\|\s*FE\s*\|.*", re.MULTILINE)
_COLOURS = re.compile(r"\x1b\[[0-9;]*m")
_DECODERS = {"ascl": "adaptive_scl", "ascl_mem": "adaptive_scl", "scl_mem": "scl"}
_AXES = {"Eb/N0": "ebn0_db", "Es/N0": "esn0_db", "EP": "probability"}
_COUNTS = {"FRA": "frames", "FE": "frame_errors", "BE": "bit_errors"}
_PARAMETERS = {
    "code": ("Codec/Type", "Code/Type"),
    "channel": ("Channel/Type",),
    "decoder": ("Decoder/Type (D)",),
    "length": ("Codec/Frame size (N)", "Code/Codeword size (N)"),
    "info_bits": ("Source/Info. bits (K_info)", "Codec/Info. bits (K)", "Code/Info. bits (K)"),
    "list_size": ("Decoder/Num. of lists (L)", "Decoder/Max num. of lists (L)"),
    "modulation": ("Modem/Type", "Modulator/Type"),
    "seed": ("Simulation/Seed",),
}
_MOST_DIFFERENCES = 3


class Line(NamedTuple):
    parameters: dict[str, str]
    """Those printed above it, as "Section/Name"."""
    number: int
    cells: dict[str, str]
    run: int


def is_aff3ct_output(text: str) -> bool:
    return "FRA" in text and bool(_HEADER.search(_COLOURS.sub("", text)))


def _cells(line: str) -> list[str]:
    return [cell.strip() for cell in re.split(r"\|+", line.lstrip("# "))]


def tables(text: str) -> list[Line]:
    """The rows of all runs, without the reports of progress that a later row replaced."""
    parameters: dict[str, str] = {}
    rows: list[Line] = []
    section, columns, run, unfinished = "", [], 0, False
    for number, line in enumerate(_COLOURS.sub("", text).split("\n"), start=1):
        if heading := re.match(r"#\s+(?:\* )?(\w[\w ]*?) -{3,}", line.strip()):
            section = heading[1]
            parameters = (
                {} if section == "Simulation" or (rows and rows[-1].parameters is parameters) else parameters
            )
        elif setting := re.match(r"#\s+\*\* (.+?)\s*= (.*)", line.strip()):
            parameters = {f"{section}/{setting[1]}": setting[2].strip(), **parameters}
        elif _HEADER.match(line):
            columns, run, unfinished = _cells(line), run + 1, False
        elif columns and re.match(r"\s*-?\d[\d.e+-]*\s*\|", line):
            cells = dict(zip(columns, _cells(line), strict=False))
            if unfinished and rows[-1].cells[columns[0]] == cells[columns[0]]:
                rows.pop()
            rows.append(Line(parameters, number, cells, run))
            unfinished = line.rstrip().endswith("*")
    return rows


def _settings(parameters: dict[str, str]) -> dict[str, str]:
    found = {
        column: next((parameters[name] for name in names if name in parameters), "").lower()
        for column, names in _PARAMETERS.items()
    }
    for column in ("length", "info_bits", "seed"):  # as in "1723 + 32 (CRC)"
        found[column] = "".join(re.findall(r"\d+", found[column])[:1])
    for column in ("channel", "modulation"):
        found[column] = found[column].removesuffix("_fast")
    if found["modulation"] in ("qam", "psk", "pam"):
        bits = parameters.get("Modem/Bits per symbol") or parameters.get("Modulator/Bits per symbol", "1")
        found["modulation"] += str(2 ** min(int(bits), 32))
    width = min(int(parameters.get("CRC/Size (in bit)", "0")), 64)
    return found | {
        "constructor": "AFF3CT",
        "backend": "aff3ct",
        "decoder": _DECODERS.get(found["decoder"], found["decoder"]),
        "check_node": "min_sum" if found["decoder"] in ("sc", "scl", *_DECODERS) else "",
        "crc": Crc(1 << width | int(parameters.get("CRC/Polynomial (hexadecimal)", "0"), 16)).name,
        "more_settings": "modulation",
    }


def _differences(runs: list[dict[str, str]]) -> list[str]:
    """The parameters that tell these runs apart, and that the legend does not give anyway."""
    given = {name for names in _PARAMETERS.values() for name in names}
    names = dict.fromkeys(name for run in runs for name in reversed(run) if name not in given)
    wanted = (
        name for name in names if not name.startswith(("Simulation", "Monitor", "Terminal", "Codec", "CRC"))
    )
    return [name for name in wanted if len({run.get(name) for run in runs}) > 1][:_MOST_DIFFERENCES]


def entries(text: str, path: Path) -> Iterator[Entry]:
    runs = [list(lines) for _, lines in itertools.groupby(tables(text), lambda line: line.run)]
    differing = _differences([lines[0].parameters for lines in runs])
    for run, lines in enumerate(runs, start=1):
        parameters = lines[0].parameters
        words = [" ".join(path.name.split()), *[f"run {run}"] * (len(runs) > 1)]
        words += [
            f"{name.replace('/', ' ').lower()} {parameters[name]}" for name in differing if name in parameters
        ]
        try:
            settings = _settings(parameters) | {"options": ", ".join(words)}
        except ValueError:
            raise InputError(f"{path}: the parameters above line {lines[0].number} are damaged.") from None
        for _, number, cells, _ in lines:
            if not _AXES.keys() & cells.keys():
                raise InputError(f"{path}, line {number}: there is no column {' or '.join(_AXES)}.")
            if not cells.get("FE") or list(cells)[-1] == "FE":  # the count may be cut short
                raise InputError(f"{path}, line {number}: this is not a whole row of AFF3CT's table.")
            if cells["FRA"] != "0":  # the report on a point that had just begun
                named = {
                    ours: cells[n] for n, ours in (_AXES | _COUNTS | {"BER": "ber"}).items() if n in cells
                }
                yield Entry(f"line {number}", settings | named, run)
