"""The usual names of a result table's columns."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from gpusim.results.csv_writer import COLUMNS, OPTIONAL_COLUMNS
from gpusim.results.points import AXES

OWN = (*COLUMNS, *OPTIONAL_COLUMNS)
NEEDED = "an axis, such as ebn0_db, with frames and frame_errors or with a rate, such as bler"

# Compared in lower case, without signs or a unit in brackets. Where a table has two, the first here counts.
_ALIASES = {
    "ebn0_db": "ebn0db ebn0 ebnodb ebno",
    "esn0_db": "esn0db esn0 esnodb esno",
    "snr": "snrdb snr",
    "probability": "probability ep p epsilon eps erasureprobability crossoverprobability crossover",
    "frames": "frames fra framecount numframes nframes totalframes blocks blockcount numblocks nblocks trials",
    "frame_errors": "frameerrors fe frameerrorcount numframeerrors blockerrors numblockerrors worderrors",
    "errors": "errors errorcount numerrors nerrors",
    "bit_errors": "biterrors be biterrorcount numbiterrors",
    "bler": "bler fer wer per blockerrorrate frameerrorrate worderrorrate",
    "ber": "ber biterrorrate",
    "length": "length N n codelength blocklength",
    "info_bits": "infobits K k informationbits",
    "list_size": "listsize L l list",
}
_MEASURED = re.compile(
    r"(^|_)(snr|sigma2?|noise|variance|var|n0|(run)?time|timestamp|date|seconds?|secs?|elapsed|duration|latency"
    r"|throughput|thr|speed|fps|mbps|avg|average|mean|std|stderr|ci|ci95|low|lower|high|upper|bound|errors?"
    r"|fer|wer|bler|ber)($|_)"
)
_REMARK = re.compile(r"(notes?|comments?|remarks?|unnamed)($|_)")


class Entry(NamedTuple):
    place: str
    """For messages, as in "line 7"."""
    cells: dict[str, str]
    run: int = 0
    """Entries of different runs are never one curve."""


def plain_name(cell: str) -> str:
    return re.sub(r"\W+", "_", cell.lower()).strip("_")


def column_names(header: Sequence[str]) -> list[str]:
    """Ours for those that are known, and otherwise the cells in lower case."""
    names = [plain_name(cell) for cell in header]
    bare = [re.sub(r"[\W_]|[(\[].*[)\]]", "", cell) for cell in header]
    for name, aliases in _ALIASES.items():
        found = [
            number
            for alias in aliases.split()
            for number, cell in enumerate(bare)
            if alias == (cell if len(cell) == 1 and alias != "p" else cell.lower())
        ]
        beside_snr = name == "probability" and {"ebn0_db", "esn0_db", "snr"} & set(names)
        if found and name not in names and not beside_snr:
            names[found[0]] = name
    return names


def rate_columns(names: Iterable[str]) -> dict[str, tuple[str, str]]:
    """In a table with a column for each curve, such as fer_sc and fer_scl: their rates and their curves."""
    found = {}
    for name in names:
        if name not in OWN and (match := re.fullmatch(r"(?:(.+)_)?(bler|fer|wer|ber)(?:_(.+))?", name)):
            found[name] = "ber" if match[2] == "ber" else "bler", "_".join(filter(None, match.group(1, 3)))
    return found


def has_results(names: Iterable[str]) -> bool:
    known = set(names)
    counted = "frames" in known and known & {"frame_errors", "errors"}
    rated = known & {"bler", "ber"} or rate_columns(known - {"target_bler"})
    return bool(known & {*AXES, "snr"} and (counted or rated))


def is_outcome(name: str, numeric: bool) -> bool:
    """Whether the name says that the column is a remark, is measured or follows the SNR, and so is no setting."""
    measured = (
        numeric and _MEASURED.search(name) and not name.startswith(("design", "max_", "min_", "target"))
    )
    return bool(measured or _REMARK.match(name))
