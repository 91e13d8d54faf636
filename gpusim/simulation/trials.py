"""The cases of the self-test: each decoder's own, and one for each kind of code and channel."""

import functools
from collections.abc import Callable, Iterator
from typing import NamedTuple

from gpusim.backends.protocol import Backend
from gpusim.channels.bpsk import Bpsk
from gpusim.channels.medium import Medium
from gpusim.codes.code import Code, Link
from gpusim.codes.nr.code import NRCode
from gpusim.codes.polar.code import PolarCode
from gpusim.codes.polar.family import PolarFamily
from gpusim.decoders.method import Method
from gpusim.decoders.polar_method import trial_polar_code
from gpusim.decoders.registry import DECODERS, method_named
from gpusim.decoders.sc.part import Sc
from gpusim.decoders.scl.part import Scl
from gpusim.simulation.rare.trials import check_shifts
from gpusim.simulation.verification import (
    TIE_FREE_CODE,
    TRIAL_KEY,
    Verdict,
    check_chain,
    check_decoder,
    trial_link,
    trial_stage,
)


class Case(NamedTuple):
    name: str
    frames: int
    check: Callable[[Backend, int], Verdict]
    """Of a back end, on so many frames."""


def _cases(link: Link, method: Method, channel: str, frames: int, alone: bool) -> Iterator[Case]:
    settings = {**link.code.described, **method.described}
    words = " ".join(
        f"{key}={value}" for key, value in settings.items() if value not in ("", "none", "polar")
    )
    for part, check in (("chain", check_chain), ("decoder", check_decoder))[
        method.needs_same_llrs : 1 + alone
    ]:
        yield Case(f"{words} {channel}, {part}", frames, functools.partial(_checked, check, link, method))


def _checked(
    check: Callable[..., Verdict], link: Link, method: Method, backend: Backend, frames: int
) -> Verdict:
    return check(backend, link, method, frames)


def decoder_trials(longest: int = 2**20) -> Iterator[Case]:
    for part in map(method_named, DECODERS):
        for trial in part.trials:
            method = part(**trial.settings)
            link = trial_link(min(trial.length, longest), method, trial.channel)
            yield from _cases(link, method, trial.channel, trial.frames, isinstance(link.code, PolarFamily))


def _chains() -> Iterator[tuple[Code, Method, Medium, float]]:
    """With the margin of `Stage.for_trial`."""
    mask, short = trial_polar_code(64, None, None).unfrozen, Scl(list_size=4)
    yield NRCode("uplink", 14, 60), short, Medium("awgn", "qam16"), -3.0
    yield NRCode("downlink", 9, 90, 0x4601), short, Medium("rayleigh", "qam64", "max_log", 3), -1.0
    yield PolarCode(mask, convolution=133), Scl("exact", 4), Medium("rayleigh", "qpsk", coherence=2), 0.0
    yield PolarCode(mask, "crc6", length=75, systematic=True), Sc(), Medium("awgn", "qam256"), 0.0
    yield TIE_FREE_CODE, Sc(), Medium("bsc"), -9.0
    yield TIE_FREE_CODE, Sc(), Medium("bec"), -4.0


def chain_trials() -> Iterator[Case]:
    for code, method, medium, margin_db in _chains():
        link, channel = (
            Link(code, trial_stage(medium, margin_db), TRIAL_KEY),
            " ".join(map(str, medium.described.values())),
        )
        yield from _cases(link, method, channel, 35, alone=medium.channel == "awgn")


def rare_trials() -> Iterator[Case]:
    codes = trial_polar_code(64, None, None), NRCode("uplink", 30, 60)
    for code, stage, channel in zip(codes, (Bpsk(0.5), Bpsk(0.2, 2)), ("awgn", "rayleigh qpsk"), strict=True):
        yield Case(f"estimator=rare {code} {channel}", 35, functools.partial(check_shifts, code, stage))


def all_trials(longest: int = 2**20) -> Iterator[Case]:
    yield from decoder_trials(longest)
    yield from chain_trials()
    yield from rare_trials()
