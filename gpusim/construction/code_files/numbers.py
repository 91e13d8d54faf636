"""Finds the numbers in a code file, whatever wrote it."""

import io
import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from gpusim.codes.polar import MAX_LENGTH
from gpusim.support import text
from gpusim.support.arrays import FloatArray, IntArray
from gpusim.support.checks import InputError

MAX_BYTES = 2**29

_COMMENT = re.compile(r"(#(?![A-Z/0]+[!?]|N/A)|%|//).*")  # a spreadsheet's #REF! is no comment
_WRAPPING = re.compile(
    r"^\s*[A-Za-z_][\w. \[\]]*=\s*(?=\[|\{|np\.|array)"  # an assignment
    r"|(np\.)?array\(|np\.u?int\d+|dtype=[\w.]+"
    r"|\.\.\.\s*$|^\s*Columns? \d+( through \d+)?"  # MATLAB's continuations
)
_SEPARATORS = str.maketrans(dict.fromkeys(",;|[](){}\"'", " "))
_TRUTH = {"true": "1", "false": "0"}


class Numbers(NamedTuple):
    values: FloatArray
    """In reading order."""
    lines: IntArray
    """Where each stands: its line in a text file, its row in an array."""
    header: list[str]
    """The words of the last line before the numbers."""
    is_pc: bool = False
    unit: str = "line"


def _from_npy(content: bytes, path: Path) -> Numbers:
    stream = io.BytesIO(content)
    try:
        major, _ = np.lib.format.read_magic(stream)
        read_header = (
            np.lib.format.read_array_header_1_0 if major == 1 else np.lib.format.read_array_header_2_0
        )
        shape, fortran, dtype = read_header(stream)
        if dtype.kind not in "biuf":
            raise ValueError(f"it holds {dtype}, not numbers")
        array = np.frombuffer(content, dtype, offset=stream.tell()).reshape(
            shape, order="F" if fortran else "C"
        )
    except (ValueError, EOFError, SyntaxError) as error:
        raise InputError(f"{path} is not a usable .npy file: {error}.") from None
    array = np.atleast_1d(array.squeeze())
    if array.ndim > 2 or array.size > 8 * MAX_LENGTH:
        raise InputError(
            f"{path} has the shape {shape}; a code is one row or column of at most {MAX_LENGTH}."
        )
    array = array.T if array.ndim == 2 and array.shape[0] == 2 else array
    rows = np.repeat(np.arange(1, len(array) + 1), array.size // max(len(array), 1))
    return Numbers(array.astype(float).ravel(), rows, [], unit="entry")


def _without_locale(content: str) -> str:
    """Undoes a spreadsheet's decimal commas and thousands separators, where they cannot be separators."""
    content = re.sub(r'"\d{1,3}(,\d{3})+(\.0+)?"', lambda cell: cell[0].replace(",", ""), content)
    content = re.sub(r"(?<![\d.+-])(\d),(\d+[eE][+-]\d)", r"\1.\2", content)
    cells = [
        cell.strip('" ') for cell in re.findall(r"(?m)(?:^|(?<=[;\t]))[\d\" ,]+(?=[;\t]|$)", content[: 2**20])
    ]
    cells = [cell for cell in cells if cell.strip(",")]
    if cells and all(re.fullmatch(r"\d+,0+", cell) for cell in cells):
        return re.sub(r"(?<=\d),0+", "", content)
    plain = [cell for cell in cells if "," not in cell]
    if len(plain) > max(3, len(cells) // 1100) and all(
        re.fullmatch(r"\d{1,3}(,\d{3})*", cell) for cell in cells
    ):
        return re.sub(r"(?<=\d),(?=\d{3})", "", content)
    return content


def _is_pc_header(rows: list[tuple[int, list[str]]]) -> bool:
    """N, the channel's name, and sigma or *."""
    words = [word for _, row in rows[:3] for word in row[:3]]
    named = len(words) > 2 and words[0].isdecimal() and re.fullmatch(r"[A-Za-z*][\w*-]*", words[1])
    return bool(named) and len(rows) > 3 and len(rows[0][1]) == 1 and words[1].lower() not in _TRUTH


def _as_numbers(words: list[str]) -> list[float] | None:
    try:
        return [float(_TRUTH.get(word.lower(), word)) for word in words]
    except ValueError:
        return None


def _is_data(words: list[str]) -> bool:
    """A title may hold numbers, but not mostly."""
    return sum(_as_numbers([word]) is not None for word in words[:20]) > 0.75 * len(words[:20])


def _without_notes(rows: list[tuple[int, list[str]]]) -> list[tuple[int, list[str]]]:
    """Cuts off a column of text that most rows have after their numbers."""
    sample = [words for _, words in rows[-50:]]
    starts = [
        next((place for place, word in enumerate(words[:20]) if _as_numbers([word]) is None), 0)
        for words in sample
    ]
    start = max(starts, key=starts.count, default=0)
    if not start or starts.count(start) < max(3, len(sample) / 2):
        return rows
    return [(line, words[:start]) for line, words in rows]


def _from_text(content: str, path: Path) -> Numbers:
    lines = (_WRAPPING.sub("", _COMMENT.sub("", line)) for line in _without_locale(content).split("\n"))
    rows = [
        (n, words) for n, line in enumerate(lines, start=1) if (words := line.translate(_SEPARATORS).split())
    ]
    rows = _without_notes(rows)
    if re.match(r"\s*[,;\t]0\s*\n\s*0[,;\t]", content):  # pandas names an unnamed column 0
        rows = [(line, words[1:]) for line, words in rows[1:]]
    start = next((place for place, (_, words) in enumerate(rows) if _is_data(words)), len(rows))
    header, rows = (rows[start - 1][1] if start else []), rows[start:]
    declared = int(rows[0][1][0]) if _is_pc_header(rows) else None
    run_together = bool(rows) and bool(re.fullmatch("0[01]{3,}|[01]{9,}", rows[0][1][0]))  # a mask
    values: list[float] = []
    places: list[int] = []
    for line, words in rows[3 if declared else 0 :]:
        if run_together:
            words = list("".join(words))
        if (found := _as_numbers(words)) is None:
            odd = next(word for word in words if _as_numbers([word]) is None)
            hint = "; the list was shortened for printing" if odd == "..." else ""
            raise InputError(f"{path}, line {line}: {odd[:40]!r} is not a number{hint}.")
        values += found
        places += [line] * len(found)
    if declared and declared != len(values):
        raise InputError(f"{path} announces {declared} indices and holds {len(values)}.")
    return Numbers(np.array(values), np.array(places), [word.lower() for word in header], bool(declared))


def read_numbers(path: Path) -> Numbers:
    content = text.read_bytes(path, MAX_BYTES)
    numbers = (
        _from_npy(content, path)
        if content.startswith(b"\x93NUMPY")
        else _from_text(text.decode(content, path), path)
    )
    if not numbers.values.size:
        raise InputError(f"{path} holds no numbers.")
    return numbers
