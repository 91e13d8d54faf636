"""The numbers of a code file, in the one form that every format is brought to."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import numpy.typing as npt

from gpusim.codes.polar import MAX_LENGTH
from gpusim.support.arrays import FloatArray, IntArray

MAX_BYTES = 2**29
MAX_NUMBERS = 8 * MAX_LENGTH

TRUTH = {"true": "1", "false": "0"}
_PACKED = re.compile(r"(?:0x|\d*'h)(?P<hex>[\da-f]+)[ul]*|(?:0b|\d*'b)(?P<binary>[01]+)[ul]*", re.IGNORECASE)


class Word(NamedTuple):
    """A hexadecimal or binary literal, which may be too long for a float."""

    value: int
    bits: int
    """As many as are written."""


class Numbers(NamedTuple):
    """An array or a list; `values`, `lines`, `rows` and `words` run in parallel, in reading order."""

    values: FloatArray
    lines: IntArray
    """Where each stands: its line in a text file, its row in an array."""
    rows: IntArray
    """Equal for the numbers of one row."""
    name: str = ""
    """The variable, key or label; parts of a nest are joined by dots."""
    header: Sequence[str] = ()
    """The names of the columns, in lower case."""
    unit: str = "line"
    words: npt.NDArray[np.object_] | None = None
    """If all are written as a `Word`."""
    is_pc: bool = False
    is_flat: bool = False
    """The language says that it is one list, however it is wrapped."""
    fault: str = ""
    """Why it cannot be used; said only if it turns out to be the code."""

    def take(self, places: Any, part: str = "") -> "Numbers":
        return self._replace(
            values=self.values[places],
            lines=self.lines[places],
            rows=self.rows[places],
            words=None if self.words is None else self.words[places],
            name=joined(self.name, part),
        )


def joined(*parts: object) -> str:
    return ".".join(str(part) for part in parts if part != "")


def parse(token: str) -> float | Word | None:
    try:
        return float(TRUTH.get(token.lower(), token))
    except ValueError:
        if not (found := _PACKED.fullmatch(token.replace("_", ""))):
            return None
    digits = found["hex"] or found["binary"]
    return Word(int(digits, 16), 4 * len(digits)) if found["hex"] else Word(int(digits, 2), len(digits))


def from_parsed(items: Sequence[float | Word], lines: Sequence[int], name: str = "") -> Numbers:
    words, values = None, items
    if Word in set(map(type, items)):
        values = [float(min(item.value, 2**1000)) if isinstance(item, Word) else item for item in items]
        if all(isinstance(item, Word) or item == 0 for item in items):
            words = np.fromiter((item or Word(0, 0) for item in items), object)
    places = np.array(lines, np.int64)
    return Numbers(np.array(values, float), places, places, name, words=words)


def from_array(array: npt.NDArray[Any], name: str) -> Numbers:
    """From one or two dimensions."""
    rows = np.repeat(np.arange(1, len(array) + 1), array.size // max(len(array), 1))
    return Numbers(array.astype(float).ravel(), rows, rows, name, unit="entry" if array.ndim == 1 else "row")


def counts_up(values: FloatArray) -> bool:
    return values.size > 2 and values[0] in (0, 1) and bool((np.diff(values) == 1).all())


def is_permutation(values: FloatArray) -> bool:
    return counts_up(np.sort(values))


def is_whole(values: FloatArray) -> bool:
    return bool((np.isfinite(values) & (values == np.round(values))).all())
