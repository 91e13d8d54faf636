"""Times whole chains: random payload, CRC, encoder, noise, decoder, comparison."""

import dataclasses
import os
import statistics
import tempfile
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any
from unittest import mock

import gpusim
from gpusim import Counts
from gpusim.backends.protocol import UnavailableError
from gpusim.backends.selection import open_backend
from gpusim.support import machine
from scripts.benchmarks.aff3ct import Peer, variants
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

    def __init__(self, case: Case, plan: Plan, channel: str = "awgn", **settings: Any) -> None:
        self._case, self._code, self.counts = case, case.code(channel), Counts()
        stop = gpusim.Stop(None, None, plan.seconds * case.patience)
        self._settings = {"backend": "native", "threads": 1, "channel": channel, "stop": stop, **settings}

    def __call__(self, seed: int) -> float:
        counts = gpusim.simulate(
            self._code, self._case.ebn0_db, self._case.decoder, seed=seed, **self._settings
        )
        self.counts += counts
        return counts.frames / counts.seconds


def with_avx2(runner: Runner) -> Callable[[int], float]:
    def run(seed: int) -> float:
        with mock.patch.dict(os.environ, GPUSIM_CXXFLAGS="-march=haswell"):
            return runner(seed)

    return run


def in_turn(runners: dict[str, Callable[[int], float]], rounds: int) -> dict[str, list[float]]:
    timed = [[runner(seed) for runner in runners.values()] for seed in range(1, rounds + 1)]
    return dict(zip(runners, map(list, zip(*timed, strict=True)), strict=True))


def ratio(top: Sequence[float], bottom: Sequence[float]) -> str:
    """The median over rounds, with the least and the greatest."""
    ratios = [a / b for a, b in zip(top, bottom, strict=True)]
    digits = 1 if min(ratios) > 2 else 2
    return f"{statistics.median(ratios):.{digits}f} ({min(ratios):.{digits}f}-{max(ratios):.{digits}f})"


def _rate(rates: Sequence[float]) -> str:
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
        if "native" in backends and "AVX-512" in open_backend("native", 1).description:
            runners["AVX2"] = with_avx2(Runner(case, plan))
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
        row = {"case": case.name, **{name: _rate(values) for name, values in rates.items()}}
        row |= {f"native / {name}": ratio(rates["native"], rates[name]) for name in rates if "AFF3CT" in name}
        if chosen and "AVX2" in rates:
            row["AVX2 / AFF3CT"] = ratio(rates["AVX2"], rates["AFF3CT"])
        if chosen:
            row["AFF3CT's setting"] = " ".join(
                word for word in chosen.replace("--qnt-implem FAST", "").split() if word[0] != "-"
            )
        yield row


def against_itself(cases: Sequence[Case], plan: Plan) -> Table:
    """The native back end with one thing changed, over its rate for min-sum on AWGN on one thread."""
    for case in cases:
        exact = dataclasses.replace(case, decoder=dataclasses.replace(case.decoder, check_node="exact"))
        runners: dict[str, Callable[[int], float]] = {
            "plain": Runner(case, plan),
            "two threads": Runner(case, plan, threads=2),
            "exact check node": Runner(exact, plan),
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
