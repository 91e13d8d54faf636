"""The bytes that a frame moves through a GPU's global memory, counted as an interpreter executes NVRTC's PTX.

It runs some 300,000 instructions of one thread in a second, so long codes are scaled from short ones.
"""

import functools
import threading
from typing import Any, NamedTuple
from unittest import mock

from gpusim import TurboCode
from gpusim.backends.cuda import WARP, CupyBackend, Gpu
from gpusim.backends.device import Grid
from gpusim.campaigns.plan import Plan, one_level
from gpusim.codes.code import Link
from gpusim.decoders.method import Method
from gpusim.decoders.polar_method import PolarMethod
from gpusim.decoders.sc.part import Sc
from gpusim.decoders.sc.schedule import Op, sc_schedule
from gpusim.decoders.settings import method_of
from gpusim.simulation.workers import workers_for
from scripts.benchmarks.cases import SC, Case
from tests import real_cupy
from tests.real_cupy import driver

SHORTEST_TURBO = 40


class Traffic(NamedTuple):
    bytes: float
    mark: str = ""
    """"~" if scaled from shorter codes, and ">" if later passes are left out."""


def _count(link: Link, method: Method, frames: int) -> float:
    """One team's frames, with one warp to a team as on a full device. Stages that all chains share fill a warp."""
    assert driver.installed
    per_frame, launch, totals = [], Gpu.launch, driver.installed.totals

    def counted_launch(gpu: Gpu, program: Any, kernel: str, grid: Grid, *arguments: Any) -> None:
        totals[:] = 0
        launch(gpu, program, kernel, Grid(grid.teams, 1), *arguments)
        per_frame.append(int(totals[1:].sum()) / (frames if kernel == "decode_frames" else WARP))

    worker = workers_for(CupyBackend(trusted=True), link, method)[0]
    with mock.patch.object(Gpu, "launch", counted_launch):
        worker.run(range(frames), threading.Event())
    return sum(per_frame)


def counted_bytes(code: Any, ebn0_db: float, method: Method) -> float:
    link = Plan.given(code, None, 0, "awgn").setup(one_level(ebn0_db=ebn0_db)).link
    frames = method.passes(code.shape)[0].footprint(WARP).frames if isinstance(method, PolarMethod) else WARP
    return real_cupy.run(_count, link, method, frames, counting=True)


def _sc_llr_bytes(code: Any, fixed: bool) -> float:
    """What SC's schedule reads and writes below the root, if no tie calls for more."""
    reads = {Op.CHILD: 1, Op.CHILD_THEN_LEFT: 1, Op.SUBTREE: 1, Op.HARD: 1}
    writes = {Op.CHILD: 0.5, Op.CHILD_THEN_LEFT: 0.75}
    llrs = sum(
        (reads.get(Op(step & 15), 0) * bool(node) + writes.get(Op(step & 15), 0)) * 2 ** (step >> 8)
        for step, node, *_ in sc_schedule(code.blocks[0]).tolist()
    )
    return llrs * (2 if fixed else 4)


@functools.cache
def _sc_other_bytes(method: Sc) -> float:
    """For each position of the shortest case: all that is counted beyond those LLRs."""
    code = SC[0].code()
    return (
        counted_bytes(code, SC[0].ebn0_db, method) - _sc_llr_bytes(code, bool(method.fixed_point))
    ) / code.length


def traffic(case: Case) -> Traffic:
    code, method = case.code(), method_of(case.decoder)
    if not isinstance(method, PolarMethod):
        assert isinstance(code, TurboCode)
        one, two = (
            counted_bytes(TurboCode(SHORTEST_TURBO, iterations=n), case.ebn0_db, method) for n in (1, 2)
        )
        return Traffic((one + (two - one) * (code.iterations - 1)) * code.info_bits / SHORTEST_TURBO, "~")
    later_passes = len(method.passes(code.shape)) > 1
    if later_passes or isinstance(method, Sc):
        widths = {key: value for key, value in case.decoder.options if key.endswith("_bits")}
        mark = ">" if later_passes else "~" * (case.length != SC[0].length)
        return Traffic(_sc_llr_bytes(code, bool(widths)) + case.length * _sc_other_bytes(Sc(**widths)), mark)
    return Traffic(counted_bytes(code, case.ebn0_db, method))
