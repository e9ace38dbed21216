"""The values of expressions over a grid, row by row."""

from collections.abc import Generator, Sequence
from decimal import Decimal
from typing import NamedTuple

from gmpy2 import mpq

from ...arithmetic.balls import to_bounds
from ...arithmetic.enclosure import Enclosure, is_settled, starting_bits
from ...errors import CCPError, InputError, UndecidedError
from ...inputs.expressions.parser import parse
from ...inputs.expressions.tree import Expression
from ...inputs.grid import Grid, Point
from ...solutions.answers import Value
from ...solutions.choice import Settings
from .executors import Workers
from .oracle import evaluations
from .sweep import Study, sweep


class Row(NamedTuple):
    """A cell that failed holds its error."""

    point: Point
    cells: list[Value | CCPError]


def table_rows(
    texts: Sequence[str], grid: Grid, settings: Settings, workers: Workers
) -> Generator[Row, None, None]:
    """Check the whole request now, and give the rows as they are asked for."""
    study = Study.over(grid, [parse(text) for text in texts], settings)
    results = sweep(_cells, study, grid, workers)
    return (
        Row(point, [cells] * len(texts) if isinstance(cells, CCPError) else cells) for point, cells in results
    )


def _cells(study: Study, point: Point) -> list[Value | CCPError]:
    study.at(point)
    cells: list[Value | CCPError] = []
    for expression in study.expressions:
        try:
            cells.append(_cell(study, point, expression))
        except CCPError as error:
            cells.append(error.with_traceback(None))
    return cells


def _cell(study: Study, point: Point, expression: Expression) -> Value:
    names, solved = study.at(point)
    digits, exact = study.settings.digits, study.settings.exact
    for (value,), _ in evaluations([expression.root], names, solved, starting_bits(digits) + 8, exact):
        if type(value) is mpq:
            return Value(
                Enclosure(value, value, digits), whole=value.denominator == 1 and abs(value) < 10**digits
            )
        if exact:
            raise InputError("the value is not known to be rational, so it has no exact form")
        bounds = to_bounds(value)
        if is_settled(*bounds, digits):
            return Value(_around(Enclosure(*bounds, digits)))
    raise UndecidedError(
        f"{digits} digits are not settled at the highest precision allowed; the value may be 0, a tie or a pole"
    )


def _around(enclosure: Enclosure) -> Enclosure:
    """Bounds that depend on the digits alone, so that a row is the same whichever worker made it."""
    sign, figures, exponent = Decimal(enclosure.decimal).as_tuple()
    if not any(figures):
        return enclosure
    unit = mpq(10) ** int(exponent)
    centre = mpq("".join(map(str, figures))) * unit * (-1) ** sign
    return Enclosure(centre - unit / 2, centre + unit / 2, enclosure.digits)
