"""Live progress: one line that is redrawn on a terminal, and a new line now and then in a log."""

import contextlib
import datetime
import time
from collections.abc import Callable, Iterator

from rich.live import Live
from rich.text import Text

from gpusim.cli.console import messages, short
from gpusim.simulation.counts import Counts
from gpusim.simulation.stopping import Quota
from gpusim.support import machine
from gpusim.support.progress import listening

_FIRST_LOG_SECONDS, _LONGEST_LOG_SECONDS = 2.0, 60.0


@contextlib.contextmanager
def status_line() -> Iterator[Callable[[Callable[[], str]], None]]:
    """Gives a function to call often with something that words the status."""
    live = Live(console=messages, transient=True, auto_refresh=False) if messages.is_terminal else None
    interval = 0.1 if live else _FIRST_LOG_SECONDS
    due = time.monotonic() + interval

    def show(status: Callable[[], str]) -> None:
        nonlocal due, interval
        if time.monotonic() < due:
            return
        if live:
            live.update(Text(status()), refresh=True)
        else:
            messages.print(status())
            interval = min(1.5 * interval, _LONGEST_LOG_SECONDS)
        due = time.monotonic() + interval

    with live or contextlib.nullcontext():
        yield show


@contextlib.contextmanager
def constructing(threads: int) -> Iterator[None]:
    with status_line() as show, machine.constructing_on(threads):

        def listen(what: str, fraction: float) -> None:
            show(lambda: f"{what}: {fraction:.0%} of the subchannels")

        with listening(listen):
            yield


def bler_text(counts: Counts) -> str:
    return f"{counts.bler:.2e}" if counts.frame_errors else f"< {counts.bler_high:.2e}"


def rate_text(counts: Counts) -> str:
    return short(counts.frames / counts.seconds) if counts.seconds else "-"


def point_status(ebn0_db: float, counts: Counts, quota: Quota) -> str:
    left = datetime.timedelta(seconds=round(min(quota.seconds_left(counts), 1e9)))
    ending = "done" if quota.met(counts) else f"{left} left"
    return (
        f"{ebn0_db:g} dB: {short(counts.frames)} frames, {counts.frame_errors} errors, "
        f"BLER {bler_text(counts)}, {rate_text(counts)} frames/s, {ending}"
    )
