"""Times whole chains: random payload, CRC, encoder, noise, decoder, comparison."""

import dataclasses
import statistics
import tempfile
import timeit
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

import gpusim
from gpusim import Counts, Decoder, NRCode, construct
from gpusim.backends.protocol import UnavailableError
from gpusim.backends.selection import open_backend
from gpusim.decoders.settings import settings_of
from gpusim.support import machine
from scripts.benchmarks.aff3ct import Peer, described, variants
from scripts.benchmarks.cases import Case

Table = Iterator[dict[str, str]]
ALL_ZERO = " --src-type AZCW"


@dataclasses.dataclass(frozen=True)
class Plan:
    seconds: float
    rounds: int
    aff3ct: Path | None


def present_backends() -> Iterator[str]:
    for name in ("native", "cupy", "numpy"):
        try:
            print(f"{name}: {open_backend(name, machine.usable_cores()).description}")
            yield name
        except UnavailableError as error:
            print(f"{name}: not timed: {error}")


class Runner:
    """gpusim on a case. Called with a round's number, it gives frames a second."""

    def __init__(
        self, case: Case, plan: Plan, channel: str = "awgn", code: Any = None, **settings: Any
    ) -> None:
        self._case, self._code, self.counts = case, code or case.code(channel), Counts()
        stop = gpusim.Stop(None, None, plan.seconds * case.patience)
        self._settings = {"backend": "native", "threads": 1, "channel": channel, "stop": stop, **settings}

    def __call__(self, seed: int) -> float:
        counts = gpusim.simulate(
            self._code, self._case.ebn0_db, self._case.decoder, seed=seed, **self._settings
        )
        self.counts += counts
        return counts.frames / counts.seconds


def in_turn(runners: Mapping[str, Callable[[int], float]], rounds: int) -> dict[str, list[float]]:
    timed = [[runner(seed) for runner in runners.values()] for seed in range(1, rounds + 1)]
    return dict(zip(runners, map(list, zip(*timed, strict=True)), strict=True))


def ratio(top: Sequence[float], bottom: Sequence[float]) -> str:
    """The median over rounds, with the least and the greatest."""
    ratios = [a / b for a, b in zip(top, bottom, strict=True)]
    digits = 1 if min(ratios) > 2 else 2
    return f"{statistics.median(ratios):.{digits}f} ({min(ratios):.{digits}f}-{max(ratios):.{digits}f})"


def median_rate(rates: Sequence[float]) -> str:
    return f"{float(f'{statistics.median(rates):.3g}'):,.10g}"


def _peer_runner(peer: Peer, variant: str, seconds: float) -> Callable[[int], float]:
    def run(seed: int) -> float:
        timing = peer.run(variant, seconds, seed)
        if timing is None:
            raise SystemExit(f"AFF3CT failed with {variant}.")
        return timing.rate

    return run


def against_aff3ct(cases: Sequence[Case], plan: Plan, backends: Sequence[str]) -> Table:
    for case in cases:
        ours, seconds = Runner(case, plan), plan.seconds * case.patience
        runners: dict[str, Callable[[int], float]] = {"native": ours} if "native" in backends else {}
        if "native" in backends and "channel_bits" in settings_of(case.decoder.name):
            runners["16-bit"] = Runner(case.in_fixed_point(), plan)
        if "cupy" in backends:
            runners["cupy"] = Runner(case, plan, backend="cupy")
        with tempfile.TemporaryDirectory() as folder:
            chosen = ""
            if plan.aff3ct and "native" in backends:
                ours(0)
                peer = Peer(plan.aff3ct, case, Path(folder))
                chosen = peer.fastest(variants(case), 1, ours.counts)
                runners["AFF3CT"] = _peer_runner(peer, chosen, seconds)
                if case.decoder.name == "sc":
                    all_zero = peer.fastest(
                        [variant + ALL_ZERO for variant in variants(case)], 1, ours.counts
                    )
                    runners["AFF3CT, all-zero"] = _peer_runner(peer, all_zero, seconds)
            rates = in_turn(runners, plan.rounds)
        if "numpy" in backends:
            rates["numpy"] = [Runner(dataclasses.replace(case, patience=1), plan, backend="numpy")(0)]
        row = {"case": case.name, **{name: median_rate(values) for name, values in rates.items()}}
        row |= {f"native / {name}": ratio(rates["native"], rates[name]) for name in rates if "AFF3CT" in name}
        if chosen:
            if "16-bit" in rates:
                row["16-bit / AFF3CT"] = ratio(rates["16-bit"], rates["AFF3CT"])
            row["AFF3CT's setting"] = described(chosen)
        yield row


def against_itself(cases: Sequence[Case], plan: Plan) -> Table:
    """The native back end with one thing changed, over its rate for min-sum on AWGN on one thread."""
    for case in cases:
        runners: dict[str, Callable[[int], float]] = {
            "plain": Runner(case, plan),
            "two threads": Runner(case, plan, threads=2),
            "exact check node": Runner(case.with_decoder(check_node="exact"), plan),
        }
        if case.decoder.name == "sc":  # a list's work depends on the channel
            runners["Rayleigh"] = Runner(
                dataclasses.replace(case, ebn0_db=case.ebn0_db + 2), plan, "rayleigh"
            )
        rates = in_turn(runners, plan.rounds)
        yield {
            "case": case.name,
            **{name: ratio(rates[name], rates["plain"]) for name in rates if name != "plain"},
        }


def against_plain_codes(plan: Plan) -> Table:
    """The rate of a 5G or a PAC code, over that of a polar code of the same N under the same list."""
    short, long = (Decoder("scl", size) for size in (8, 32))
    for name, code, plain in (
        ("5G uplink (1024, 512)", NRCode("uplink", 512, 1024), Case(1024, 512, 1.5, short, "crc11")),
        ("5G uplink (864, 400)", NRCode("uplink", 400, 864), Case(1024, 400, 1.5, short, "crc11")),
        ("5G downlink (432, 140)", NRCode("downlink", 140, 432), Case(512, 140, 1.5, short, "crc24c")),
        ("PAC (128, 64)", construct(128, 64, 2, constructor="rm", convolution=133), Case(128, 64, 2, long)),
        ("PAC (1024, 512)", construct(1024, 512, 1.5, convolution=133), Case(1024, 512, 1.5, long)),
    ):
        rates = in_turn({"own": Runner(plain, plan, code=code), "plain": Runner(plain, plan)}, plan.rounds)
        yield {
            "code": f"{name}, list {plain.decoder.list_size}",
            "frames a second": median_rate(rates["own"]),
            "over the plain code's": ratio(rates["own"], rates["plain"]),
        }


def small_calls() -> str:
    code, llr = (
        construct(1024, 512, 2.5),
        np.random.default_rng(0).normal(3, 2.5, (16, 1024)).astype(np.float32),
    )
    seconds = timeit.repeat(lambda: gpusim.decode(code, llr, backend="native"), number=1, repeat=1000)
    return f"`decode` takes {1e3 * statistics.median(seconds):.2f} ms for 16 frames of N = 1024 under SC."
