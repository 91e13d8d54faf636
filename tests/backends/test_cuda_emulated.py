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
from gpusim.backends import planning
from gpusim.backends.cuda import CupyBackend, Gpu
from gpusim.backends.device import Grid
from gpusim.backends.gpu_claims import own_gpu
from gpusim.codes.polar.tables import code_tables
from gpusim.decoders.scl import compiled
from gpusim.decoders.settings import method_of
from gpusim.kernels.compiler import system_compiler
from gpusim.kernels.source import Program, program
from gpusim.simulation import verification
from gpusim.simulation.trials import chain_trials, rare_trials
from gpusim.simulation.verification import check_chain, check_decoder, trial_link
from gpusim.simulation.workers import check_fits, workers_for
from tests.emulator import arrays, devices, stand_in
from tests.emulator.stand_in import make_cupy
from tests.helpers import ROOT, assert_trial_passes, noisy_frames

# The number of multiprocessors sets how many warps share a frame: here from 1 to 16.
CASES = {
    "sc-short": (8, Decoder(), "awgn", 600, 1),
    "sc-long": (2048, Decoder(), "rayleigh", 70, 3),
    "sc-exact": (512, Decoder(check_node="exact"), "awgn", 100, 2),
    "sc-fixed": (1024, Decoder(channel_bits=4, fraction_bits=1, internal_bits=6), "awgn", 70, 1),
    "list-4": (1024, Decoder("scl", 4), "rayleigh", 35, 1),
    "list-32-exact": (256, Decoder("scl", 32, "exact"), "awgn", 19, 3),
    "list-128": (256, Decoder("scl", 128), "awgn", 11, 2),
    "adaptive": (128, Decoder("adaptive_scl", 4), "awgn", 200, 1),
    "turbo": (0, Decoder("log_map"), "awgn", 45, 1),
}
QUICK = "sc-long", "list-4", "turbo"


@pytest.mark.parametrize(
    "case", [each if each in QUICK else pytest.param(each, marks=pytest.mark.slow) for each in CASES]
)
def test_frames_equal_the_oracles(emulate, case):
    length, decoder, channel, frames, multiprocessors = CASES[case]
    emulate(multiprocessors=multiprocessors)
    assert_trial_passes(CupyBackend(trusted=True), length, decoder, channel, frames, alone=case != "turbo")


@pytest.mark.slow
@pytest.mark.parametrize("case", [*chain_trials(), *rare_trials()], ids=lambda case: case.name)
def test_every_kind_of_code_and_channel_equals_the_oracle(emulate, case):
    emulate(multiprocessors=2)
    verdict = case.check(CupyBackend(trusted=True), case.frames)
    assert verdict.differing == 0 < verdict.wrong


@pytest.mark.slow
@pytest.mark.parametrize(("channel", "probability"), [("bsc", 0.05), ("bec", 0.3)])
def test_ties_do_not_fail_the_start_up_check(emulate, channel, probability):
    emulate()
    code, settings = gpusim.construct(64, 32, 2), {"channel": channel, "probability": probability}
    gpu, cpu = (
        gpusim.simulate(code, stop=Stop(None, 300), backend=name, **settings) for name in ("cupy", "native")
    )
    assert gpu.frame_errors == cpu.frame_errors > 0


def run_small_cases():
    """Partial batches, several warps to a team, and frame indices past 2^32."""
    sys.modules["cupy"] = make_cupy(multiprocessors=1)
    for length, decoder, frames in (
        (256, Decoder(), 33),
        (128, Decoder("scl", 64), 1),
        (0, Decoder("log_map"), 3),
    ):
        method = method_of(decoder)
        link = trial_link(length, method, "rayleigh")
        if decoder == Decoder("log_map"):
            link = link._replace(code=gpusim.TurboCode(40, iterations=1))
        for check in (check_chain, check_decoder)[: 2 if decoder.name == "sc" else 1]:
            assert check(CupyBackend(trusted=True), link, method, frames).differing == 0


@pytest.mark.slow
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
    assert whole(program("decoders/sc/kernel.cpp")).count(barrier) == 1
    monkeypatch.setattr(
        Program, "text", property(lambda self: whole(self).replace(barrier, "break;\n        }"))
    )
    monkeypatch.setattr(verification, "_proven", set())


@pytest.mark.slow
def test_a_missing_barrier_is_caught_and_that_gpu_is_not_trusted(emulate, without_a_barrier):
    emulate()
    with pytest.raises(RuntimeError, match=r"GPU 0\) disagrees with the NumPy oracle"):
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
@pytest.mark.slow
def test_long_work_is_cut_into_short_launches(emulate, monkeypatch, decoder):
    machine = emulate()
    monkeypatch.setattr(compiled, "_PATH_LLRS_PER_PIECE", 2**10)
    monkeypatch.setattr(planning, "_WORK_PER_LAUNCH", 1)
    frames = 1600 if decoder.name == "sc" else 4
    method = method_of(decoder)
    assert check_chain(CupyBackend(trusted=True), trial_link(128, method), method, frames).differing == 0
    assert sum(name in ("simulate_frames", "decode_frames") for name, *_ in machine.launches) >= 8


def test_batches_fit_free_memory_and_shrink_when_it_is_taken(emulate, caplog):
    machine = emulate(memory=3 * 2**20)
    sc = method_of("sc")
    link = trial_link(1024, sc)
    worker = workers_for(CupyBackend(trusted=True), link, sc)[0]
    assert worker.granule == 8 * 32  # 144 KiB for each team, in half of 80% of the memory
    machine.taken_by_others = 2.5 * 2**20
    outcome = worker.run(range(200), threading.Event())
    assert "Out of memory; going on" in caplog.text and machine.launches[-1][1] == 2
    machine.taken_by_others = 0
    assert np.array_equal(
        outcome, workers_for(CupyBackend(trusted=True), link, sc)[0].run(range(200), threading.Event())
    )
    with pytest.raises(gpusim.InputError, match="of memory"):
        check_fits(CupyBackend(), trial_link(2**14, sc).code.shape, sc)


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
@pytest.mark.slow
def test_offsets_past_two_to_the_32_elements(emulate, size):
    """Only the last blocks of a huge grid run, on the last frames of a huge batch."""
    machine, gpu = emulate(), Gpu(0, stand_in.MemoryPool())
    code, decoder = gpusim.construct(256, 240, 6), Decoder("scl", size)
    llr, count = noisy_frames(code, 4, 32)[1], 2**25
    own, (tables,) = compiled.list_pass(code.shape, False, size), code_tables(code, False)
    footprint, kernels, ends = (
        own.footprint(32),
        own.program,
        program("codes/polar/ends.cpp", **tables.parameters),
    )
    teams, groups = count // footprint.frames, count // 32
    given, llrs, payloads = (
        sparse(count * 256, np.float32),
        sparse(count * 256, np.float32),
        sparse(count * 240, np.uint8),
    )
    picks, decided = sparse(count, np.uint32), sparse(count * 8, np.uint32)
    given.memory[-llr.size :], picks.memory[-32:] = llr.ravel(), np.arange(count - 32, count)
    scratch = sparse(teams * footprint.reals, np.float32), sparse(1 + teams * footprint.words, np.uint32)
    whole_walk = np.int32([footprint.reals // 32, footprint.words // 32, 0, 10**6]) if size > 1 else ()
    with gpu.current():
        gpu.load([ends, kernels])
        table, schedule = gpu.upload(tables.table), gpu.upload(own.schedule(tables.block).ravel())
        positions, report = (
            gpu.upload(code.payload_positions.astype(np.uint32)),
            gpu.upload(np.zeros(2, np.uint32)),
        )
        for source, kernel, blocks, *arguments in (
            (ends, "load_frames", groups, given, np.int32(256), picks, np.int32(count), llrs),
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
                ends,
                "store_frames",
                groups,
                positions,
                *map(np.int32, (240, 0, 240)),
                picks,
                np.int32(count),
                decided,
                payloads,
                report,
            ),
        ):
            machine.first_block = blocks - blocks // groups
            gpu.launch(source, kernel, Grid(blocks, 2), table, *arguments)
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


@pytest.mark.slow
def test_the_start_up_check_of_an_adaptive_list_runs_every_list_size(emulate, monkeypatch):
    emulate()
    checked = []

    def passing(backend, link, method, *_):
        checked.append((method.name, method.paths))
        return verification.Verdict(64, 1, 0)

    monkeypatch.setattr(verification, "_proven", set())
    monkeypatch.setattr(verification, "check_chain", passing)
    method = method_of(Decoder("adaptive_scl", 512))
    link = trial_link(64, method)
    verification.prove(CupyBackend(), method, link.code.shape, link.stage)
    assert set(checked) == {("adaptive_scl", 512), *(("scl", 2**n) for n in range(10))}
