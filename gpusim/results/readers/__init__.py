"""Readers of result files.

Each kind of file has a module that yields an Entry for each point: text cells under the names of results.csv's
columns. `cells` makes a Row of an entry, and `grouping` decides which entries form a curve.
"""

from pathlib import Path

from gpusim.results.readers import aff3ct, delimited, json_table
from gpusim.results.readers.grouping import rows_of
from gpusim.results.rows import Row


def parse_results(text: str, path: Path) -> list[Row]:
    if text.lstrip().startswith(("{", "[{", "[\n", "[ ")):
        return rows_of(list(json_table.entries(text, path)), path)
    reader = aff3ct if aff3ct.is_aff3ct_output(text) else delimited
    return rows_of(list(reader.entries(text, path)), path)
