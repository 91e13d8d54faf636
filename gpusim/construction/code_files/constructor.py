"""constructor=file."""

import functools
import hashlib
import os
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from gpusim.channels import Channel
from gpusim.construction.code_files.columns import pick_list
from gpusim.construction.code_files.meaning import KINDS, CodeList
from gpusim.construction.code_files.numbers import read_numbers
from gpusim.construction.exact_phi import EXACT
from gpusim.construction.gaussian import GaussianApproximation
from gpusim.construction.reliability import Reliability
from gpusim.support import checks
from gpusim.support.arrays import BoolArray, FloatArray, IntArray
from gpusim.support.checks import InputError


def _digest(values: FloatArray | IntArray | BoolArray, *words: object) -> str:
    return hashlib.sha256(values.astype("<f8").tobytes() + " ".join(map(str, words)).encode()).hexdigest()[
        :12
    ]


@dataclass(frozen=True, eq=False)
class _GivenCode:
    """The file's choice of positions, with the exact GA's estimates of them."""

    path: Path
    order: IntArray | None
    unfrozen: BoolArray

    @functools.cached_property
    def digest(self) -> str:
        """Of the unfrozen positions: the same for one code, however its file is written."""
        return _digest(self.unfrozen)

    def reliability(self, channel: Channel, length: int) -> Reliability:
        estimate = GaussianApproximation(EXACT).reliability(channel, length)
        order = self.order
        if order is None:
            order = estimate.order[np.argsort(~self.unfrozen[estimate.order], kind="stable")]
        return Reliability(-np.argsort(order).astype(float), estimate.log10_pe, estimate.log_llr_mean)


@dataclass(frozen=True)
class CodeFile:
    path: str | os.PathLike[str] | None = None
    kind: str = "auto"
    base: int | str = "auto"
    bit_reversed: bool = False
    column: int | str | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.path, str | os.PathLike):
            raise InputError("constructor=file needs constructor.path, the file that holds the code.")
        checks.one_of("constructor.kind", self.kind, ("auto", *KINDS))
        checks.one_of("constructor.base", str(self.base), ("auto", "0", "1"))
        checks.one_of("constructor.bit_reversed", str(self.bit_reversed).lower(), ("true", "false"))

    @property
    def _file(self) -> Path:
        return Path(self.path or "").expanduser()

    @property
    def label(self) -> str:
        return self._file.name + (" bit-reversed" if self.bit_reversed else "")

    @property
    def digest(self) -> str:
        """Of the file's numbers and the keys that say how to read them; not of its name, encoding or layout."""
        numbers = pick_list(read_numbers(self._file), self.column, self._file)
        return _digest(numbers.values, self.kind, self.base, str(self.bit_reversed).lower())

    def fitted(self, length: int, count: int) -> _GivenCode:
        """The constructor of the one code, with `count` of `length` positions unfrozen, that the file holds."""
        status = self._file.stat() if self._file.exists() else None
        return _read(self, length, count, status and (status.st_ino, status.st_size, status.st_ctime_ns))

    def reliability(self, channel: Channel, length: int) -> Reliability:
        return self.fitted(length, length // 2).reliability(channel, length)


@functools.lru_cache(8)
def _read(settings: CodeFile, length: int, count: int, version: object) -> _GivenCode:
    """Cached, so that the jobs of a sweep say what they found only once."""
    path = settings._file
    code = CodeList(pick_list(read_numbers(path), settings.column, path), path, length, count)
    base = None if settings.base == "auto" else int(settings.base)
    reading = code.reading(settings.kind, base, str(settings.bit_reversed).lower() == "true")
    return _GivenCode(path, code.order(reading), code.unfrozen(reading))
