"""Live progress: a bar in a terminal or in Jupyter, and a new line now and then in a log."""

import contextlib
import datetime
import html
import sys
import time
from collections.abc import Callable, Iterator
from typing import Any

from gpusim.channels.levels import Level
from gpusim.simulation.counts import Counts
from gpusim.simulation.stopping import Quota
from gpusim.support import machine
from gpusim.support.progress import listening
from gpusim.support.text import short

Status = tuple[float, str]
"""The share that is done, and the words for it."""
Show = Callable[[Callable[[], Status]], None]


class _Log:
    seconds, longest_seconds = 2.0, 60.0

    def draw(self, done: float, words: str) -> None:
        print(words, file=sys.stderr, flush=True)

    def close(self) -> None:
        pass


class _Terminal(_Log):
    """While it is live, rich puts whatever else is printed above it."""

    seconds = longest_seconds = 0.1
    _live: Any = None

    def draw(self, done: float, words: str) -> None:
        from rich import console, live, progress_bar, table, text

        if not self._live:
            options: Any = {"transient": True, "auto_refresh": False, "redirect_stdout": sys.stdout.isatty()}
            self._live = live.Live(console=console.Console(stderr=True, soft_wrap=True), **options)
            self._live.start()
        line = table.Table.grid(padding=(0, 1))
        line.add_row(progress_bar.ProgressBar(1, done, width=10), text.Text(words))
        self._live.update(line, refresh=True)

    def close(self) -> None:
        if self._live:
            self._live.stop()


class _Notebook(_Log):
    """Plain HTML, since rich's live display needs ipywidgets."""

    seconds = longest_seconds = 0.2
    _handle: Any = None

    def draw(self, done: float, words: str) -> None:
        bar = f'<progress value="{done:.3f}"></progress> {html.escape(words)}'
        content = {"text/html": bar, "text/plain": words}
        if self._handle:
            self._handle.update(content, raw=True)
        else:
            self._handle = sys.modules["IPython.display"].display(content, raw=True, display_id=True)

    def close(self) -> None:
        if self._handle:
            self._handle.update({"text/plain": ""}, raw=True)


def _display(wanted: bool | None) -> _Log | None:
    if wanted is not None and not wanted:
        return None
    if "IPython.display" in sys.modules and hasattr(sys.modules["IPython"].get_ipython(), "kernel"):
        return _Notebook()
    return _Terminal() if sys.stderr and sys.stderr.isatty() else _Log() if wanted else None


@contextlib.contextmanager
def showing(wanted: bool | None, threads: int | None) -> Iterator[Show]:
    """Gives a function to call often with something that tells the status. Constructions report by themselves.

    Args:
        wanted: None shows a bar where one can be drawn; True also writes lines where none can.
        threads: for constructions.
    """
    display = _display(wanted)
    interval = display.seconds if display else 0.0
    due = time.monotonic() + interval

    def show(status: Callable[[], Status]) -> None:
        nonlocal due, interval
        if display and time.monotonic() >= due:
            display.draw(*status())
            interval = min(1.5 * interval, display.longest_seconds)
            due = time.monotonic() + interval

    def listen(what: str, done: float) -> None:
        show(lambda: (done, f"{what}: {done:.0%}"))

    try:
        with machine.constructing_on(machine.thread_count(threads)), listening(listen):
            yield show
    finally:
        if display:
            display.close()


def rate_text(counts: Counts) -> str:
    return short(counts.frames / counts.seconds) if counts.seconds else "-"


def point_status(level: Level | str, counts: Counts, quota: Quota, rate_name: str = "BLER") -> Status:
    left = min(quota.seconds_left(counts), 1e9)
    ending = "done" if quota.met(counts) else f"{datetime.timedelta(seconds=round(left))} left"
    rate = f"{counts.bler:.2e}" if counts.frame_errors else f"< {counts.bler_high:.2e}"
    errors = f"{counts.weights.effective_errors:.0f} effective" if counts.weights else counts.frame_errors
    return counts.seconds / max(counts.seconds + left, 1e-9), (
        f"{level}: {short(counts.frames)} frames, {errors} errors, "
        f"{rate_name} {rate}, {rate_text(counts)} frames/s, {ending}"
    )
