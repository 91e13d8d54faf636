"""What the user sees: messages and progress on stderr, tables on stdout."""

import functools
import logging
import sys
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rich.console import Console


@functools.cache
def _messages() -> "Console":
    from rich.console import Console

    return Console(stderr=True, highlight=False, markup=False, emoji=False, soft_wrap=True)


def __getattr__(name: str) -> "Console":
    """`messages`, the console on stderr, is made at its first use: rich is slow to import."""
    if name != "messages":
        raise AttributeError(name)
    return _messages()


class _Handler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        label = {logging.WARNING: "warning: ", logging.ERROR: "error: "}.get(record.levelno, "")
        if _messages.cache_info().currsize:  # it may have a live line to keep below the messages
            from rich.text import Text

            _messages().print(Text.assemble((label, "bold"), record.getMessage()))
        else:
            print(label + record.getMessage(), file=sys.stderr, flush=True)


def start_logging() -> None:
    logger = logging.getLogger("gpusim")
    logger.handlers, logger.propagate = [_Handler()], False
    logger.setLevel(logging.INFO)


def print_table(title: str, columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for name in columns:
        table.add_column(Text(name), justify="right", overflow="fold")
    for row in rows:
        table.add_row(*(Text(str(cell)) for cell in row))
    console = Console(highlight=False, width=None if sys.stdout.isatty() else 200)
    console.print(Text(f"\n{title}", "bold"), soft_wrap=True)
    console.print(table)
    console.print()


def short(count: float) -> str:
    """1234567 as 1.23M."""
    for scale, suffix in ((1e9, "G"), (1e6, "M"), (1e3, "k")):
        if count >= 0.9995 * scale:
            return f"{count / scale:.3g}{suffix}"
    return f"{count:.3g}"
