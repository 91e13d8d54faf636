"""constructor=file."""

import functools
import hashlib
import logging
import os
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from gpusim.channels import Channel
from gpusim.construction.code_files.choice import choose
from gpusim.construction.code_files.formats import read_arrays
from gpusim.construction.code_files.guess import Keys
from gpusim.construction.code_files.judge import judge
from gpusim.construction.code_files.layouts import Size
from gpusim.construction.code_files.meaning import KINDS
from gpusim.construction.exact_phi import EXACT
from gpusim.construction.gaussian import GaussianApproximation
from gpusim.construction.reliability import Reliability
from gpusim.support import checks
from gpusim.support.arrays import BoolArray, FloatArray, IntArray
from gpusim.support.checks import InputError

log = logging.getLogger(__name__)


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

    reads_a_file = True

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
        values = np.concatenate([array.values for array in read_arrays(self._file)])
        return _digest(values, self.column, self.kind, self.base, str(self.bit_reversed).lower())

    def fitted(self, length: int, count: int, sent: int | None = None) -> _GivenCode:
        """The constructor of the one code, with `count` of `length` positions unfrozen, that the file holds."""
        status = self._file.stat() if self._file.exists() else None
        return _read(
            self,
            length,
            count,
            sent or length,
            status and (status.st_ino, status.st_size, status.st_ctime_ns),
        )

    def reliability(self, channel: Channel, length: int) -> Reliability:
        return self.fitted(length, length // 2).reliability(channel, length)


@functools.lru_cache(8)
def _read(settings: CodeFile, length: int, count: int, sent: int, version: object) -> _GivenCode:
    """Cached, so that the jobs of a sweep say what they found only once."""
    path = settings._file
    base = None if settings.base == "auto" else int(settings.base)
    keys = Keys(settings.kind, base, str(settings.bit_reversed).lower() == "true")
    guess = choose(read_arrays(path), settings.column, keys, Size(length, count), path)
    code, reading = guess.code, guess.reading
    log.info("Reading %s as constructor.kind=%s constructor.base=%d.", code.title, reading.kind, reading.base)
    judge(guess, sent)
    return _GivenCode(path, code.order(reading), guess.unfrozen)
