"""What the user sees: messages and progress on stderr, tables on stdout."""

import hashlib
import logging
import os
import sys
from collections.abc import Iterable, Sequence

_SAID = "GPUSIM_WARNINGS_SAID"
"""Digests of the warnings so far. They are kept in the environment, where a launcher's workers find them."""
_MOST_REMEMBERED = 2**14


def _is_new(warning: str) -> bool:
    digest, said = hashlib.sha256(ascii(warning).encode()).hexdigest()[:12], os.environ.get(_SAID, "")
    if digest not in said:
        os.environ[_SAID] = f"{said} {digest}"[-_MOST_REMEMBERED:]
    return digest not in said


def forget_warnings() -> None:
    os.environ.pop(_SAID, None)


class _Handler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        label = {logging.WARNING: "warning: ", logging.ERROR: "error: "}.get(record.levelno, "")
        if record.levelno != logging.WARNING or _is_new(record.getMessage()):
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
