"""decoder=log_map, the turbo code's own: one kernel for the whole chain."""

import threading
from dataclasses import dataclass

import numpy as np

from gpusim.backends import report
from gpusim.backends.device import Device, Grid, Workspace, frame_arguments
from gpusim.backends.planning import ceiling
from gpusim.backends.report import Outcome, Report
from gpusim.codes.code import Code, Link, Shape
from gpusim.codes.mapping import mapping_table
from gpusim.codes.turbo.code import TurboCode
from gpusim.decoders.method import Method, Trial
from gpusim.decoders.turbo.oracle import decode
from gpusim.kernels.source import program
from gpusim.support.arrays import BitArray, FloatArray


def _reals_per_place(lanes: int) -> int:
    """By WINDOW of log_map.hpp. There are three places to a step."""
    return 2 if lanes == 32 else 4


def _team_bytes(shape: Shape, lanes: int) -> int:
    return 4 * lanes * (_reals_per_place(lanes) * shape.mother_length + shape.mother_length // 16)


class _Worker:
    batch_seconds = 0.1

    def __init__(self, device: Device, budget: int, link: Link) -> None:
        code = link.code
        assert isinstance(code, TurboCode)
        self._device, self._key, self._places = device, link.key, code.shape.mother_length
        self._team_bytes = _team_bytes(code.shape, device.lanes)
        self._space = Workspace(device, budget)
        self._report = Report(self._space)
        sources = code.sources_for(link.stage)
        mapping = (
            np.zeros(1, np.uint32)
            if sources is None
            else mapping_table(sources, np.zeros(self._places, bool))
        )
        self._program = program(
            "decoders/turbo/kernel.cpp", MAPPED=sources is not None, **link.stage.parameters
        )
        with device.current():
            device.load([self._program])
            self._tables = [*map(device.upload, (code.table, mapping, link.stage.table))]

    @property
    def _most_teams(self) -> int:
        return max(1, min(self._device.resident_warps, self._space.budget // self._team_bytes))

    @property
    def granule(self) -> int:
        return self._device.lanes * self._most_teams

    def run(self, frames: range, cancel: threading.Event) -> Outcome:
        def work() -> Outcome:
            lanes, count = self._device.lanes, len(frames)
            grid = Grid(min(ceiling(count, lanes), self._most_teams), warps=1)
            places = grid.teams * lanes * self._places
            reals = self._space.buffer("reals", _reals_per_place(lanes) * places, np.float32)
            words = self._space.buffer("words", places // 16, np.uint32)
            arguments = *self._tables, *frame_arguments(self._key, frames), np.int32(count), reals, words
            self._device.launch(
                self._program, "simulate_turbo", grid, *arguments, self._report.cleared(count)
            )
            return self._report.read()

        return self._space.attempt(work, self._team_bytes)


@dataclass(frozen=True)
class LogMap(Method):
    name = "log_map"
    family = "turbo"
    check_node = "exact"
    longest = 2**15
    trials = (Trial(324, 70),)

    def least_bytes(self, shape: Shape, lanes: int) -> int:
        return _team_bytes(shape, lanes)

    def worker(self, device: Device, budget: int, link: Link) -> _Worker:
        return _Worker(device, budget, link)

    def judge(self, code: Code, payload: BitArray, llr: FloatArray, cancel: threading.Event) -> Outcome:
        assert isinstance(code, TurboCode)
        bit_errors = (decode(code, llr, cancel) != payload).sum(axis=1)
        return report.notable(report.outcome_of(np.arange(len(llr)), bit_errors=bit_errors))

    def trial_code(self, length: int, like: Shape | None) -> tuple[Code, float]:
        # A trial's noise is set for rate 1/2, and this code's is 1/3. Some frames must fail under fading too.
        return TurboCode(104), -2.0
