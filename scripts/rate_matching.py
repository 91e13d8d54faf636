"""Measures which rate matching needs the least Eb/N0, for the rule of `auto` and the tables of docs/lengths.md."""

import argparse
import math
from fractions import Fraction

import numpy as np

import gpusim
from gpusim.codes.polar.rate_matching import MODES
from gpusim.construction.reliability import log10_sum
from gpusim.support.roots import root_between

SHARES = [Fraction(share) for share in ("17/32", "9/16", "5/8", "3/4", "7/8", "15/16")]
RATES = [Fraction(rate) for rate in ("1/12", "1/6", "1/4", "1/3", "2/5", "1/2", "2/3", "5/6")]
LIST_CASES = [(272, 52), (288, 128), (320, 64), (320, 144), (384, 80), (384, 176), (384, 272), (448, 134)]


def needed_by_bound(length: int, count: int, mode: str, constructor: str) -> float:
    """The Eb/N0 at which the SC bound, by the RCA's estimates, is 1e-3."""
    design = gpusim.Design(length, count, constructor=constructor, rate_matching=mode)
    judge = gpusim.Design(length, count, constructor="rca", rate_matching=design.matching.mode)

    def excess(ebn0_db: float) -> float:
        return math.asinh(log10_sum(judge.reliability(ebn0_db).log10_pe[design.code(ebn0_db).unfrozen]) + 3)

    return root_between(excess, -1, 25, 0.004)


def needed_by_list(length: int, payload: int, mode: str) -> float:
    """The Eb/N0 at which list 8 with crc16 has a BLER of 1e-2, between two points 0.25 dB apart."""
    design = gpusim.Design(length, payload, crc="crc16", rate_matching=mode)
    decoder, stop = gpusim.Decoder("adaptive_scl", 8), gpusim.Stop(frame_errors=500)
    ebn0_db, last = 0.5, 1.0
    while (bler := gpusim.simulate(design.code(ebn0_db), ebn0_db, decoder, stop=stop, threads=1).bler) > 1e-2:
        ebn0_db, last = ebn0_db + 0.25, bler
    return ebn0_db - 0.25 * math.log(1e-2 / bler) / math.log(last / bler)


def modes_for(length: int, count: int) -> list[str]:
    return [mode for mode in MODES if mode != "repeat" or count <= 1 << (length.bit_length() - 1)]


def print_bounds(mother: int, constructor: str) -> None:
    print(
        f"\n{constructor}, N = {mother}: the best mode, and the dB that puncturing and repetition gain on shortening"
    )
    print("| length |", " | ".join(map(str, RATES)), "|\n|" + "---|" * (len(RATES) + 1))
    losses = []
    for length in (int(mother * share) for share in SHARES):
        cells = []
        for count in (int(length * rate) for rate in RATES):
            needed = {
                mode: needed_by_bound(length, count, mode, constructor) for mode in modes_for(length, count)
            }
            best = min(needed, key=needed.__getitem__)
            gains = (f"{needed['shorten'] - db:+.2f}" for mode, db in needed.items() if mode != "shorten")
            cells.append(" ".join([best[0].upper(), *gains]))
            picked = gpusim.Design(length, count, constructor=constructor).matching.mode
            losses.append(needed[picked] - needed[best])
        print(f"| {length} |", " | ".join(cells), "|", flush=True)
    print(f"auto loses {np.mean(losses):.3f} dB on average and {max(losses):.2f} dB at most.")


def print_lists() -> None:
    print("\n| length, payload |", " | ".join(MODES), "| auto |\n|" + "---|" * (len(MODES) + 2))
    for length, payload in LIST_CASES:
        modes = modes_for(length, payload + 16)
        cells = [f"{needed_by_list(length, payload, mode):.2f}" if mode in modes else "" for mode in MODES]
        picked = gpusim.Design(length, payload, crc="crc16").matching.mode
        print(f"| {length}, {payload} |", " | ".join(cells), f"| {picked} |", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--mothers", type=int, nargs="*", default=[128, 512, 4096])
    parser.add_argument("--constructors", nargs="*", default=["aga4", "pw"])
    parser.add_argument("--lists", action=argparse.BooleanOptionalAction, default=True)
    arguments = parser.parse_args()
    for name in arguments.constructors:
        for size in arguments.mothers:
            print_bounds(size, name)
    if arguments.lists:
        print_lists()
