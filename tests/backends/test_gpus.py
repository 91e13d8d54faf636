"""Which GPUs a run admits, and which it touches."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import gpusim
from gpusim.backends.cuda import CupyBackend
from gpusim.backends.gpu_claims import own_gpu
from gpusim.backends.gpus import using_gpu
from gpusim.backends.protocol import UnavailableError
from tests.emulator import arrays, devices


def test_the_stand_in_selects_gpu_0_on_leaving_a_device(emulate):
    machine = emulate(gpus=2)
    with devices.Device(1):
        assert machine.contexts == {1}
    assert machine.contexts == {0, 1}


def test_a_thread_goes_back_only_to_a_gpu_that_it_was_using(emulate):
    machine = emulate(gpus=3)
    with using_gpu(1):
        pass
    with using_gpu(2):
        assert devices.current_device() == 2
    assert devices.current_device() == 1 and machine.contexts == {1, 2}


def test_only_the_gpu_asked_for_is_touched(emulate, monkeypatch, tmp_path):
    machine, code = emulate(gpus=3), gpusim.construct(64, 32, 1)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    with own_gpu([2]) as gpus:
        assert gpusim.simulate(code, 1, stop=gpusim.Stop(5), backend="cupy", gpus=gpus).frame_errors == 5
    with using_gpu(2):
        bits, llr = arrays.asarray(np.ones((3, 32), np.uint8)), arrays.asarray(np.ones((3, 64)))
    for call, given in ((gpusim.encode, bits), (gpusim.decode, llr)):
        with ThreadPoolExecutor(1) as new_thread:  # which starts on GPU 0
            new_thread.submit(call, code, given).result()
    assert machine.contexts == {2}


@pytest.mark.parametrize(
    ("architecture", "nvrtc", "refusal"),
    [
        (60, 12, None),
        (70, 12, None),
        (75, 13, None),
        (70, 13, r"7\.0.*extra cuda12"),
        (52, 12, r"5\.2.*6\.0 or later"),
    ],
)
def test_old_cards_are_admitted_or_told_the_way(emulate, architecture, nvrtc, refusal):
    machine = emulate(architecture=architecture, nvrtc=(nvrtc, 0))
    if refusal:
        with pytest.raises(UnavailableError, match=refusal):
            CupyBackend()
        assert not machine.contexts
    else:
        assert CupyBackend().gpus == [0]


def test_an_array_laid_out_by_columns_is_uploaded_by_rows(emulate):
    emulate()
    ((gpu, _), *_), given = CupyBackend().shares(1), np.arange(6.0).reshape(2, 3).T
    with gpu.current():
        uploaded = gpu.upload(given)
        assert uploaded.memory.flags.c_contiguous and np.array_equal(uploaded.get(), given)
