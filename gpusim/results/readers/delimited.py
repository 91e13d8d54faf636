"""Tables in text: results.csv, as written or as a spreadsheet saved it again, and other people's."""

import csv
import io
import logging
import re
from collections.abc import Iterator
from pathlib import Path

from gpusim.results.readers.columns import NEEDED, Entry, column_names, has_results, plain_name
from gpusim.support.checks import InputError
from gpusim.support.text import parse_real

log = logging.getLogger(__name__)

csv.field_size_limit(2**27)  # `parts` grows with the number of shards
_LINES_BEFORE_HEADER = 1000
_COMMENT = r"(?!#[A-Z/0]+[!?]|#N/A|##+\s+[-\d])(?:[#%]|```)"  # and no spreadsheet's error, such as #DIV/0!


def _is_remark(cells: list[str]) -> bool:
    """An empty row, a comment, a rule, or a spreadsheet's row of totals."""
    first = cells[0].strip() if cells else ""
    return (
        not re.search(r"[^\s:=|-]", "".join(cells))
        or plain_name(first) in ("total", "totals", "sum")
        or (bool(re.match(_COMMENT, first)) and not any(re.match(r"\s*-?\d", cell) for cell in cells[1:]))
    )


def _split(text: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    if separator == " ":  # a header is often a comment, and may have a unit after a space
        text = re.sub(r"(?im)^[#% ]+(?=.*\b(eb|es|snr))| +(?=[(\[]dB)| +$", "", text.replace("\t", " "))
        text = re.sub(f"(?m)^{_COMMENT}.*", "", text)
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    for cells in reader:
        yield reader.line_num, cells


def _header(cells: list[str]) -> list[str] | None:
    words = len(cells) > 1 and sum(bool(re.fullmatch(r"[-+\d.,eE ]*\d *", cell)) for cell in cells) < 2
    return names if words and has_results(names := column_names(cells)) else None


def _below_header(text: str, separator: str, path: Path) -> Iterator[Entry]:
    header: list[str] = []
    last_line = text.count("\n") + 1
    for line, cells in _split(text, separator):
        if names := _header(cells):  # also of files joined end to end
            if twice := [name for name in names if name and names.count(name) > 1]:
                raise InputError(f"{path} has the column {twice[0]} twice.")
            header = names
        elif header and not _is_remark(cells):
            if "".join(cells[len(header) :]).strip():
                raise InputError(f"{path}, line {line}: there are more cells than columns.")
            if len(cells) < len(header) and line == last_line and "parts" not in header[: len(cells) - 1]:
                raise InputError(f"{path}, line {line}: the file ends in the middle of a row.")
            padded = cells + [""] * len(header)
            yield Entry(
                f"line {line}", {name: cell for name, cell in zip(header, padded, strict=False) if name}
            )


def _two_columns(text: str) -> list[Entry]:
    """Of a file with no header: empty unless every line is a number and a rate."""
    lines = [(n, line.strip()) for n, line in enumerate(text.split("\n"), start=1) if not _is_remark([line])]
    for separator in (r"\s*;\s*", r"\s*,\s*", r"\s+"):
        pairs = [re.split(separator, line.strip(",;").replace('"', "")) for _, line in lines]
        try:
            numbers = [(parse_real(value), parse_real(rate)) for value, rate in pairs]
        except ValueError:
            continue
        if all(abs(value) <= 100 and 0 <= rate <= 1 for value, rate in numbers):
            named = (dict(zip(("ebn0_db", "bler"), pair, strict=True)) for pair in pairs)
            return [Entry(f"line {n}", cells) for (n, _), cells in zip(lines, named, strict=True)]
    return []


def entries(text: str, path: Path) -> Iterator[Entry]:
    head = "\n".join(text.split("\n", _LINES_BEFORE_HEADER)[:_LINES_BEFORE_HEADER])
    for separator in ",;\t| ":
        if any(_header(cells) for _, cells in _split(head, separator)):
            return _below_header(text, separator, path)
    if found := _two_columns(text):
        log.warning(
            "%s has no header, and is read as Eb/N0 in dB and BLER; if it is not, begin it with a line such as "
            "`esn0_db bler`.",
            path,
        )
        return iter(found)
    raise InputError(f"{path} is not a result file: no row names {NEEDED}.")
