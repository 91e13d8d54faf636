"""Tables as the docs show them."""

from collections.abc import Iterable, Iterator, Mapping


def table_lines(rows: Iterable[Mapping[str, object]]) -> Iterator[str]:
    """The first row's keys are the columns."""
    columns: list[str] = []
    for row in rows:
        if not columns:
            columns = list(row)
            yield f"| {' | '.join(columns)} |\n{'|---' * len(columns)}|"
        yield f"| {' | '.join(str(row.get(name, '')) for name in columns)} |"


def print_table(title: str, rows: Iterable[Mapping[str, object]]) -> None:
    print(f"\n{title}\n")
    for line in table_lines(rows):
        print(line, flush=True)
