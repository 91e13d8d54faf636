import csv
import itertools
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
from hypothesis import strategies as st

import gpusim
from gpusim.backends.oracle.backend import send
from gpusim.backends.protocol import Link
from gpusim.channels import channel_at

ROOT = Path(__file__).parents[1]
ENVIRONMENT = {"PYTHONPATH": str(ROOT)}
CPU_BACKENDS = ["numpy", "native"]


def noisy_frames(code, ebn0_db, count, channel="awgn"):
    """Payloads and their LLRs."""
    return send(Link(code, gpusim.Decoder(), channel_at(channel, ebn0_db, code.rate), (1, 2)), range(count))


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
