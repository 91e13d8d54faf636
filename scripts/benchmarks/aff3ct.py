"""Runs an AFF3CT binary on a case, at its fastest settings that lose no BLER."""

import itertools
import math
import subprocess
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from scipy import stats

from gpusim import Counts
from gpusim.channels.levels import Level
from gpusim.results.readers.aff3ct import tables
from scripts.benchmarks.cases import Case

_FAST_CHAIN = "--src-implem FAST --mdm-implem FAST --chn-implem FAST --ter-freq 0 -t 1 -e 1000000000"
_CRCS = {"crc16": "16-CCITT", "crc32": "32-GZIP"}
_NO_PARITY_NODES = " --dec-polar-nodes {R0,R0L,R1,REP,REPL}"
_ANOTHER_CODES_BLER = 2
"""Times gpusim's, at the least."""


class Timing(NamedTuple):
    rate: float
    """Frames a second."""
    counts: Counts


def variants(case: Case) -> list[str]:
    if case.decoder.name == "log_map":
        return [
            f"-p 32 --dec-implem {outer} --dec-sub-simd INTER --dec-sub-implem {inner}"
            for outer in ("STD", "FAST")
            for inner in ("STD", "FAST", "VERY_FAST")
        ]
    precisions = "-p 32", "-p 16 --qnt-implem FAST", "-p 8 --qnt-implem FAST"
    if case.decoder.name == "sc":
        decoders = [f"SC --dec-implem FAST --dec-simd {simd}" for simd in ("INTRA", "INTER")]
    elif case.decoder.name == "sc_flip":  # AFF3CT has no fast form of this or the next
        decoders = [f"SCF --dec-implem NAIVE --dec-flips {case.decoder.attempts}"]
    elif case.decoder.name == "scan":
        decoders = [f"SCAN --dec-implem NAIVE -i {case.decoder.iterations}"]
    else:
        name = "ASCL" if case.decoder.name == "adaptive_scl" else "SCL"
        decoders = [
            f"{name}{memory} --dec-implem FAST --dec-simd INTRA -L {case.decoder.list_size}"
            for memory in ("", "_MEM")
        ]
    return [f"{precision} --dec-type {decoder}" for precision in precisions for decoder in decoders]


class Peer:
    def __init__(self, binary: Path, case: Case, folder: Path) -> None:
        self._case = case
        self._command = [str(binary), *_FAST_CHAIN.split(), "-m", str(case.ebn0_db), "-M", str(case.ebn0_db)]
        if case.decoder.name == "log_map":
            self._command += (
                f"-C TURBO -K {case.info_bits} --itl-type LTE --dec-ite 8 --dec-sub-max MAXS".split()
            )
            return
        design = case.design()
        design.at(Level("ebn0_db", case.ebn0_db)).write_code(folder / "code.pc")
        self._command += f"-C POLAR -N {case.length} -K {case.info_bits + design.crc.width}".split()
        self._command += ["--enc-fb-gen-method", "FILE", "--enc-fb-awgn-path", str(folder / "code.pc")]
        if case.crc:
            self._command += f"--crc-type {_CRCS[case.crc]} --crc-implem FAST".split()

    def run(self, variant: str, seconds: float, seed: int = 0) -> Timing | None:
        """None if this build of AFF3CT cannot run the variant."""
        command = [
            *self._command,
            *variant.split(),
            "--sim-stop-time",
            str(math.ceil(seconds)),
            "--sim-seed",
            str(seed),
        ]
        done = subprocess.run(command, capture_output=True, text=True, errors="replace")
        if "Unknown argument" in done.stderr:
            raise SystemExit(f"This AFF3CT does not know the options of version 3.0.2: {done.stderr[:200]}")
        rows = tables(done.stdout)
        if done.returncode or not rows or not int(rows[0][2]["FRA"]):
            return None
        case, cells = self._case, rows[0][2]
        if abs(float(cells["Es/N0"]) - case.ebn0_db - 10 * math.log10(case.info_bits / case.length)) > 0.006:
            raise SystemExit(f"AFF3CT took another code rate for {case.name}: Es/N0 is {cells['Es/N0']} dB.")
        return Timing(
            float(cells["SIM_THR"]) * 1e6 / case.info_bits, Counts(int(cells["FRA"]), int(cells["FE"]))
        )

    def fastest(self, candidates: Sequence[str], seconds: float, ours: Counts) -> str:
        """A variant is left out only where its BLER is surely above that of the first, which is float32.

        That one may lie several times above gpusim's, since AFF3CT prunes its lists' parity nodes. So a run
        without that pruning shows that both have the same code.
        """
        timings = {variant: timing for variant in candidates if (timing := self.run(variant, seconds))}
        first = unpruned = next(iter(timings.values()), None)
        if self._case.decoder.list_size > 1:
            unpruned = self.run(candidates[0] + _NO_PARITY_NODES, seconds)
        if not (first and unpruned) or unpruned.counts.bler_low > _ANOTHER_CODES_BLER * ours.bler_high:
            raise SystemExit(f"AFF3CT has no setting that runs {self._case.name} near gpusim's BLER.")
        kept = [variant for variant in timings if not loses_bler(timings[variant].counts, first.counts)]
        return max(kept, key=lambda variant: timings[variant].rate)


def loses_bler(these: Counts, those: Counts) -> bool:
    table = [[counts.frame_errors, counts.frames - counts.frame_errors] for counts in (these, those)]
    return stats.fisher_exact(table, alternative="greater").pvalue < 1e-3


def described(variant: str) -> str:
    """Such as "16-bit SC INTER"."""
    words = variant.split()
    kept = [
        value
        for option, value in itertools.pairwise(words)
        if option in ("--dec-type", "--dec-simd", "--dec-sub-simd", "--dec-sub-implem")
    ]
    return " ".join(["float32" if words[1] == "32" else f"{words[1]}-bit", *kept])
