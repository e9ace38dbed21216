"""What the user can say about a weight file."""

from dataclasses import dataclass

from ...errors import InputError


@dataclass(frozen=True)
class FileOptions:
    """Each field is the option of that name, or None where it is not given."""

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
    absolute: bool = False
    zeros: str | None = None
    summary: str | None = None
    row: str | None = None
    select: str | None = None

    def __post_init__(self) -> None:
        allowed = {
            "decimal": ".,",
            "comments": ("skip", "keep"),
            "missing": ("zero", "skip"),
            "total": ("skip", "keep"),
            "zeros": ("skip", "keep"),
            "summary": ("blank", "skip", "keep"),
        }
        for name, choices in allowed.items():
            if getattr(self, name) not in (None, *choices):
                listed = f"{', '.join(map(repr, choices[:-1]))} or {choices[-1]!r}"
                raise InputError(f"--{name} takes {listed}, not {getattr(self, name)!r}")
        if self.absolute not in (True, False):
            raise InputError(f"absolute is True or False, not {self.absolute!r}")
        if self.delimiter not in (None, "tab", "space", "none") and not (
            len(self.delimiter or "") == 1 and self.delimiter not in ('"', "\r", "\n")
        ):
            raise InputError("--delimiter takes one character, or tab, space or none")
        if self.header_line is not None and self.header_line < 0:
            raise InputError("--header-line counts from 1, and 0 means that there is no header")
        if self.group_by and self.count_column is not None:
            raise InputError("give only one of --group-by and --count-column")
        for name in ("column", "count_column", "copies_column", "group_by"):
            if self.row is not None and getattr(self, name) not in (None, ()):
                raise InputError(f"give only one of --row and --{name.replace('_', '-')}")

    @property
    def selectors(self) -> list[str]:
        named = (self.column, self.count_column, self.copies_column, *self.group_by)
        return [selector for selector in named if selector is not None]
