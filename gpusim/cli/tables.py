"""Results as tables on the terminal."""

from collections.abc import Sequence

from gpusim.campaigns.progress import rate_text
from gpusim.cli.console import print_table
from gpusim.results.rows import Row
from gpusim.results.table import tables


def print_results(rows: Sequence[Row]) -> None:
    for title, own, cells in tables(rows):
        if any(row.counts.seconds for row in own):
            cells = [
                {**each, "frames/s": rate_text(row.counts)} for each, row in zip(cells, own, strict=True)
            ]
        print_table(title, list(cells[0]), (list(each.values()) for each in cells))
