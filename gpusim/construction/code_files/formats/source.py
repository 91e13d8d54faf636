"""Array literals in MATLAB, C, Python and their like. They are parsed, and never run."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from gpusim.codes.polar import MAX_LENGTH
from gpusim.construction.code_files.formats import plain
from gpusim.construction.code_files.formats.brackets import Brackets, Group
from gpusim.construction.code_files.numbers import Numbers, Word, from_parsed, joined, parse

_TOKEN = re.compile(r"\d+'[hb]\w+|[^\s,;\"']+|;")
_RANGE = re.compile(r"(\d{1,9}):(?:(-?[1-9]\d{0,8}):)?(\d{1,9})")
_NAME = re.compile(
    r"(?:[\"']([^\"'\n]+)[\"']\s*[:,]|([A-Za-z_][\w.]*)\s*(?:\[[^\]\n]*\]\s*|\([^)\n]*\)\s*|:[^=\n]+)*(?:=|<-)"
    r"|(\w+)[ \t]*:(?!:)|#define\s+(\w+)|\b(return)\b)(?P<between>[^=;:]*(?:::[^=;:]*)*)\Z"
)
_CASTS = re.compile(
    r"(?:\w+(?:\.|::))*(?:(?:as)?array|as_?tensor|tensor|constant|u?int\d*|logical|double|single|list|tuple"
    r"|(?:frozen)?set|c|of|asList|vector|vec!|Array)(?:<[^>]*>)?|new\s+\w+(?:\[\d*\])*|[\s(&]"
)
_AFTER = re.compile(
    r"(?:[ \t)]|\.?'|,\s*(?:dtype\s*=\s*[\w.'\"]+|np\.\w+|int|bool)|\.(?:astype\([\w.'\"]*\)|T\b))*"
    r"(?:(?P<offset>[+-][ \t]*\d{1,9})[ \t)']*)?(?P<more>[-+*/^.\[(<>=~&|])?"
)
_CONSTANT = re.compile(
    r"(?:#define\s+(\w+)\s|\b([A-Za-z_]\w*)[\"']?(?:\[\w*\])?\s*[=:])\s*"
    r"(?:(0[xXbB]\w+|\d+'[hb]\w+)|[^\"'=;\n]{0,60}?(?:\(\s*)?((?:\"[^\"\n]*\"\s*|'[^'\n]*'\s*)+)(?![,:]\s*[\"']\d))"
)


class _Source(Brackets):
    def __init__(self, content: str, path: Path) -> None:
        super().__init__(content)
        self.path = path

    def _row(self, group: Group) -> Numbers | None:
        """The numbers of a group with no other in it; None if it is mostly something else."""
        items: list[float | Word] = []
        lines: list[int] = []
        rows: list[int] = []
        row, odd = 0, []
        body = self.text[group.start + 1 : group.end]
        for line, content in enumerate(body.split("\n"), start=self.line(group.start)):
            row += 1
            for token in _TOKEN.findall(content):
                row += token == ";"
                found = [] if token == ";" else _numbers_of(token, MAX_LENGTH - len(items))
                if found is None:
                    odd.append(plain.not_a_number(token, line, self.path))
                else:
                    items += found
                    lines += [line] * len(found)
                    rows += [row] * len(found)
        if len(items) <= 2 * len(odd) or re.search(r"[\"'](?:[01]{9}|\d+ +\d)", body):  # a list in a string
            return None
        if group.end == len(self.text):
            odd.append(
                f"{self.path}, line {self.line(group.start)}: the bracket is not closed; is the file cut short?"
            )
        flat = ";" not in body and (self.text[group.start] != "[" or self.continued or ",\n" in body)
        return from_parsed(items, lines)._replace(
            rows=np.array(rows), is_flat=flat, fault=odd[0] if odd else ""
        )

    def _literal(self, group: Group) -> Numbers | None:
        if not group.inner:
            return self._row(group)
        if self.own_text(group).strip("\0,; \t\n") or any(inner.inner for inner in group.inner):
            return None
        parts = [part for inner in group.inner if (part := self._row(inner))]
        if len(parts) < len(group.inner):
            return None
        if len(parts) == 1:
            return parts[0]
        words = [part.words for part in parts if part.words is not None]
        return Numbers(
            np.concatenate([part.values for part in parts]),
            np.concatenate([part.lines for part in parts]),
            np.repeat(np.arange(len(parts)), [part.values.size for part in parts]),
            words=np.concatenate(words) if len(words) == len(parts) else None,
            fault=next((part.fault for part in parts if part.fault), ""),
        )

    def _name(self, group: Group) -> tuple[str, str]:
        """What the group is assigned to, and the text from there to its bracket."""
        before = self.text[max(0, group.start - 200) : group.start]
        found = _NAME.search(before)
        if found and not re.search(r"[^\s(][ \t]*\n", found["between"]):
            return next(name for name in found.groups() if name), found["between"]
        declared = re.search(r"[\w>]\s+(\w+)\s*(?:\[\w*\])*[\s{]*\Z", before)
        if declared and self.text[group.start] == "{":
            return declared[1], ""
        return "", before.rpartition("\n")[2]

    def _in_context(self, numbers: Numbers, group: Group, between: str) -> Numbers:
        """Adds a constant that stands beside the literal. Any other arithmetic would change the code unseen."""
        after = _AFTER.match(self.text, group.end + 1)
        before = re.fullmatch(r"(?:(\d{1,9})\+)?(?P<more>.*)", _CASTS.sub("", between))
        assert after and before  # both patterns match an empty text
        offset = int(before[1] or 0) + int(re.sub(r"\s", "", after["offset"] or "0"))
        if (after["more"] or before["more"]) and not numbers.fault:
            where = f"{self.path}, line {self.line(group.end if after['more'] else group.start)}"
            return numbers._replace(
                fault=f"{where}: the array is part of a formula, which is not run; save its result."
            )
        return numbers._replace(values=numbers.values + offset, words=None) if offset else numbers

    def arrays(self, group: Group, outer: str = "") -> Iterator[Numbers]:
        for number, inner in enumerate(group.inner, start=1):
            opening, previous = self.text[inner.start], self.text[inner.start - 1 : inner.start]
            if opening == "[" and re.match(r"[\w\])]", previous):  # a size or a subscript
                continue
            numbers = self._literal(inner)
            if numbers is None and not inner.inner:
                continue
            name, between = self._name(inner)
            if group.start >= 0 and self.text[group.start] != "(" and re.search(r"[\[{]", between):
                name, between = str(number), ""  # an element of a list
            if numbers is None:
                is_container = opening != "(" and name != "" and not between.strip()
                yield from self.arrays(inner, joined(outer, name) if is_container else outer)
            elif numbers.values.size > 1 or numbers.words is not None:
                yield self._in_context(numbers, inner, between)._replace(name=joined(outer, name))

    def constants(self) -> Iterator[Numbers]:
        """A mask in one word, or a list in a string."""
        for found in _CONSTANT.finditer(self.text):
            content = found[3] or "".join(piece[1:-1] for piece in re.findall("\"[^\"]*\"|'[^']*'", found[4]))
            yield from plain.in_string(content, found[1] or found[2])


def _numbers_of(token: str, room: int) -> list[float | Word] | None:
    if len(token) > 15 and token.isdecimal():  # a word of 64 bits, which a float would round
        token = hex(int(token[:4000]))
    if (value := parse(token)) is not None or (
        value := parse(re.sub(r"(?<=[\d.])[uUlLfF]+$", "", token))
    ) is not None:
        return [value]
    if found := _RANGE.fullmatch(token):  # MATLAB's, with its end
        step = int(found[2] or 1)
        span = range(int(found[1]), int(found[3]) + (1 if step > 0 else -1), step)
        return list(map(float, span)) if len(span) <= room else None
    return None


def read(content: str, path: Path) -> list[Numbers]:
    """Empty for a plain list, even if its title or each of its rows has brackets."""
    if not re.search(r"[\[({=]|#define", content):
        return []
    source = _Source(content, path)
    if re.search(r"(?m)^[ \t\"]*[-+]?\d[^\n=]*$", re.sub(r"(?m)^.*\0.*$", "", source.own_text(source.whole))):
        return []
    arrays = [*source.arrays(source.whole), *source.constants()]
    if not any(array.name for array in arrays) and (len(arrays) > 1 or len(source.whole.inner) > 2):
        return []
    return arrays
