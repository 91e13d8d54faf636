"""What became of a batch's frames, and the report in which chain/monitor.hpp says so."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from gpusim.backends.device import Buffer, Workspace

_CRC_FAILED, _LIKELIER = 1 << 31, 1 << 30
_FIELDS = np.dtype(
    [
        ("slot", np.int64),  # the frame's place in the batch
        ("bit_errors", np.int64),
        ("crc_failed", bool),
        ("likelier", bool),  # the decoder's codeword is likelier than the one sent
        ("stage", np.int64),  # at which the decoder ended
        ("weight", float),  # for the rare-event estimator
    ],
    align=True,
)

Outcome = np.ndarray
"""Records in order of slot, for the frames that had bit errors, failed the CRC or ended past stage 0."""


def outcome_of(slots: np.ndarray, **columns: ArrayLike) -> Outcome:
    outcome = np.zeros(slots.size, _FIELDS)
    for name, values in {"slot": slots, **columns}.items():
        outcome[name] = values
    return outcome


def notable(outcome: Outcome) -> Outcome:
    return outcome[(outcome["bit_errors"] > 0) | outcome["crc_failed"] | (outcome["stage"] > 0)]


def joined(parts: Sequence[Outcome]) -> Outcome:
    """Of different frames."""
    if len(parts) == 1:
        return parts[0]
    outcome = np.concatenate(parts, dtype=_FIELDS)
    return outcome[np.argsort(outcome["slot"], kind="stable")]


def spread_over(outcome: Outcome, slots: np.ndarray) -> Outcome:
    """With a record for each of `slots`, which are sorted and include its own."""
    spread = outcome_of(slots)
    spread[np.searchsorted(slots, outcome["slot"])] = outcome
    return spread


def of_frames(blocks: Sequence[Outcome]) -> Outcome:
    """From the outcomes of each block of the same frames."""
    if len(blocks) == 1:
        return blocks[0]
    slots = np.unique(np.concatenate([block["slot"] for block in blocks]))
    table = np.stack([spread_over(block, slots) for block in blocks])
    worst = {name: table[name].max(axis=0) for name in ("crc_failed", "likelier", "stage")}
    return outcome_of(slots, bit_errors=table["bit_errors"].sum(axis=0), **worst)


class Report:
    def __init__(self, space: Workspace) -> None:
        self._space = space

    def cleared(self, frames: int) -> Buffer:
        report = self._space.buffer("report", 2 + 2 * frames, np.uint32)
        report[:2].fill(0)
        return report

    def read(self) -> Outcome:
        """Waits for the launches before it."""
        report, download = self._space.buffer("report", 2, np.uint32), self._space.device.download
        count = int(download(report[:2])[0])
        if not count:
            return np.zeros(0, _FIELDS)
        entries = download(report[: 2 + 2 * count])[2:].reshape(-1, 2)
        slots, verdicts = entries[np.argsort(entries[:, 0])].T
        flags = {"crc_failed": verdicts >= _CRC_FAILED, "likelier": verdicts & _LIKELIER > 0}
        return outcome_of(slots, bit_errors=verdicts & (_LIKELIER - 1), **flags)
