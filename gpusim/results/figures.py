"""What all figures share: their size, their colours and how they are saved."""

import contextlib
import logging
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gpusim.support import files

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMATS = ("png", "pdf", "svg")

# The palette of Okabe and Ito, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
MARKERS = "osD^PX*h"

_STYLE: Any = {
    "text.usetex": False,
    "axes.grid": True,
    "grid.color": "0.85",
    "grid.linewidth": 0.6,
    "legend.fontsize": 9,
    "axes.titlesize": 10,
    "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
    "svg.fonttype": "none",
    "savefig.dpi": 160,
}


@contextlib.contextmanager
def drawing(stem: Path, formats: Sequence[str], size: tuple[float, float] = (6.4, 4.8)) -> Iterator["Figure"]:
    """A figure that is saved as `stem` in each format."""
    logging.getLogger("fontTools").setLevel(logging.WARNING)
    import matplotlib  # takes most of a second, which a simulation should not wait for
    from matplotlib.figure import Figure

    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        figure = Figure(figsize=size, layout="constrained")
        yield figure
        for suffix in formats:
            with files.replacing(stem.with_name(f"{stem.name}.{suffix}")) as stream:
                figure.savefig(stream, format=suffix)


def literal(text: str) -> str:
    """Users' text, kept from being read as mathematics or hidden from a legend."""
    return (" " if text.startswith("_") else "") + text.replace("$", r"\$")
