"""A folder's table and plot. They cost as much as the folder holds, so a sweep does not make them for each job."""

import contextlib
import contextvars
import logging
import time
from collections.abc import Callable, Iterator
from pathlib import Path

from gpusim.results.plot import PlotStyle, plot_rates
from gpusim.results.store import Store

log = logging.getLogger(__name__)

STALE_SECONDS = 30.0


def publish(folder: Path, style: PlotStyle = PlotStyle()) -> None:  # noqa: B008 (frozen)
    store = Store(folder)
    with store.locked():
        if rows := store.tabulate():
            plot_rates(rows, folder / style.metric, style)
            log.info("Results are in %s. Running again with that output_dir goes on from them.", folder)


def publish_if_stale(folder: Path, style: PlotStyle) -> None:
    """The plot's age is the one clock that jobs in any process share. Saving keeps the table fresh by itself."""
    store = Store(folder)
    with store.locked():
        for plot in (folder / f"{style.metric}.{suffix}" for suffix in style.formats[:1]):
            if not plot.exists() or abs(time.time() - plot.stat().st_mtime) > STALE_SECONDS:
                plot_rates(store.tabulate(), folder / style.metric, style)


publisher: contextvars.ContextVar[Callable[[Path], None]] = contextvars.ContextVar(
    "publisher", default=publish
)
"""What a curve calls as it ends."""


@contextlib.contextmanager
def publishing_by(action: Callable[[Path], None]) -> Iterator[None]:
    token = publisher.set(action)
    try:
        yield
    finally:
        publisher.reset(token)
