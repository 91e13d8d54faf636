"""What every chain passes to its kernels, and the report that chain/monitor.hpp passes back."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gpusim.backends.device import Buffer, Workspace
from gpusim.backends.protocol import Link
from gpusim.channels import Rayleigh
from gpusim.support.arrays import BoolArray, IntArray

_CRC_FAILED = 1 << 31


def link_arguments(link: Link) -> tuple[np.generic, ...]:
    channel = np.float32(link.channel.llr_mean), np.int32(isinstance(link.channel, Rayleigh))
    return np.uint32(link.key[0]), np.uint32(link.key[1]), *channel


def frame_arguments(frames: range) -> tuple[np.generic, ...]:
    return np.uint64(frames.start), np.uint64(frames.step)


class Failures(NamedTuple):
    """The frames with bit errors or a failed CRC, in order of slot."""

    slots: IntArray
    bit_errors: IntArray
    crc_failed: BoolArray

    def among(self, slots: IntArray) -> "Failures":
        """From places in `slots` to the slots that stand there."""
        return self._replace(slots=slots[self.slots])

    def spread_over(self, slots: IntArray) -> "Failures":
        """With an entry for each of `slots`, which are sorted and include these."""
        spread = Failures(slots, np.zeros(slots.size, np.int64), np.zeros(slots.size, bool))
        places = np.searchsorted(slots, self.slots)
        spread.bit_errors[places], spread.crc_failed[places] = self.bit_errors, self.crc_failed
        return spread

    @staticmethod
    def joined(parts: Sequence["Failures"]) -> "Failures":
        return Failures(*(np.concatenate(column) for column in zip(*parts, strict=True)))


class Report:
    def __init__(self, space: Workspace) -> None:
        self._space = space

    def cleared(self, frames: int) -> Buffer:
        report = self._space.buffer("report", 2 + 2 * frames, np.uint32)
        report[:2].fill(0)
        return report

    def read(self) -> Failures:
        """Waits for the launches before it."""
        report, download = self._space.buffer("report", 2, np.uint32), self._space.device.download
        count = int(download(report[:2])[0])
        entries = download(report[: 2 + 2 * count])[2:].astype(np.int64).reshape(-1, 2)
        slots, verdicts = entries[np.argsort(entries[:, 0])].T
        return Failures(slots, verdicts & (_CRC_FAILED - 1), verdicts >= _CRC_FAILED)
