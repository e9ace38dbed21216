"""What every format is turned into: rows of text that can be read again from the top."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

Row = tuple[int, list[str]]
"""The number of a line, and its cells."""

SAMPLE_ROWS = 300


@dataclass
class Table:
    """`rows` leaves out empty rows and comments. `unit` is what a row is called in messages."""

    rows: Callable[[], Iterator[Row]]
    unit: str = "line"
    delimiter: str | None = None
    header: list[str] | None = None
    comments: dict[int, list[str]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def trimmed(cells: list[str]) -> list[str]:
    while cells and not cells[-1]:
        cells.pop()
    return cells


def cell_at(cells: list[str], column: int) -> str:
    """A row has no empty cells at its end, so a column beyond it is empty."""
    return cells[column] if column < len(cells) else ""
