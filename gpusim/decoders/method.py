"""What the simulation asks of a decoder."""

import abc
import dataclasses
import threading
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from gpusim.backends.device import Device
from gpusim.backends.protocol import Worker
from gpusim.backends.report import Outcome
from gpusim.codes.code import Code, Link, Shape
from gpusim.support.arrays import BitArray, FloatArray, IntArray
from gpusim.support.checks import InputError

ORACLE_LLRS_AT_ONCE = 2**21


class Trial(NamedTuple):
    """A case of the self-test. No number of frames should fill its last group of lanes."""

    length: int
    frames: int
    settings: Mapping[str, object] = {}
    channel: str = "awgn"


@dataclass(frozen=True)
class Method(abc.ABC):
    """A decoder with its settings, which are the fields of a subclass and the keys of its YAML file."""

    name: ClassVar[str]
    family: ClassVar[str]
    """Of the codes that it serves."""
    longest: ClassVar[int]
    trials: ClassVar[Sequence[Trial]] = ()
    default_crc: ClassVar[str] = "none"
    """What code.crc=auto means."""
    stage_kind: ClassVar[str] = ""
    """"list_size" if stage s is a list of 2^s; else what stage s has s + 1 of, such as "passes"."""
    counts_ml_errors: ClassVar[bool] = False

    @property
    def stages(self) -> int:
        """At how many a frame can end; 0 if there is nothing to count."""
        return 0

    @property
    def paths(self) -> int:
        """The most that it follows at once."""
        return 1

    @property
    def described(self) -> dict[str, object]:
        """As a curve's settings: those that every curve has, and the others that are not at their default."""
        changed = {
            f.name: getattr(self, f.name)
            for f in dataclasses.fields(self)
            if getattr(self, f.name) != f.default
        }
        return {
            **changed,
            "decoder": self.name,
            "check_node": getattr(self, "check_node", ""),
            "list_size": self.paths,
        }

    @property
    def components(self) -> Sequence["Method"]:
        """Decoders that between them run each of its kernels on any frame, for a GPU's start-up check."""
        return [self]

    @property
    def needs_same_llrs(self) -> bool:
        """Whether it meets so many ties that it follows its oracle only on LLRs that are equal to the last bit."""
        return False

    def list_sizes(self, stage: IntArray) -> IntArray:
        """With which frames that ended at these stages were decoded."""
        return np.full(stage.size, self.paths, np.int32)

    def check(self, shape: Shape) -> None:
        """Refuses a code that it cannot decode."""
        if shape.mother_length > self.longest:
            raise InputError(
                f"code.length={shape.length} is too long for decoder={self.name}; the most is {self.longest}."
            )

    def oracle_bytes(self, shape: Shape) -> int:
        return 80 * max(shape.mother_length * self.paths, shape.length, ORACLE_LLRS_AT_ONCE)

    @abc.abstractmethod
    def least_bytes(self, shape: Shape, lanes: int) -> int:
        """The memory of one team."""

    @abc.abstractmethod
    def worker(self, device: Device, budget: int, link: Link) -> Worker:
        """The compiled chain."""

    @abc.abstractmethod
    def judge(self, code: Code, payload: BitArray, llr: FloatArray, cancel: threading.Event) -> Outcome:
        """The oracle: decodes what `code.send` gave, and compares."""

    @abc.abstractmethod
    def trial_code(self, length: int, like: Shape | None) -> tuple[Code, float]:
        """A code of about this length that takes the kernels of `like`, and an Eb/N0 at which some frames fail."""
