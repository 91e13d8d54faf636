import json

import numpy as np
import pytest

import gpusim
from tests.decoders.test_fixed_point import NARROW, golden_sc

WIDTHS = "decoder.channel_bits=4", "decoder.fraction_bits=1", "decoder.internal_bits=5"


@pytest.mark.parametrize("length", [64, 50])
def test_the_files_alone_let_another_decoder_reach_the_same_decisions(cli, length):
    code = f"code.length={length}", "code.info_bits=30", "ebn0_db=1", "backend=numpy"
    cli("task=vectors", "task.frames=40", *code, *WIDTHS, "output_dir=out")
    stored = np.load("out/vectors.npz")
    for name in ("payload", "llr", "decisions", "crc_ok", "unfrozen"):
        assert np.array_equal(np.loadtxt(f"out/vectors_{name}.txt", int), stored[name])
    assert json.loads(stored["settings"].item())["internal_bits"] == 5 and stored["llr"].max() == 7
    found = np.array([golden_sc(frame, stored["unfrozen"], 15)[0] for frame in stored["llr"].tolist()])
    assert np.array_equal(found[:, stored["unfrozen"]], stored["decisions"])
    counts = gpusim.simulate(
        gpusim.Design(length, 30), 1, NARROW, stop=gpusim.Stop(None, 40), backend="numpy"
    )
    assert (stored["decisions"] != stored["payload"]).sum() == counts.bit_errors > 0


def test_failed_frames_can_be_chosen():
    code = gpusim.construct(128, 64, 2)
    failed = gpusim.failed_frames(code, 2, NARROW, stop=gpusim.Stop(5))
    vectors = gpusim.make_vectors(code, 2, NARROW, failed)
    assert (vectors.decisions != vectors.payload).any(axis=1).tolist() == [True] * 5


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("ebn0_db=1", "decoder.channel_bits=6"),
        ("ebn0_db=1 decoder=bp", "decoder=bp"),
        ("decoder.channel_bits=6", "one point"),
        ("decoder.channel_bits=6 ebn0_db=1 task.frames=0", "task.frames=0"),
        ("decoder.channel_bits=6 ebn0_db=1 stop.max_frames=9", "stop.max_frames"),
    ],
)
def test_refusals(cli, arguments, cause):
    assert cause in cli("task=vectors", *arguments.split(), code=2).err
