"""A way for long computations to tell how far they are, without knowing who listens."""

import contextlib
import contextvars
from collections.abc import Callable, Iterator

Listener = Callable[[str, float], object]
_listener: contextvars.ContextVar[Listener | None] = contextvars.ContextVar("listener", default=None)


def report(what: str, fraction: float) -> None:
    if listener := _listener.get():
        listener(what, fraction)


@contextlib.contextmanager
def listening(listener: Listener) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)
