"""Plain text: a list or a table under any title, AFF3CT's .pc, or lists that each follow a label."""

import re
from pathlib import Path

from gpusim.construction.code_files.numbers import TRUTH, Numbers, Word, from_parsed, parse
from gpusim.support.checks import InputError

Rows = list[tuple[int, list[str]]]
"""Each line's number and words."""

_COMMENT = re.compile(r"(#(?![A-Z/0]+[!?]|N/A)|%|//).*")  # a spreadsheet's #REF! is no comment
_WRAPPING = re.compile(
    r"^\s*[A-Za-z_][\w. \[\]]*=\s*(?=\[|\{|np\.|array)"  # an assignment
    r"|(np\.)?array\(|np\.u?int\d+|dtype=[\w.]+"
    r"|\.\.\.\s*$|^\s*Columns? \d+( through \d+)?"  # MATLAB's continuations
)
_SEPARATORS = str.maketrans(dict.fromkeys(",;|[](){}\"'", " "))
_LABEL = re.compile(r"\s*\"?([A-Za-z_][\w .()-]*?)\"?\s*[:=]|\s*\"?([A-Za-z_][\w.-]*)\"?[\s,;]+(?=[^\s,;])")


def _has_decimal_commas(content: str) -> bool:
    """0,25 is a fraction if many cells start with "0,": in a table of two columns, a numbering would not."""
    cells = [cell for cell in re.split(r'[\s;"]+', content) if re.search(r"\d,\d", cell)]
    if not all(re.fullmatch(r"-?\d+,\d+", cell) for cell in cells):
        return False
    small = [cell.partition(",")[2] for cell in cells if cell.lstrip("-").startswith("0,")]
    # A mask beside indices starts so too, but its indices have no leading zero and are below their number.
    return len(small) > 2 and any(
        re.match(r"0\d", digits) or int(digits[:20]) > len(cells) for digits in small
    )


def _without_locale(content: str) -> str:
    """Undoes a spreadsheet's decimal commas and thousands separators, where they cannot be separators."""
    content = re.sub(r'"\d{1,3}(,\d{3})+(\.0+)?"', lambda cell: cell[0].replace(",", ""), content)
    content = re.sub(r"(?<![\d.+-])(\d),(\d+[eE][+-]\d)", r"\1.\2", content)
    cells = [
        cell.strip('" ') for cell in re.findall(r"(?m)(?:^|(?<=[;\t]))[\d\" ,]+(?=[;\t]|$)", content[: 2**20])
    ]
    cells = [cell for cell in cells if cell.strip(",")]
    if cells and all(re.fullmatch(r"\d+,0+", cell) for cell in cells):
        return re.sub(r"(?<=\d),0+", "", content)
    if _has_decimal_commas(content[: 2**20]):
        return re.sub(r"(?<=\d),(?=\d)", ".", content)
    plain = [cell for cell in cells if "," not in cell]
    if len(plain) > max(3, len(cells) // 1100) and all(
        re.fullmatch(r"\d{1,3}(,\d{3})*", cell) for cell in cells
    ):
        return re.sub(r"(?<=\d),(?=\d{3})", "", content)
    return content


def _is_pc_header(rows: Rows) -> bool:
    """N, the channel's name, and sigma or *."""
    words = [word for _, row in rows[:3] for word in row[:3]]
    named = len(words) > 2 and words[0].isdecimal() and re.fullmatch(r"[A-Za-z*][\w*-]*", words[1])
    return bool(named) and len(rows) > 3 and len(rows[0][1]) == 1 and words[1].lower() not in TRUTH


def _is_data(words: list[str]) -> bool:
    """A title may hold numbers, but not mostly."""
    return sum(parse(word) is not None for word in words[:20]) > 0.75 * len(words[:20])


def _without_notes(rows: Rows) -> Rows:
    """Cuts off a column of text that most rows have after their numbers."""
    sample = [words for _, words in rows[-50:]]
    starts = [
        next((place for place, word in enumerate(words[:20]) if parse(word) is None), 0) for words in sample
    ]
    start = max(starts, key=starts.count, default=0)
    if not start or starts.count(start) < max(3, len(sample) / 2):
        return rows
    return [(line, words[:start]) for line, words in rows]


def is_bit_string(word: str) -> bool:
    return bool(re.fullmatch("0[01]{3,}|[01]{9,}", word))


def not_a_number(word: str, line: int, path: Path) -> str:
    hint = "; the list was shortened for printing" if word == "..." else ""
    return f"{path}, line {line}: {word[:40]!r} is not a number{hint}."


def _words(line: str) -> list[str]:
    return (
        re.sub(r"\b\d+'h", "0x", line).translate(_SEPARATORS).split()
        if "'h" in line
        else line.translate(_SEPARATORS).split()
    )


def _with_hex_marked(rows: Rows) -> Rows:
    """Puts 0x before words of one even width that only hexadecimal explains."""
    if not rows or len(rows[0][1][0]) % 2:
        return rows
    pattern = re.compile(f"[0-9a-fA-F]{{{len(rows[0][1][0])}}}")
    if not all(pattern.fullmatch(word) for _, words in rows for word in words):
        return rows
    digits = " ".join(word for _, words in rows for word in words)
    if not (re.search(r"\d", digits) and re.search("(?i)ff|7f|[a-df].*[a-df]", digits)):
        return rows
    return [(line, ["0x" + word for word in words]) for line, words in rows]


def _numbers(rows: Rows, name: str, path: Path) -> Numbers:
    rows = _with_hex_marked(rows)
    run_together = bool(rows) and is_bit_string(rows[0][1][0])
    items: list[float | Word] = []
    lines: list[int] = []
    for line, words in rows:
        for word in "".join(words) if run_together else words:
            if (item := parse(word)) is None:
                return from_parsed(items, lines, name)._replace(fault=not_a_number(word, line, path))
            items.append(item)
            lines.append(line)
    return from_parsed(items, lines, name)


def in_string(content: str, name: str) -> list[Numbers]:
    """The numbers of a string in a structured file, if it holds nothing else."""
    numbers = _numbers([(1, words)] if (words := _words(content)) else [], name, Path())
    is_list = numbers.values.size > 1 or numbers.words is not None
    return [numbers._replace(unit="string")] if is_list and not numbers.fault else []


def _one_array(lines: list[str], path: Path) -> Numbers:
    rows = [(n, words) for n, line in enumerate(lines, start=1) if (words := _words(_WRAPPING.sub("", line)))]
    rows = _without_notes(_with_hex_marked(rows))
    if re.match(r"\s*[,;\t]0\s*\n\s*0[,;\t]", "\n".join(lines[:9])):  # pandas names an unnamed column 0
        rows = [(line, words[1:]) for line, words in rows[1:]]
    start = next((place for place, (_, words) in enumerate(rows) if _is_data(words)), len(rows))
    header, rows = [word.lower() for word in (rows[start - 1][1] if start else [])], rows[start:]
    declared = int(rows[0][1][0]) if _is_pc_header(rows) else None
    numbers = _numbers(rows[3 if declared else 0 :], header[0] if len(header) == 1 else "", path)
    if declared and declared != numbers.values.size and not numbers.fault:
        raise InputError(f"{path} announces {declared} indices and holds {numbers.values.size}.")
    return numbers._replace(header=header, is_pc=bool(declared))


def _labelled_arrays(lines: list[str], path: Path) -> list[Numbers]:
    """Each runs from a label at the start of a line to the next. Empty if numbers come before any label."""
    sections: list[tuple[str, Rows]] = []
    for number, line in enumerate(lines, start=1):
        if (label := _LABEL.match(line)) and (label[1] or parse(label[2]) is None):
            sections.append(((label[1] or label[2]).replace(" ", "_"), []))
            line = line[label.end() :]
        if words := _words(re.sub(r"^\s*- ", "", line)):  # YAML's dash
            if sections:
                sections[-1][1].append((number, words))
            elif _is_data(words):
                return []
    arrays = [_numbers(rows, name, path) for name, rows in sections]
    return [array for array in arrays if array.values.size > 1 or array.words is not None]


def read(content: str, path: Path) -> list[Numbers]:
    if content.count("# name: ") > 1:  # Octave's text format
        content = re.sub(r"(?m)^# name: (\w+)", r"\1:", content)
    lines = [_COMMENT.sub("", line) for line in _without_locale(content).split("\n")]
    array = _one_array(lines, path)
    if array.fault or array.values.size < 2:
        return _labelled_arrays(lines, path) or [array]
    return [array]
