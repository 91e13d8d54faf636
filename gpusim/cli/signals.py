"""Ctrl-C and SIGTERM in the command's own process: each becomes a KeyboardInterrupt in the main thread."""

import contextlib
import logging
import os
import signal
import threading
from collections.abc import Callable, Iterable, Iterator
from types import FrameType

received: list[int] = []
"""The signals that have come since `interrupting` began."""


def endings() -> list[int]:
    """The signals that end a run. One that is ignored, as in a shell's background job, stays so."""
    return [each for each in (signal.SIGINT, signal.SIGTERM) if signal.getsignal(each) != signal.SIG_IGN]


@contextlib.contextmanager
def handling(numbers: Iterable[int], handler: Callable[[int, FrameType | None], None]) -> Iterator[None]:
    in_main = threading.current_thread() is threading.main_thread()
    before = {number: signal.signal(number, handler) for number in numbers if in_main}
    try:
        yield
    finally:
        for number, earlier in before.items():
            signal.signal(number, signal.SIG_DFL if earlier is None else earlier)


def interrupting(first: Callable[[], None] = lambda: None) -> contextlib.AbstractContextManager[None]:
    """Calls `first` before it interrupts; a second signal cuts that short."""

    def interrupt(number: int, frame: FrameType | None) -> None:
        received.append(number)
        if len(received) == 1:
            first()
        raise KeyboardInterrupt

    received.clear()
    return handling(endings(), interrupt)


def report() -> int:
    """Says that the run was interrupted, and gives its exit status."""
    logging.getLogger(__name__).warning("Interrupted.")
    return 128 + (received[0] if received else signal.SIGINT)


def leaving_at_once() -> contextlib.AbstractContextManager[None]:
    """For imports, which have nothing to save, and may swallow an exception or print it."""

    def leave(number: int, frame: FrameType | None) -> None:
        received.append(number)
        os._exit(report())

    return handling(endings(), leave)
