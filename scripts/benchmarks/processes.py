"""Measurements that need a process of their own: peak memory, start-up, and uncached construction."""

import contextlib
import functools
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from unittest import mock

import psutil

import gpusim
from gpusim.channels import channel_at
from gpusim.construction.registry import constructor_named
from gpusim.construction.reliability import log10_sum
from scripts.benchmarks.cases import LISTS, SC, Case
from scripts.benchmarks.chains import Plan, Table, in_turn, ratio

CONSTRUCTORS = ("tal_vardy", "de", "rca", "ega", "aga4", "aga3", "aga2", "bec", "chung")
CONSTRUCTED_AT = {2**12: 2.0, 2**14: 1.4, 2**18: 0.6}

_ROOT = Path(__file__).parents[2]
_SAMPLE_SECONDS = 0.02

# Ends the process as the engine is about to simulate its first frame.
_UP_TO_THE_FIRST_FRAME = """
import os, runpy, sys
from gpusim.simulation.engine import PointRun
PointRun.run = lambda *_: os._exit(0)
try:
    runpy.run_module("gpusim", run_name="__main__")
finally:
    sys.exit(1)
"""
_ONE_RATE = """
import json, sys
from gpusim import Decoder, Stop, construct, simulate
length, info_bits, ebn0_db, name, list_size, crc, seconds = json.loads(sys.argv[1])
code, decoder = construct(length, info_bits, ebn0_db, crc=crc), Decoder(name, list_size)
counts = simulate(code, ebn0_db, decoder, stop=Stop(None, None, seconds), backend="native", threads=1)
print(counts.frames / counts.seconds)
"""
_ONE_CONSTRUCTION = """
import sys, time
from gpusim import construct
name, length, ebn0_db = sys.argv[1], int(sys.argv[2]), float(sys.argv[3])
construct(4, 1, 0, constructor=name)  # compiles, or makes tables
start = time.perf_counter()
construct(length, length // 3, ebn0_db, constructor=name)
print(time.perf_counter() - start)
"""


@contextlib.contextmanager
def fresh_cache() -> Iterator[None]:
    with tempfile.TemporaryDirectory() as folder, mock.patch.dict(os.environ, GPUSIM_CACHE_DIR=folder):
        yield


def _python(*arguments: str, root: Path = _ROOT) -> tuple[float, float, str]:
    """Seconds, peak MiB and output."""
    environment = os.environ | {"PYTHONPATH": str(root)}
    with (
        tempfile.TemporaryFile("w+") as output,
        tempfile.TemporaryFile("w+") as errors,
        tempfile.TemporaryDirectory() as folder,
    ):
        start = time.perf_counter()
        process = subprocess.Popen(
            [sys.executable, *arguments], cwd=folder, env=environment, stdout=output, stderr=errors
        )
        # Sampled, because the system's own peak for a child starts from its parent's.
        watched, peak = psutil.Process(process.pid), 0
        while (status := process.poll()) is None:
            time.sleep(_SAMPLE_SECONDS)
            with contextlib.suppress(psutil.Error):
                peak = max(peak, watched.memory_info().rss)
        seconds = time.perf_counter() - start
        output.seek(0)
        errors.seek(0)
        if status:
            raise SystemExit(errors.read())
        return seconds, peak / 2**20, output.read()


def _arguments(case: Case) -> list[str]:
    code = f"code.length={case.length} code.info_bits={case.info_bits} code.crc={case.crc or 'none'}"
    decoder = f"decoder={case.decoder.name}" + f" decoder.list_size={case.decoder.list_size}" * bool(case.crc)
    return f"{code} {decoder} ebn0_db={case.ebn0_db} backend=native stop.frame_errors=null".split()


def start_and_memory() -> Table:
    """The cold start has an empty cache of kernels. The memory is the whole process's, on all cores."""
    for case in (SC[0], SC[-1], LISTS[-1]):
        with fresh_cache():
            cold, warm, again = (
                _python("-c", _UP_TO_THE_FIRST_FRAME, *_arguments(case))[0] for _ in range(3)
            )
            peaks = [
                _python("-m", "gpusim", *_arguments(case), f"stop.max_seconds={s}", "plot.formats=[]")[1]
                for s in (2, 8)
            ]
        yield {
            "case": case.name,
            "cold start": f"{cold:.1f} s",
            "warm start": f"{min(warm, again):.1f} s",
            **{
                f"peak over {seconds} s": f"{peak:.0f} MiB"
                for seconds, peak in zip((2, 8), peaks, strict=True)
            },
        }


def _rate_in(root: Path, case: Case, seconds: float, _: int) -> float:
    decoder = case.decoder
    settings = case.length, case.info_bits, case.ebn0_db, decoder.name, decoder.list_size, case.crc, seconds
    return float(_python("-c", _ONE_RATE, json.dumps(settings), root=root)[2])


def _start_in(root: Path, cold: bool, _: int) -> float:
    with fresh_cache() if cold else contextlib.nullcontext():
        return _python("-c", _UP_TO_THE_FIRST_FRAME, *_arguments(SC[0]), root=root)[0]


def against_baseline(baseline: Path, plan: Plan) -> Table:
    """This checkout's speed over another's: of each chain, and of the start. Above 1 is faster."""
    roots = {"ours": _ROOT, "theirs": baseline}
    for case in (*SC, *LISTS):
        seconds = plan.seconds * case.patience
        runners = {name: functools.partial(_rate_in, root, case, seconds) for name, root in roots.items()}
        rates = in_turn(runners, plan.rounds)
        yield {"case": case.name, "times as fast": ratio(rates["ours"], rates["theirs"])}
    for start, cold in (("warm start", False), ("cold start", True)):
        times = in_turn(
            {name: functools.partial(_start_in, roots[name], cold) for name in roots}, plan.rounds
        )
        yield {"case": start, "times as fast": ratio(times["theirs"], times["ours"])}


def constructions(lengths: list[int]) -> Table:
    """Each constructor's time and peak memory, and Tal and Vardy's upper SC bound on its code of rate 1/3."""
    with fresh_cache():
        for name in CONSTRUCTORS:
            row = {"constructor": name}
            for length in lengths:
                ebn0_db, size = CONSTRUCTED_AT[length], f"2^{length.bit_length() - 1}"
                _, peak, seconds = _python("-c", _ONE_CONSTRUCTION, name, str(length), str(ebn0_db))
                code = gpusim.construct(length, length // 3, ebn0_db, constructor=name)
                bounds = constructor_named("tal_vardy").reliability(
                    channel_at("awgn", ebn0_db, code.rate), length
                )
                row[f"{size}: seconds"] = (
                    f"{float(seconds):.2g}" if float(seconds) < 10 else f"{float(seconds):.0f}"
                )
                row[f"bound at {ebn0_db:g} dB"] = f"{10 ** log10_sum(bounds.log10_pe[code.unfrozen]):.2e}"
            yield row | {"peak MiB": f"{peak:.0f}"}


def exact_against_approximate() -> str:
    times = [
        min(float(_python("-c", _ONE_CONSTRUCTION, name, str(2**20), "1")[2]) for _ in range(2))
        for name in ("ega", "aga4")
    ]
    return f"At N = 2^20, ega takes {times[0]:.2f} s and aga4 {times[1]:.2f} s."
