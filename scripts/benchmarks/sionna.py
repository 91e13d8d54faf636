"""Times gpusim beside Sionna, which runs in a Python of its own."""

import functools
import subprocess
from pathlib import Path

from gpusim import Decoder, NRCode, construct
from scripts.benchmarks.cases import Case
from scripts.benchmarks.chains import Plan, Runner, Table, in_turn, median_rate, ratio

# Prints frames a second at each batch size. Sionna's LLRs have the opposite sign.
_CHAIN = """
import json, sys, time, torch
from sionna.phy.fec import polar
from sionna.phy.fec.polar.utils import generate_5g_ranking
torch.set_num_threads(1)
name, *numbers = sys.argv[1:]
length, info_bits, ebn0_db, seconds, *batches = map(json.loads, numbers)
if name == "bp":
    frozen = generate_5g_ranking(info_bits, length)[0]
    encoder, decoder = polar.PolarEncoder(frozen, length), polar.PolarBPDecoder(frozen, length, num_iter=20)
else:
    encoder = polar.Polar5GEncoder(info_bits, length)
    decoder = polar.Polar5GDecoder(encoder, "SCL", list_size=8)
variance = length / (2 * info_bits * 10 ** (ebn0_db / 10))

def errors(batch):
    payload = torch.randint(0, 2, (batch, info_bits)).float()
    received = 2 * encoder(payload) - 1 + variance**0.5 * torch.randn(batch, length)
    return int((decoder(2 * received / variance) != payload).any(dim=1).sum())

with torch.no_grad():
    errors(2)
    for batch in batches:
        start, frames, wrong = time.perf_counter(), 0, 0
        while time.perf_counter() - start < seconds:
            frames, wrong = frames + batch, wrong + errors(batch)
        assert wrong < frames / 2, "Sionna's chain does not decode"
        print(frames / (time.perf_counter() - start))
"""
_BATCHES = 64, 256, 1024


def _rates(python: Path, case: Case, seconds: float, *batches: int) -> list[float]:
    arguments = case.decoder.name, case.length, case.info_bits, case.ebn0_db, seconds, *batches
    done = subprocess.run([python, "-c", _CHAIN, *map(str, arguments)], capture_output=True, text=True)
    if done.returncode:
        raise SystemExit(f"Sionna failed on {case.name}: {done.stderr[-400:]}")
    return [float(word) for word in done.stdout.split()]


def _rate(python: Path, case: Case, seconds: float, batch: int, _: int) -> float:
    return _rates(python, case, seconds, batch)[0]


def against_sionna(python: Path, plan: Plan) -> Table:
    """The exact check node on both sides; Sionna runs eagerly, at the best of a few batch sizes."""
    bp = Case(1024, 512, 2.0, Decoder("bp", check_node="exact", iterations=20, early_stop=False))
    for name, case, code in (
        ("5G uplink, ", Case(1024, 512, 2.0, Decoder("scl", 8, "exact")), NRCode("uplink", 512, 1024)),
        ("", bp, construct(1024, 512, 2.0, constructor="nr")),
    ):
        _, batch = max(zip(_rates(python, case, plan.seconds, *_BATCHES), _BATCHES, strict=True))
        theirs = functools.partial(_rate, python, case, plan.seconds, batch)
        rates = in_turn({"native": Runner(case, plan, code=code), "Sionna": theirs}, plan.rounds)
        yield {
            "case": name + case.name,
            **{side: median_rate(values) for side, values in rates.items()},
            "native / Sionna": ratio(rates["native"], rates["Sionna"]),
            "Sionna's batch": str(batch),
        }
