"""Finds the named arrays in a code file, whatever wrote it. The content decides, and nothing is run."""

import re
from pathlib import Path

from gpusim.construction.code_files.formats import binary, nests, plain, source
from gpusim.construction.code_files.numbers import MAX_BYTES, Numbers
from gpusim.support import text
from gpusim.support.checks import InputError

_PASTED = re.compile(r"\x1b\[[\d;]*m|^```.*", re.MULTILINE)  # a terminal's colours and Markdown's fences
_FULL_WIDTH = {code + 0xFEE0: code for code in range(0x21, 0x7F)}


def read_arrays(path: Path) -> list[Numbers]:
    content = text.read_bytes(path, MAX_BYTES)
    try:
        arrays = binary.read(content, path)
        if arrays is None:
            decoded = _PASTED.sub("", text.decode(content, path)).translate(_FULL_WIDTH)
            arrays = nests.read_json(decoded, path) or source.read(decoded, path) or plain.read(decoded, path)
    except RecursionError:
        raise InputError(f"{path} is nested too deeply to be read.") from None
    if not (arrays := [array for array in arrays if array.values.size or array.fault]):
        raise InputError(f"{path} holds no numbers.")
    return arrays
