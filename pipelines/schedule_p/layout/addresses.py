"""Where each exhibit stands in a workbook, and so what a formula's references become."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from functools import cached_property
from string import Formatter

from xlsxwriter.utility import xl_range, xl_rowcol_to_cell

from schedule_p.layout.formulas import Formula, Ref, Span, Term, WholeColumn
from schedule_p.layout.model import Exhibit


@dataclass(frozen=True)
class Placed:
    """An exhibit on its sheet. `top` is its first row, and `columns` has the index of each of its keys."""

    exhibit: Exhibit
    subject: str
    sheet: str
    top: int
    columns: dict[str, int]

    @property
    def bottom(self) -> int:
        """The last row above the footer."""
        return self.top + len(self.exhibit.rows) - 1

    @property
    def end(self) -> int:
        return self.bottom + len(self.exhibit.footer) + 1

    def row_of(self, label: Hashable) -> int:
        if len(rows := self._rows.get(label, [])) != 1:
            raise ValueError(f"{self.exhibit.title} has {len(rows)} rows named {label!r}")
        return rows[0]

    @cached_property
    def _rows(self) -> dict[Hashable, list[int]]:
        rows: dict[Hashable, list[int]] = {}
        for row, record in enumerate((*self.exhibit.rows, *self.exhibit.footer), self.top):
            rows.setdefault(self.exhibit.columns[0].cell(record).value, []).append(row)
        return rows


class Addresses:
    def __init__(self, placed: Iterable[Placed]) -> None:
        self._named: dict[Hashable, Placed] = {}
        for each in placed:
            if each.exhibit.name is not None and self._named.setdefault(each.exhibit.name, each) is not each:
                raise ValueError(f"two exhibits are named {each.exhibit.name!r}")

    def text(self, formula: Formula, home: Placed, row: int) -> str:
        """The formula as it is written in this row of this exhibit."""
        names = {name for _, name, _, _ in Formatter().parse(formula.text) if name}
        return formula.text.format_map({n: self._term(formula.terms.get(n, Ref(n)), home, row) for n in names})

    def _term(self, term: Term, home: Placed, row: int) -> str:
        match term:
            case Formula():
                return f"({self.text(term, home, row)})"
            case Ref():
                placed, *cell = self._cell(term, home, row)
                return _sheet_prefix(placed, home) + xl_rowcol_to_cell(*cell)
            case Span():
                (placed, *first), (other, *last) = (self._cell(end, home, row) for end in (term.first, term.last))
                if other is not placed:
                    raise ValueError(f"{term} is not within one exhibit")
                return _sheet_prefix(placed, home) + xl_range(*first, *last)
            case WholeColumn():
                placed = self._exhibit(term.exhibit, home)
                column = placed.columns[term.column]
                return _sheet_prefix(placed, home) + xl_range(placed.top, column, placed.bottom, column)
            case int() | float():
                return repr(float(term)).removesuffix(".0").upper()
            case list() | tuple():
                return ",".join(self._term(each, home, row) for each in term)
        raise TypeError(f"a formula cannot hold {term!r}")

    def _cell(self, ref: Ref, home: Placed, row: int) -> tuple[Placed, int, int]:
        placed = self._exhibit(ref.exhibit, home)
        if ref.row is not None:
            row = placed.row_of(ref.row)
        elif placed is not home:
            record = (*home.exhibit.rows, *home.exhibit.footer)[row - home.top]
            row = placed.row_of(home.exhibit.columns[0].cell(record).value)
        return placed, row, placed.columns[ref.column]

    def _exhibit(self, name: Hashable, home: Placed) -> Placed:
        return home if name is None else self._named[name]


def _sheet_prefix(placed: Placed, home: Placed) -> str:
    """A sheet's name holds no apostrophe."""
    return "" if placed.sheet == home.sheet else f"'{placed.sheet}'!"
