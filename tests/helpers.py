import csv
import itertools
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
from hypothesis import strategies as st

import gpusim
from gpusim.channels.levels import Level
from gpusim.channels.medium import Medium
from gpusim.codes.code import Link
from gpusim.decoders.settings import method_of
from gpusim.simulation.verification import check_chain, check_decoder, trial_link

ROOT = Path(__file__).parents[1]
ENVIRONMENT = {"PYTHONPATH": str(ROOT)}
THOROUGH = "GPUSIM_TEST_THOROUGH" in os.environ
CPU_BACKENDS = ["numpy", "native"]


def noisy_frames(code, ebn0_db, count, channel="awgn"):
    """Payloads and their LLRs."""
    return link_of(code, ebn0_db, channel).send(range(count))


def leads(code, payload, decided, llr):
    """By how much each frame's LLRs favour the word sent over the one decided."""
    return np.sum(llr * (gpusim.encode(code, decided) - gpusim.encode(code, payload).astype(float)), axis=1)


def link_of(code, ebn0_db, channel="awgn", key=(1, 2), **settings):
    return Link(code, Medium(channel, **settings).at(Level("ebn0_db", ebn0_db), code.rate), key)


def assert_trial_passes(backend, length, decoder, channel, frames, alone=False):
    """The whole chain equals the oracle's on frames that include errors; with `alone`, the decoder too."""
    method = method_of(decoder)
    for check in (check_chain, check_decoder)[: 1 + alone]:
        verdict = check(backend, trial_link(length, method, channel), method, frames)
        assert verdict.differing == 0 < verdict.wrong


def all_payloads(bits):
    return np.array(list(itertools.product((0, 1), repeat=bits)), np.uint8)


@st.composite
def any_codes(draw, longest=256, crc=None, least=1):
    """Frozen sets that no constructor would give, made of runs so that all kinds of node occur."""
    length = draw(st.sampled_from([2**n for n in range(1, 12) if least <= 2**n <= longest]))
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    run = min(length, draw(st.sampled_from([1, 2, 8, 32, 64])))
    share = draw(st.sampled_from([0.1, 0.5, 0.9]))
    mask = np.repeat(random.random(length // run) < share, run) ^ (random.random(length) < 0.03)
    mask[random.choice(length, least, replace=False)] = True
    return gpusim.PolarCode(mask, crc)


def start_gpusim(*arguments, cwd, env=None, **options):
    command = [sys.executable, "-m", "gpusim", *map(str, arguments)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen(
        command, cwd=cwd, env={**os.environ, **ENVIRONMENT, **(env or {})}, **pipes, **options
    )


def run_gpusim(*arguments, cwd, env=None):
    process = start_gpusim(*arguments, cwd=cwd, env=env)
    out, err = process.communicate()
    return subprocess.CompletedProcess(process.args, process.returncode, out, err)


def read_csv(path):
    with Path(path).open(encoding="utf-8") as stream:
        return list(csv.DictReader(stream))
