"""A model of the kernels on three GPUs, from ptxas and from counts on executed PTX. It runs nothing on a GPU."""

import sys
from pathlib import Path
from typing import NamedTuple

sys.path[0] = str(Path(__file__).resolve().parents[1])


from gpusim import Decoder
from gpusim.backends.cuda import (
    MEMORY_SHARE,
    STREAMS,
    WARP,
    WARPS_PER_MULTIPROCESSOR,
    teams_per_multiprocessor,
)
from gpusim.backends.device import Grid
from gpusim.decoders.polar_method import PolarMethod
from gpusim.decoders.settings import method_of
from gpusim.kernels.source import Parameters, Program, program
from scripts.benchmarks.cases import LISTS, SC, TURBO, Case
from scripts.gpu_traffic import traffic
from scripts.offline_cuda import Resources, find_nvrtc
from scripts.tables import print_table
from tests import real_cupy


class Gpu(NamedTuple):
    """From NVIDIA's data sheets and its table of compute capabilities."""

    name: str
    multiprocessors: int
    bytes_per_second: float
    most_blocks: int
    shared_kib: int


GPUS = [
    Gpu("T4", 40, 320e9, 16, 64),
    Gpu("A100", 108, 1555e9, 32, 164),
    Gpu("RTX 4090", 128, 1008e9, 24, 100),
]
ARCHITECTURE = 80
MEMORY = 8 * 2**30
REGISTERS = 65536
PLAIN: Parameters = {
    "MAPPED": 0,
    "SYSTEMATIC": 0,
    "PRE_TRANSFORMED": 0,
    "CHANNEL": "channels/bpsk.hpp",
    "FADES": 0,
}


CASES = [
    *(each for case in (*SC, *LISTS) for each in (case, case.in_fixed_point())),
    Case(1024, 512, 2.5, Decoder("sc_flip"), "crc16"),
    Case(128, 64, 4.0, Decoder("scan")),
    Case(128, 64, 4.0, Decoder("bp")),
    *TURBO,
]


def last_kernel(case: Case) -> Program:
    method = method_of(case.decoder)
    if not isinstance(method, PolarMethod):
        return program("decoders/turbo/kernel.cpp", **PLAIN)
    last = method.passes(case.code().shape)[-1]
    return last.fused_program(PLAIN) or last.program


def planned_grid(case: Case, gpu: Gpu) -> Grid:
    """Of one stream's launch of the last pass, within MEMORY."""
    method, shape = method_of(case.decoder), case.code().shape
    budget, warps = int(MEMORY_SHARE * MEMORY) // STREAMS, gpu.multiprocessors * WARPS_PER_MULTIPROCESSOR
    if not isinstance(method, PolarMethod):
        return Grid(min(warps, budget // method.least_bytes(shape, WARP)), 1)
    passes = method.passes(shape)
    layout = passes[-1].layout(WARP)
    layout = layout.without_llrs() if passes[-1].fused_program(PLAIN) else layout
    fitting = teams_per_multiprocessor(gpu.shared_kib * 1024, layout.footprint.shared_bytes)
    layout = layout.on(warps, gpu.multiprocessors * fitting)
    budget = budget if len(passes) == 1 else budget * 2 // 3
    return layout.grid(layout.wave(budget), budget)


def resident_warps(grid: Grid, gpu: Gpu, used: Resources) -> float:
    """For each multiprocessor, from both streams' launches."""
    by_registers = 4 * (REGISTERS // 4 // (-(-used.registers // 8) * 8 * WARP))  # in four partitions
    blocks = min(gpu.most_blocks, by_registers // grid.warps, gpu.shared_kib * 1024 // (used.shared + 1024))
    return grid.warps * min(blocks, STREAMS * grid.teams / gpu.multiprocessors)


def rounded(value: float, digits: int) -> str:
    return f"{float(f'{value:.{digits}g}'):,.10g}"


def model(case: Case) -> dict[str, object]:
    nvrtc = find_nvrtc(13) or find_nvrtc(12)
    assert nvrtc
    (used,), moved = nvrtc.compile(last_kernel(case), ARCHITECTURE).values(), traffic(case)
    return {
        "case": case.name + ", 16 bits" * bool(getattr(case.decoder, "internal_bits", None)),
        "kB a frame": f"{moved.mark}{rounded(moved.bytes / 1e3, 2 if moved.mark else 3)}",
        "registers": used.registers,
        "spills": used.spills,
        "shared bytes": used.shared,
        "warps an SM": " / ".join(
            f"{resident_warps(planned_grid(case, gpu), gpu, used):.0f}" for gpu in GPUS
        ),
        "ceiling, 1000 frames/s": " / ".join(
            rounded(gpu.bytes_per_second / moved.bytes / 1e3, 2) for gpu in GPUS
        ),
    }


if __name__ == "__main__":
    if reason := real_cupy.missing():
        raise SystemExit(f"This {reason}.")
    print_table(f"Counts, not timings, for {' / '.join(gpu.name for gpu in GPUS)}", map(model, CASES))
