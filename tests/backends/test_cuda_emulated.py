"""The real launch code of the cupy back end, running the CUDA build under the emulator."""

import dataclasses
import mmap
import os
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import gpusim
from gpusim import Decoder, Stop
from gpusim.backends import cuda, planning
from gpusim.backends.cuda import CupyBackend, Gpu
from gpusim.backends.device import Grid
from gpusim.backends.gpu_claims import own_gpu
from gpusim.backends.planning import Layout
from gpusim.backends.polar_chain import LINK, Tables, decoder_program
from gpusim.backends.verification import check_chain, check_decoder, trial_link
from gpusim.codes.decoder import LOG_MAP
from gpusim.kernels.compiler import system_compiler
from gpusim.kernels.source import Program
from tests.emulator import arrays, devices
from tests.emulator.stand_in import make_cupy
from tests.helpers import ROOT, noisy_frames

# The number of multiprocessors sets how many warps share a frame: here from 1 to 16, odd numbers too.
CASES = {
    "sc-short": (8, Decoder(), "awgn", 600, 1),
    "sc-long": (2048, Decoder(), "rayleigh", 70, 3),
    "sc-exact": (512, Decoder(check_node="exact"), "awgn", 100, 2),
    "list-4": (1024, Decoder("scl", 4), "rayleigh", 35, 1),
    "list-32-exact": (256, Decoder("scl", 32, "exact"), "awgn", 19, 3),
    "list-128": (256, Decoder("scl", 128), "awgn", 11, 2),
    "adaptive": (128, Decoder("adaptive_scl", 4), "awgn", 200, 1),
    "turbo": (0, LOG_MAP, "awgn", 45, 1),
}


@pytest.mark.parametrize("case", CASES)
def test_frames_equal_the_oracles(emulate, case):
    length, decoder, channel, frames, multiprocessors = CASES[case]
    emulate(multiprocessors=multiprocessors)
    link = trial_link(length, decoder, channel)
    for check in (check_chain,) if decoder == LOG_MAP else (check_chain, check_decoder):
        verdict = check(CupyBackend(trusted=True), link, frames)
        assert verdict.differing == 0 < verdict.wrong


def run_small_cases():
    """Partial batches, several warps to a team, and frame indices past 2^32."""
    sys.modules["cupy"] = make_cupy(multiprocessors=1)
    for length, decoder, frames in ((256, Decoder(), 33), (128, Decoder("scl", 64), 1), (0, LOG_MAP, 3)):
        link = trial_link(length, decoder, "rayleigh")
        if decoder == LOG_MAP:
            link = dataclasses.replace(link, code=gpusim.TurboCode(40, iterations=1))
        for check in (check_chain, check_decoder)[: 2 if decoder.name == "sc" else 1]:
            assert check(CupyBackend(trusted=True), link, frames).differing == 0


def test_under_address_and_undefined_behaviour_sanitizers():
    compiler = system_compiler().command[0]
    names = "libasan.so", "libstdc++.so"
    libraries = [
        subprocess.check_output([compiler, f"-print-file-name={name}"], text=True).strip() for name in names
    ]
    if "__clang__" in system_compiler().target or not libraries[0].startswith("/"):
        pytest.skip("needs GCC's AddressSanitizer")
    settings = {
        "LD_PRELOAD": " ".join(libraries),
        "ASAN_OPTIONS": "detect_leaks=0",
        "GPUSIM_TEST_SANITIZE": "1",
    }
    script = "from tests.backends.test_cuda_emulated import run_small_cases; run_small_cases()"
    done = subprocess.run(
        [sys.executable, "-c", script], env=os.environ | settings, cwd=ROOT, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr[-3000:]


@pytest.fixture
def without_a_barrier(monkeypatch):
    """Takes out the barrier between the steps of SC's schedule."""
    whole, barrier = Program.text.fget, "break;\n        }\n        team_sync();"
    assert whole(decoder_program(1, "min_sum")).count(barrier) == 1
    monkeypatch.setattr(
        Program, "text", property(lambda self: whole(self).replace(barrier, "break;\n        }"))
    )
    monkeypatch.setattr(cuda, "_checked", set())


def test_a_missing_barrier_is_caught_and_that_gpu_is_not_trusted(emulate, without_a_barrier):
    emulate()
    with pytest.raises(RuntimeError, match="GPU 0 disagrees with the NumPy oracle"):
        gpusim.simulate(gpusim.construct(64, 32, 1), 1, backend="cupy")


def timeless(counts):
    return dataclasses.replace(counts, seconds=0)


def test_two_gpus_share_a_run_on_two_streams_each(emulate):
    machine = emulate(gpus=3)
    code, stop = gpusim.construct(64, 32, 3), Stop(300)
    gpusim.simulate(code, 3, stop=Stop(1), gpus=[0, 2])  # the GPUs earn their trust
    machine.launches.clear()
    counts = gpusim.simulate(code, 3, stop=stop, gpus=[0, 2])
    assert timeless(counts) == timeless(gpusim.simulate(code, 3, stop=stop, backend="native"))
    streams = {stream for _, blocks, _, stream in machine.launches if blocks > 8}
    assert sorted(stream.device_id for stream in streams) == [0, 0, 2, 2]


def test_a_gpu_that_cannot_be_used_is_left_out_unless_it_was_asked_for(emulate):
    emulate(gpus=2).busy.add(0)
    assert CupyBackend().gpus == [1] and "cannot use GPU 0" in CupyBackend().description
    with pytest.raises(gpusim.InputError, match="cannot use GPU 0"):
        gpusim.simulate(gpusim.PolarCode([0, 1]), 1, backend="cupy", gpus=[0, 1])


@pytest.mark.parametrize("decoder", [Decoder(), Decoder("scl", 32, "exact"), Decoder("scl", 128)])
def test_long_work_is_cut_into_short_launches(emulate, monkeypatch, decoder):
    machine = emulate()
    monkeypatch.setattr(planning, "_PATH_LLRS_PER_PIECE", 2**10)
    monkeypatch.setattr(planning, "_SC_LLRS_PER_LAUNCH", 1)
    frames = 1600 if decoder.name == "sc" else 4
    assert check_chain(CupyBackend(trusted=True), trial_link(128, decoder, "awgn"), frames).differing == 0
    assert sum(name in ("simulate_sc", "decode_frames") for name, *_ in machine.launches) >= 8


def test_batches_fit_free_memory_and_shrink_when_it_is_taken(emulate, caplog):
    machine = emulate(memory=3 * 2**20)
    link = trial_link(1024, Decoder(), "awgn")
    worker = CupyBackend(trusted=True).workers(link)[0]
    assert worker.granule == 4 * 32  # a quarter of a MiB for each team, in half of 80% of the memory
    machine.taken_by_others = 2.5 * 2**20
    outcome = worker.run(range(200), threading.Event())
    assert "Out of memory; going on" in caplog.text and machine.launches[-1][1] == 1
    machine.taken_by_others = 0
    assert np.array_equal(
        outcome.slots, CupyBackend(trusted=True).workers(link)[0].run(range(200), threading.Event()).slots
    )
    with pytest.raises(gpusim.InputError, match="of memory"):
        CupyBackend().check_fits(2**14, Decoder())


@pytest.mark.parametrize("backend", ["cupy", "native"])
def test_cupy_arrays_stay_cupy_arrays_on_their_own_device(emulate, backend):
    emulate(gpus=2)
    code = gpusim.construct(64, 24, 3, crc="crc8")
    payload, llr = noisy_frames(code, 3, 40)
    with devices.Device(1):
        given, bits = arrays.asarray(llr.astype(float)), arrays.asarray(payload)
    decoded = gpusim.decode(code, given, backend=backend)
    for ours, expected in zip(decoded, gpusim.decode(code, llr, backend="numpy"), strict=True):
        assert ours.device.id == 1 and np.array_equal(ours.get(), expected)
    assert np.array_equal(gpusim.encode(code, bits).get(), gpusim.encode(code, payload))


def sparse(count, dtype):
    """A device array of which only the pages that are touched take memory."""
    flags = mmap.MAP_PRIVATE | mmap.MAP_ANONYMOUS | getattr(mmap, "MAP_NORESERVE", 0x4000)
    return arrays.ndarray(
        np.frombuffer(mmap.mmap(-1, count * np.dtype(dtype).itemsize, flags), dtype), devices.Device()
    )


@pytest.mark.parametrize("size", [1, 128])
def test_offsets_past_two_to_the_32_elements(emulate, size):
    """Only the last blocks of a huge grid run, on the last frames of a huge batch."""
    machine, gpu = emulate(), Gpu(0)
    code, decoder = gpusim.construct(256, 240, 6), Decoder("scl", size)
    llr, count = noisy_frames(code, 4, 32)[1], 2**25
    layout, tables, kernels = (
        Layout(256, size, 32, 1, 1),
        Tables(code, decoder),
        decoder_program(size, "min_sum"),
    )
    teams, groups = count // layout.frames_per_team, count // 32
    given, llrs, payloads = (
        sparse(count * 256, np.float32),
        sparse(count * 256, np.float32),
        sparse(count * 240, np.uint8),
    )
    picks, decided = sparse(count, np.uint32), sparse(count * 8, np.uint32)
    given.memory[-llr.size :], picks.memory[-32:] = llr.ravel(), np.arange(count - 32, count)
    scratch = sparse(teams * layout.team_reals, np.float32), sparse(teams * layout.team_words, np.uint32)
    whole_walk = (np.int32(0), np.int32(10**6)) if size > 1 else ()
    with gpu.current():
        gpu.load([LINK, kernels])
        table, schedule = gpu.upload(tables.table), gpu.upload(tables.schedules[kernels.file].ravel())
        positions, report = (
            gpu.upload(code.payload_positions.astype(np.uint32)),
            gpu.upload(np.zeros(2, np.uint32)),
        )
        for program, kernel, blocks, *arguments in (
            (LINK, "load_frames", groups, given, picks, np.int32(count), llrs),
            (
                kernels,
                "decode_frames",
                teams,
                schedule,
                *whole_walk,
                np.int32(count),
                llrs,
                *scratch,
                decided,
            ),
            (
                LINK,
                "store_frames",
                groups,
                positions,
                np.int32(240),
                picks,
                np.int32(count),
                decided,
                payloads,
                report,
            ),
        ):
            machine.first_block = blocks - blocks // groups
            gpu.launch(program, kernel, Grid(blocks, 2), table, *arguments)
            gpu.release()
    expected = gpusim.decode(code, llr, decoder, backend="numpy").payload
    assert np.array_equal(payloads.memory[-expected.size :], expected.ravel())


def test_jobs_on_one_host_get_different_gpus_and_wait_their_turn(emulate, monkeypatch, tmp_path):
    emulate(gpus=3)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))

    def third_job():
        with own_gpu([0, 2]) as gpus:
            return gpus

    with ThreadPoolExecutor(1) as pool, own_gpu([0, 2]) as first:
        with own_gpu([0, 2]) as second:
            waiting = pool.submit(third_job)
            with pytest.raises(TimeoutError):
                waiting.result(0.3)
        assert (first, second, waiting.result(30)) == ([0], [2], [2])
