"""Source code without its comments, and the tree of its brackets."""

import bisect
import re
from dataclasses import dataclass, field

_IGNORED = re.compile(
    r"(?s:/\*.*?\*/|(?P<long>\"\"\".*?\"\"\"|'''.*?''')|^[ \t]*%\{[ \t]*$.*?^[ \t]*%\})"
    r"|(?P<string>\"[^\"\n]*\")|(?:#(?!define\b|[A-Z/0]+[!?]|N/A)|%|//).*"
    r"|__attribute__\s*\(\(.*?\)\)+|\bPROGMEM\b"
    r"|(?P<continuation>\.\.\.(?![ \t]*[,\d]).*|\\$)",
    re.MULTILINE,
)
_SCALAR_TYPE = re.compile(r"\b(?:np|numpy)\.(?:u?int|float)\d+\(([^()\[\]\n]*)\)|\bnp\.(True|False)_")


@dataclass
class Group:
    """What stands between two brackets."""

    start: int
    end: int = 0
    inner: list["Group"] = field(default_factory=list)


class Brackets:
    """`text` keeps every line where it was."""

    def __init__(self, content: str) -> None:
        self.continued = False
        self.text = _SCALAR_TYPE.sub(
            lambda found: found[1] or found[2] or "", _IGNORED.sub(self._blank, content)
        )
        self.newlines = [found.start() for found in re.finditer("\n", self.text)]
        self.whole = Group(-1, len(self.text))
        stack = [self.whole]
        for bracket in re.finditer(r"[][(){}]", self.text):
            if bracket[0] in "[({":
                stack[-1].inner.append(Group(bracket.start(), len(self.text)))
                stack.append(stack[-1].inner[-1])
            elif len(stack) > 1:
                stack.pop().end = bracket.start()

    def _blank(self, found: re.Match[str]) -> str:
        self.continued |= bool(found["continuation"])
        kept = found["string"] or " "
        if digits := found["long"] and re.fullmatch(r"[\d\s,]+", found["long"][3:-3]):
            kept = f'"{" ".join(digits[0].split())}"'
        return kept + "\n" * found[0].count("\n")

    def line(self, place: int) -> int:
        return bisect.bisect_left(self.newlines, place) + 1

    def own_text(self, group: Group) -> str:
        starts = [group.start + 1, *(inner.end + 1 for inner in group.inner)]
        ends = [*(inner.start for inner in group.inner), group.end]
        return "\0".join(self.text[start:end] for start, end in zip(starts, ends, strict=True))
