"""A model of the kernels on three GPUs, from ptxas and from the schedules. It runs nothing on a GPU."""

import sys
from pathlib import Path
from typing import Any, NamedTuple

sys.path[0] = str(Path(__file__).resolve().parents[1])

import dataclasses

import numpy as np

import gpusim
from gpusim import PolarCode
from gpusim.backends.cuda import (
    MEMORY_SHARE,
    STREAMS,
    WARP,
    WARPS_PER_MULTIPROCESSOR,
    teams_per_multiprocessor,
)
from gpusim.decoders.sc import schedule as sc_schedule
from gpusim.decoders.scl import schedule as list_schedule
from gpusim.decoders.scl.compiled import list_pass
from gpusim.decoders.settings import method_of
from gpusim.kernels.source import program as named
from scripts.benchmarks.cases import LISTS, SC, TURBO, Case
from scripts.offline_cuda import Resources, find_nvrtc
from scripts.tables import print_table


class Gpu(NamedTuple):
    """From NVIDIA's data sheets and its table of compute capabilities."""

    name: str
    architecture: int
    multiprocessors: int
    bytes_per_second: float
    most_blocks: int
    shared_kib: int


GPUS = [
    Gpu("T4", 75, 40, 320e9, 16, 64),
    Gpu("A100", 80, 108, 1555e9, 32, 164),
    Gpu("RTX 4090", 89, 128, 1008e9, 24, 100),
]
MEMORY = 8 * 2**30
REGISTERS = 65536


def sc_bytes(code: PolarCode) -> float:
    """LLRs written by the channel, and read and written by each step; rows of bits add under 5%."""
    op = sc_schedule.Op
    passes = {
        op.LEFT: 1.5,
        op.RIGHT: 1.5,
        op.RIGHT_OF_FROZEN: 1.5,
        op.LEFT_LEFT: 1.75,
        op.RIGHT_LEFT: 1.75,
        op.HARD: 1,
        op.SUBTREE: 2,
    }
    steps = sc_schedule.sc_schedule(code.blocks[0])[:, 0].tolist()
    return 4 * (code.length + sum(passes.get(op(step & 0xFF), 0) * 2 ** (step >> 8) for step in steps))


def list_bytes(code: PolarCode, size: int) -> float:
    """As if every TRY_HARD succeeded, and each leaf read its LLRs once."""
    op, passes, skip = list_schedule.Op, 0.0, 0
    for step, skipped, _ in list_schedule.list_schedule(code.blocks[0], exact=False).tolist():
        kind, values = op(step & 0xFF), 2 ** (step >> 8 & 0xFF)
        if not skip and kind not in (op.COMBINE, op.LEADING_FROZEN, op.STOP):
            passes += values * (1.5 if kind in (op.LEFT, op.RIGHT) else 1)
        skip = skip - 1 if skip else skipped
    return 4 * (code.length + size * passes)


def bytes_per_frame(case: Case) -> float:
    code = case.code()
    if not isinstance(
        code, PolarCode
    ):  # each step reads 3 LLRs twice, writes 1, and writes and reads 8 states
        return 4 * (code.length + 2 * code.iterations * code.info_bits * 23)
    sizes, shares = (
        method_of(case.decoder).list_sizes(np.arange(method_of(case.decoder).stages or 1)),
        np.ones(1),
    )
    if len(sizes) > 1:
        counts = gpusim.simulate(
            code, case.ebn0_db, case.decoder, stop=gpusim.Stop(None, 2**26 // code.length)
        )
        shares = np.cumsum(counts.frames_by_stage[::-1])[::-1] / counts.frames
    return float(shares @ [sc_bytes(code) if size == 1 else list_bytes(code, size) for size in sizes])


def resident_warps(case: Case, gpu: Gpu, used: Resources) -> float:
    """For each multiprocessor, from both streams' launches, as the back end plans them within 8 GiB."""
    budget, wanted = int(MEMORY_SHARE * MEMORY) // STREAMS, gpu.multiprocessors * WARPS_PER_MULTIPROCESSOR
    if case in TURBO:
        teams, warps = min(wanted, budget // method_of(case.decoder).least_bytes(case.code().shape, WARP)), 1
    else:
        fitting = gpu.multiprocessors * teams_per_multiprocessor(gpu.shared_kib * 1024, used.shared)
        layout = dataclasses.replace(
            list_pass(case.code().shape, False, case.decoder.list_size).layout(WARP),
            resident_warps=wanted,
            resident_teams=fitting,
        )
        budget = budget * 2 // 3 if case.decoder.name == "adaptive_scl" else budget
        teams, warps = layout.grid(layout.wave(budget), budget)
    by_registers = 4 * (REGISTERS // 4 // (-(-used.registers // 8) * 8 * WARP)) // warps  # in four partitions
    blocks = min(gpu.most_blocks, by_registers, gpu.shared_kib * 1024 // (used.shared + 1024))
    return warps * min(blocks, STREAMS * teams / gpu.multiprocessors)


def model(case: Case) -> list[dict[str, object]]:
    nvrtc, size, traffic = find_nvrtc(13) or find_nvrtc(12), case.decoder.list_size, bytes_per_frame(case)
    if nvrtc is None:
        raise SystemExit("This needs NVRTC: install gpusim's extra `test`.")
    plain: Any = {
        "MAPPED": 0,
        "SYSTEMATIC": 0,
        "PRE_TRANSFORMED": 0,
        "CHANNEL": "channels/bpsk.hpp",
        "FADES": 0,
    }
    own = list_pass(case.code().shape, False, size)
    program = (
        named("decoders/turbo/kernel.cpp", **plain)
        if case in TURBO
        else own.fused_program(plain) or own.program
    )
    kernel = "simulate_turbo" if case in TURBO else "simulate_frames" if size == 1 else "decode_frames"
    rows: list[dict[str, object]] = []
    for gpu in GPUS:
        used = nvrtc.compile(program, gpu.architecture)[kernel]
        rows.append(
            {
                "case": "" if rows else case.name,
                "kB a frame": "" if rows else f"{traffic / 1e3:,.0f}",
                "GPU": gpu.name,
                "registers": used.registers,
                "spills": used.spills,
                "shared bytes": used.shared,
                "warps an SM": f"{resident_warps(case, gpu, used):.0f}",
                "ceiling, frames/s": f"{float(f'{gpu.bytes_per_second / traffic:.2g}'):,.0f}",
            }
        )
    return rows


if __name__ == "__main__":
    print_table("A model, not a measurement", (row for case in (*SC, *LISTS, *TURBO) for row in model(case)))
