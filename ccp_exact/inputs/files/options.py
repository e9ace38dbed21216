"""What the user can say about a weight file."""

from dataclasses import dataclass

from ...errors import InputError


@dataclass(frozen=True)
class FileOptions:
    """The first five choose what to read. The others each settle one ambiguity, and are rarely needed."""

    column: str | None = None
    count_column: str | None = None
    copies_column: str | None = None
    group_by: tuple[str, ...] = ()
    sheet: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    header_line: int | None = None
    comments: str | None = None
    missing: str | None = None
    total: str | None = None

    def __post_init__(self) -> None:
        allowed = {
            "decimal": ".,",
            "comments": ("skip", "keep"),
            "missing": ("zero", "skip"),
            "total": ("skip", "keep"),
        }
        for name, choices in allowed.items():
            if getattr(self, name) not in (None, *choices):
                raise InputError(
                    f"--{name} takes {choices[0]!r} or {choices[1]!r}, not {getattr(self, name)!r}"
                )
        if self.delimiter not in (None, "tab", "space", "none") and not (
            len(self.delimiter or "") == 1 and self.delimiter not in ('"', "\r", "\n")
        ):
            raise InputError("--delimiter takes one character, or tab, space or none")
        if self.header_line is not None and self.header_line < 0:
            raise InputError("--header-line counts from 1, and 0 means that there is no header")
        if self.group_by and self.count_column is not None:
            raise InputError("give only one of --group-by and --count-column")

    @property
    def selectors(self) -> list[str]:
        named = (self.column, self.count_column, self.copies_column, *self.group_by)
        return [selector for selector in named if selector is not None]
