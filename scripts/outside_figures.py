"""Error counts from other simulators, and a test of gpusim against them.

python -m scripts.outside_figures [FOLDER] measures every one. FOLDER holds AFF3CT's ordering files.
"""

import argparse
from pathlib import Path
from typing import NamedTuple

from scipy import stats

import gpusim
from gpusim import Counts, Decoder

SC, EXACT_SC = Decoder(), Decoder(check_node="exact")
SIGNIFICANCE = 1e-3
ENOUGH_ERRORS, CHEAP_LLRS = 1000, 2**30


class Figure(NamedTuple):
    constructor: str
    """A name; an ordering file of aff3ct/configuration_files; or "turbo"."""
    length: int
    info_bits: int
    ebn0_db: float
    frame_errors: int
    frames: int
    decoder: Decoder = SC
    crc: str | None = None
    channel: str = "awgn"
    known_gain: float = 0
    """The fraction by which gpusim's BLER may lie below this one, for a reason given beside the figure."""

    def __str__(self) -> str:
        decoder = self.decoder.name + (f" {self.decoder.list_size}" if self.decoder.list_size > 1 else "")
        words = ["Log-MAP" if self.constructor == "turbo" else decoder, self.crc, self.channel]
        words += ["exact"] * (self.decoder.check_node == "exact")
        described = " ".join(filter(None, words))
        return f"{self.constructor} ({self.length}, {self.info_bits}) {described} {self.ebn0_db:g} dB"

    @property
    def bler(self) -> float:
        return self.frame_errors / self.frames


# Measured with AFF3CT 3.0.2 on information sets from the paper's formulas; the one with the exact check node,
# with Sionna 2.2.0.
MEASURED = [
    Figure("aga4", 1024, 512, 2.5, 4000, 327684),
    Figure("aga4", 4096, 1365, 1.5, 4000, 172420),
    Figure("aga2", 4096, 1365, 1.5, 4000, 133926),
    Figure("ega", 16384, 5461, 1.0, 4000, 72817),
    Figure("aga4", 262144, 87381, 0.5, 527, 14954),
    Figure("chung", 262144, 87381, 0.5, 1353, 1353),
    Figure("aga4", 1024, 512, 1.5, 4000, 72370, Decoder("scl", 8), "crc16"),
    Figure("aga4", 1024, 512, 1.5, 1716, 92306, Decoder("scl", 32), "crc16"),
    Figure("aga4", 1024, 512, 1.5, 4000, 63504, Decoder("scl", 8)),
    Figure("aga4", 2048, 1024, 1.4, 2963, 147319, Decoder("adaptive_scl", 32), "crc32"),
    Figure("aga4", 1024, 341, 2.5, 2916, 600697, Decoder("adaptive_scl", 32), "crc16", channel="rayleigh"),
    Figure("aga4", 16384, 5461, 1.4, 394, 206860),
    Figure("aga2", 16384, 5461, 1.4, 991, 227405),
    Figure("chung", 16384, 5461, 1.4, 8530, 211461),
    Figure("aga4", 4096, 1365, 3.0, 5336, 305107, channel="rayleigh"),
    Figure("aga4", 16384, 5461, 2.5, 2540, 112731, channel="rayleigh"),
    Figure("aga3", 16384, 5461, 2.5, 2658, 117386, channel="rayleigh"),
    # AFF3CT's pruning of parity nodes costs it about 20% here; see docs/testing.md.
    Figure("aga4", 16384, 5461, 0.51, 554, 341266, Decoder("adaptive_scl", 128), "crc16", known_gain=0.2),
    Figure("aga4", 4096, 1365, 1.25, 10000, 125544),
    Figure("aga4", 4096, 1365, 1.25, 4208, 68000, EXACT_SC),
    Figure("turbo", 16332, 5440, 0.3, 303, 3168),
    Figure("turbo", 16332, 5440, 0.4, 195, 13568),
    Figure("turbo", 16332, 5440, 0.5, 11, 13440),
]

# Published in aff3ct/error_rate_references. The adaptive ones are on AFF3CT's own GA, for which ega stands in.
PUBLISHED = [
    Figure("5G_N1024.pc", 1024, 512, 2.0, 1371, 13400),
    Figure("5G_N1024.pc", 1024, 512, 3.0, 500, 323674),
    Figure("5G_N1024.pc", 1024, 512, 4.0, 500, 25834672),
    Figure("N4096_awgn_s0.692.pc", 4096, 2048, 2.1, 503, 17671),
    Figure("N4096_awgn_s0.692.pc", 4096, 2048, 2.5, 500, 405053),
    Figure("N4096_awgn_s0.692.pc", 4096, 2048, 2.9, 500, 19735036),
    Figure("N32768_awgn_s0.489.pc", 32768, 27307, 3.5, 543, 16368),
    Figure("N32768_awgn_s0.489.pc", 32768, 27307, 3.7, 502, 466672),
    Figure("tal_vardy", 4096, 2048, 1.9, 529, 16688),
    Figure("tal_vardy", 4096, 2048, 2.3, 502, 210240),
    Figure("ega", 2048, 1024, 1.6, 209, 11390, Decoder("adaptive_scl", 8), "crc32"),
    Figure("ega", 2048, 1024, 2.0, 200, 266916, Decoder("adaptive_scl", 8), "crc32"),
    Figure("ega", 2048, 1024, 1.4, 210, 29527, Decoder("adaptive_scl", 128), "crc32"),
    Figure("ega", 2048, 1024, 1.6, 203, 201880, Decoder("adaptive_scl", 128), "crc32"),
]


def measure(figure: Figure, frames: float, folder: Path | None = None, shift_db: float = 0) -> Counts:
    """With `shift_db`, the same code on a channel that much better."""
    stop, ebn0_db = gpusim.Stop(None, max(1, round(frames))), figure.ebn0_db + shift_db
    if figure.constructor == "turbo":
        return gpusim.simulate(gpusim.TurboCode(figure.info_bits), ebn0_db, stop=stop)
    size = figure.length, figure.info_bits, figure.ebn0_db
    if folder and figure.constructor.endswith(".pc"):
        code = gpusim.construct(*size, constructor="file", path=folder / figure.constructor)
    else:
        code = gpusim.construct(*size, constructor=figure.constructor, channel=figure.channel, crc=figure.crc)
    return gpusim.simulate(code, ebn0_db, figure.decoder, channel=figure.channel, stop=stop)


def agreement(figure: Figure, counts: Counts) -> float:
    """The p-value of Fisher's test that the two BLERs are the same, or within the figure's known gain."""
    ratio = min(1, max(1 - figure.known_gain, counts.bler / figure.bler))
    figure = figure._replace(frames=round(figure.frames / ratio))
    table = [[each.frame_errors, each.frames - each.frame_errors] for each in (figure, counts)]
    return float(stats.fisher_exact(table).pvalue)


def frames_for(figure: Figure, share: float) -> float:
    """A share of the figure's own frames, or more, towards ENOUGH_ERRORS, as far as they are cheap."""
    passes = 64 if figure.constructor == "turbo" else figure.decoder.list_size
    return max(share * figure.frames, min(ENOUGH_ERRORS / figure.bler, CHEAP_LLRS / (figure.length * passes)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?")
    parser.add_argument("--share", type=float, default=0.3, help="of each figure's own frames, at least")
    arguments, least = parser.parse_args(), 1.0
    print("| case | their BLER | our BLER | our errors | p |\n|---|---|---|---|---|")
    for figure in MEASURED + PUBLISHED:
        if arguments.folder or not figure.constructor.endswith(".pc"):
            counts = measure(figure, frames_for(figure, arguments.share), arguments.folder)
            p = agreement(figure, counts)
            least = min(least, p)
            print(
                f"| {figure} | {figure.bler:.2e} | {counts.bler:.2e} | {counts.frame_errors} | {p:.2g} |",
                flush=True,
            )
    if least < SIGNIFICANCE:
        raise SystemExit("Some figure is not met.")


if __name__ == "__main__":
    main()
