"""Work that each job of a sweep would repeat, done once when the command ends."""

from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from gpusim.results.plot import PlotStyle

_plots: list[tuple[Path, "PlotStyle"]] = []


def publish_at_the_end(folder: Path, style: "PlotStyle") -> None:
    if (folder, style) not in _plots:
        _plots.append((folder, style))


def flush() -> None:
    wanted = _plots.copy()
    _plots.clear()
    for folder, style in wanted:
        from gpusim.campaigns.publishing import publish  # NumPy, which --help does without

        publish(folder, style)
