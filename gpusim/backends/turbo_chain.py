"""Launches the turbo kernel, the same way on every device."""

import threading

import numpy as np

from gpusim.backends.device import Device, Grid, Workspace
from gpusim.backends.launching import Report, frame_arguments, link_arguments
from gpusim.backends.protocol import Link, Outcome
from gpusim.codes.turbo import TurboCode, stream_pitch
from gpusim.kernels.source import program
from gpusim.kernels.tables import pack

TURBO = program("turbo.cpp")
_REALS_PER_PLACE = 12


def turbo_team_bytes(length: int, lanes: int) -> int:
    return 4 * lanes * (_REALS_PER_PLACE + 1) * stream_pitch(length // 3)


class TurboChain:
    def __init__(self, device: Device, budget: int, code: TurboCode) -> None:
        self._device, self._pitch = device, stream_pitch(code.info_bits)
        self._team_bytes = turbo_team_bytes(code.length, device.lanes)
        self._space = Workspace(device, budget)
        self._report = Report(self._space)
        header = [code.info_bits, code.iterations, self._pitch]
        table = np.concatenate([header, code.interleaver, pack(np.arange(self._pitch) < code.info_bits)])
        with device.current():
            device.load([TURBO])
            self._table = device.upload(table.astype(np.uint32))

    @property
    def _most_teams(self) -> int:
        return max(1, min(self._device.resident_warps, self._space.budget // self._team_bytes))

    @property
    def granule(self) -> int:
        return self._device.lanes * self._most_teams

    def simulate(self, link: Link, frames: range, cancel: threading.Event) -> Outcome:
        def work() -> Outcome:
            lanes, count = self._device.lanes, len(frames)
            grid = Grid(min(-(-count // lanes), self._most_teams), warps=1)
            places = grid.teams * lanes * self._pitch
            reals = self._space.buffer("reals", _REALS_PER_PLACE * places, np.float32)
            words = self._space.buffer("words", 3 * places // 32, np.uint32)
            arguments = self._table, *link_arguments(link), *frame_arguments(frames), np.int32(count)
            self._device.launch(
                TURBO, "simulate_turbo", grid, *arguments, reals, words, self._report.cleared(count)
            )
            failures = self._report.read()
            return Outcome(*failures, np.zeros_like(failures.slots))

        return self._space.attempt(work, self._team_bytes)
