"""Text as people save it: any usual encoding and line end, and numbers as spreadsheets write them."""

import codecs
import re
from pathlib import Path

from gpusim.support.checks import InputError
from gpusim.support.machine import format_bytes

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CONTAINERS = {
    b"PK\x03\x04": "a workbook or a zip file",
    b"\xd0\xcf\x11\xe0": "a workbook",
    b"MATLAB ": "a MAT-file",
}


def read_bytes(path: Path, limit: int) -> bytes:
    try:
        if not path.is_file():
            raise InputError(f"{path} {'is not a file' if path.exists() else 'does not exist'}.")
        if (size := path.stat().st_size) > limit:
            raise InputError(
                f"{path} has {format_bytes(size)}; the most that is read is {format_bytes(limit)}."
            )
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None


def _encoding(content: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    head = content[:4096]
    if head.count(0) > len(head) / 3:  # UTF-16 with no mark
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    return "utf-8"


def decode(content: bytes, path: Path) -> str:
    """The text, with plain newlines and spaces."""
    for mark, kind in _CONTAINERS.items():
        if content.startswith(mark) and 0 in content[:512]:
            raise InputError(f"{path} is {kind}; save it as CSV or plain text.")
    try:
        text = content.decode(_encoding(content))
    except UnicodeDecodeError:
        text = content.decode("cp1252", errors="replace")
    text = text.rstrip("\0\x1a")
    if "\0" in text:
        raise InputError(f"{path} is not a text file.")
    text = re.sub("[\ufeff\u200b]", "", re.sub("[\xa0\u202f]", " ", text)).replace("\u2212", "-")
    return re.sub("\r*\n|\r", "\n", text)


def parse_real(cell: str) -> float:
    """Takes a decimal comma too. Raises ValueError."""
    return float(cell.strip().replace(",", "."))


def parse_count(cell: str) -> int:
    """Takes 1.2E+06, and 1,200,000 with any usual grouping. Raises ValueError."""
    cell = cell.strip()
    if grouped := re.fullmatch(r"(\d{1,3}([,.' ])\d{3}(?:\2\d{3})*)(?:[.,]0{1,2})?", cell):
        cell = re.sub(r"\D", "", grouped[1])
    if cell.isdecimal():
        return int(cell)
    value = parse_real(cell)
    if not (value >= 0 and value.is_integer()):
        raise ValueError(cell)
    return int(value)


def short(count: float) -> str:
    """1234567 as 1.23M."""
    for scale, suffix in ((1e9, "G"), (1e6, "M"), (1e3, "k")):
        if count >= 0.9995 * scale:
            return f"{count / scale:.3g}{suffix}"
    return f"{count:.3g}"
