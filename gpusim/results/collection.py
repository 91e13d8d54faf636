"""Results in a script or a notebook."""

import html
import os
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gpusim.results.crossings import crossing_table
from gpusim.results.csv_writer import as_table
from gpusim.results.plot import PlotStyle, plot_on
from gpusim.results.rows import Row, merge
from gpusim.results.table import tables
from gpusim.support import checks
from gpusim.support.checks import InputError

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Results:
    """The points of any number of curves. Results add with `+`, and no frame then counts twice."""

    def __init__(self, rows: Iterable[Row] = ()) -> None:
        self._rows = merge(rows)

    def __add__(self, other: "Results") -> "Results":
        return Results([*self._rows, *other._rows]) if isinstance(other, Results) else NotImplemented

    def __len__(self) -> int:
        return len(self._rows)

    @property
    def rows(self) -> list[dict[str, Any]]:
        """A dict for each point, with the columns of results.csv: numbers as numbers, and None for an empty cell."""
        return as_table(self._rows)[1]

    def crossings(self, target_bler: float | Iterable[float] = 1e-3) -> list[dict[str, Any]]:
        """A dict for each curve and target, with the columns of crossings.csv."""
        targets = target_bler if isinstance(target_bler, Iterable) else [target_bler]
        return crossing_table(self._rows, [checks.positive_number("target_bler", t, 1) for t in targets])[1]

    def plot(
        self,
        ax: "Axes | None" = None,
        *,
        metric: str = "bler",
        bounds: str | Iterable[str] = (),
        axis: str | None = None,
    ) -> "Axes":
        """Draws on `ax`, or on a new figure of pyplot's.

        Args:
            metric: "bler" or "ber".
            bounds: any of "sc", "dispersion", "dispersion_log" and "ml".
            axis: "ebn0_db", "esn0_db" or "probability"; by default the one that the points were given by.
        """
        style = PlotStyle(metric, (), [bounds] if isinstance(bounds, str) else list(bounds))
        return plot_on(ax, self._rows, style, axis)

    def __repr__(self) -> str:
        blocks = []
        for title, _, cells in tables(self._rows):
            lines = [list(cells[0]), *(list(each.values()) for each in cells)]
            widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
            blocks.append("\n".join([title, *("  ".join(map(str.rjust, line, widths)) for line in lines)]))
        return "\n\n".join(blocks) or "Results with no points"

    def _repr_html_(self) -> str:
        def tagged(tag: str, texts: Iterable[str]) -> str:
            # Jupyter would take text between two dollars for mathematics, unless a tag comes between them.
            escaped = (html.escape(text).replace("$", "<span>$</span>") for text in texts)
            return "".join(f"<{tag}>{text}</{tag}>" for text in escaped)

        blocks = []
        for title, _, cells in tables(self._rows):
            body = "".join(f"<tr>{tagged('td', each.values())}</tr>" for each in cells)
            head = f"{tagged('caption', [title])}<thead><tr>{tagged('th', cells[0])}</tr></thead>"
            blocks.append(f"<table>{head}<tbody>{body}</tbody></table>")
        return "\n".join(blocks) or repr(self)


def load_results(*paths: str | os.PathLike[str]) -> Results:
    """Reads and merges output folders, result tables and AFF3CT's traces, as `task=plot` does."""
    from gpusim.results.inputs import read_inputs  # the readers, which a simulation does without

    if not paths or not all(isinstance(path, str | os.PathLike) for path in paths):
        raise InputError('load_results takes one or more paths, as in load_results("run", "aff3ct.txt").')
    return Results(read_inputs(Path(path).expanduser() for path in paths))
