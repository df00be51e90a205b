"""The rows under a header, checked to be whole, and the reading of their key columns."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from itertools import chain

import polars as pl

from schedule_p.errors import InputError, Problem
from schedule_p.readers.files.cells import parse_codes
from schedule_p.readers.files.grid import Grid, Log, Sheet, column_letters
from schedule_p.readers.files.limits import MOST_PROBLEMS
from schedule_p.readers.labels.labels import BadLabel, wrong_units
from schedule_p.readers.statements.tables.headers import Header, is_index
from schedule_p.settings import Settings
from schedule_p.settings.columns import IGNORE, folded

NO_ROWS = "has a header but no rows"
_LINE_END = "if it is whole, add a line end after this row"
_TOTAL = r"(?i)^(grand )?totals?:?$"
# What is left of a row that was cut short is a code or a number, never a phrase.
_REMARK = r"^[#`*]|\pL[ :]|^[-=_]{3,}$"


class Table:
    def __init__(self, sheet: Sheet, first: Grid, header: Header, settings: Settings, log: Log) -> None:
        self.sheet, self.header, self.settings, self.log = sheet, header, settings.columns, log
        self.public = settings.public
        self.has_blanks = False
        self._first = first
        self._open_row: int | None = None

    def refuse(self, *causes: str) -> InputError:
        return InputError(self._first.problem(cause, self.header.row) for cause in causes)

    def note(self, message: str) -> None:
        self.log.note(self.sheet.label, message)

    def require(self, names: dict[str, str]) -> None:
        """`names` gives each field the header by which users know it."""
        hint = "" if self.header.layout == "cas" else "; add it, or map its header under [columns.headers]"
        if missing := [name for field, name in names.items() if field not in self.header.fields]:
            raise self.refuse(*(f"the column {name} is missing{hint}" for name in missing))

    def note_unused(self, used: Collection[str]) -> None:
        unused = [
            repr(name)
            for column, name in self.header.names.items()
            if column not in used and not is_index(name) and self.settings.headers.get(folded(name)) != IGNORE
        ]
        if unused:
            self.note(f"columns not used: {', '.join(unused)}")

    def pieces(self, short_width: Callable[[Grid], pl.Expr] | None = None) -> Iterator[Grid]:
        """The rows of data. `short_width` tells the rows that may rightly end before the header does."""
        first = self._first.where(pl.col("row") > self.header.row)
        self._check_above()
        any_rows = False
        for piece in chain([first], self.sheet.pieces):
            grid = self._without_remarks(self._aligned(piece))
            if grid.cells.height:
                any_rows = True
                grid = self._whole_rows(grid, short_width) if "width" in grid.cells.columns else grid
                self._note_unnamed(grid)
                if grid.cells.height:
                    yield grid
        if not any_rows and not self.sheet.worksheet:
            raise self.refuse(NO_ROWS)
        if not any_rows:
            self.note(NO_ROWS)

    def check_end(self, stops_early: bool, last_row: int) -> None:
        """A cut inside the last number leaves no sign but the missing line end and the rows that should follow."""
        if stops_early and self._open_row:
            cause = f"the file stops partway through a company, with no line end, so it seems cut short; {_LINE_END}"
            self.log.report([self._first.problem(cause, self._open_row)])
        elif stops_early:
            self.note(f"stops partway through a company, at row {last_row}; check that it was not cut short")
        elif self._open_row:
            self.note(f"row {self._open_row} has no line end; check that its last value was not cut short")

    def codes(self, grid: Grid, field: str, *, required: bool = True) -> pl.Series:
        column, name = self.header.fields[field], self.header.name(field)
        codes, problems = parse_codes(grid, column, name)
        if required and codes.has_nulls():
            problems += grid.problems(codes.is_null(), column, name, "{} is not a company code")
        self.log.report(problems)
        return codes.rename(field)

    def labels(
        self, grid: Grid, field: str, parse: Callable[[str], object], kind: type[pl.DataType], *, required: bool = True
    ) -> pl.Series:
        """Read each distinct label of a column once. Null where it is wrong, which is reported."""
        column, name = self.header.fields[field], self.header.name(field)
        written = grid.cells[column].cast(pl.String)
        values: dict[str, object] = {}
        wrong: dict[str, list[str]] = {}
        for label in written.unique(maintain_order=True).drop_nulls():
            try:
                values[label] = parse(label)
            except BadLabel as error:
                wrong.setdefault(str(error), []).append(label)
                if sum(map(len, wrong.values())) > MOST_PROBLEMS:
                    break
        for cause, labels in wrong.items():
            self.log.report(_first_of_each(grid, written, labels, name, cause))
        if required and written.has_nulls():
            self.log.report(grid.problems(written.is_null(), column, name, "is blank"))
        if kind == pl.String and all(label == value for label, value in values.items()) and not wrong:
            return written.rename(field)
        if len(values) == 1 and not wrong and not written.has_nulls():
            return pl.Series(field, values.values(), kind).new_from_index(0, len(written))
        return written.replace_strict(values, default=None, return_dtype=kind).rename(field)

    def names(self, grid: Grid) -> pl.Series:
        written = grid.cells[self.header.fields["company_name"]].cast(pl.String)
        distinct = written.unique()
        tidy = distinct.str.normalize("NFC").str.replace_all(r"\s+", " ")
        return (written if tidy.equals(distinct) else written.replace(distinct, tidy)).rename("company_name")

    def _check_above(self) -> None:
        """Rows of data can end up above the header when a sheet is sorted with it, and a title can give other units."""
        above = self._first.where(pl.col("row") < self.header.row)
        if above.cells.height:
            code = self.header.fields.get("company_code", above.columns[0])
            filled = pl.all_horizontal(pl.col(self.header.fields.values()).is_not_null())
            is_data = filled & pl.col(code).str.contains(r"^[\d.]+$")
            self.log.report(above.problems(is_data, code, None, "is a row of data above the header"))
            titles = above.cells.select("row", pl.concat_str(above.columns, separator=" ", ignore_nulls=True))
            self.log.report([above.problem(cause, row) for row, text in titles.rows() if (cause := wrong_units(text))])

    def _aligned(self, grid: Grid) -> Grid:
        """Give the piece every column of the header. R's write.table heads its row names with no cell at all."""
        cells, width = grid.cells, self.header.width
        if width and cells.height and len(grid.columns) == width + 1 and (cells["width"] == width + 1).all():
            code = grid.columns[grid.columns.index(self.header.fields["company_code"]) + 1]
            numbered = all(cells[column].cast(pl.String).str.contains(r"^\d+$").all() for column in ("A", code))
            if numbered and cells["A"].is_unique().all() and cells[grid.columns[-1]].is_not_null().any():
                cells = cells.drop("A").rename(dict(zip(grid.columns[1:], grid.columns, strict=False)))
                cells = cells.with_columns(pl.col("width") - 1)
        if absent := [column for column in self.header.names if column not in cells.columns]:
            cells = cells.with_columns(pl.lit(None, pl.String).alias(column) for column in absent)
        return replace(grid, cells=cells)

    def _without_remarks(self, grid: Grid) -> Grid:
        """Drop the header where files were joined, footnotes, and a grand total."""
        cells, code = grid.cells, self.header.fields["company_code"]
        text = [column for column in grid.columns if cells.schema[column] == pl.String]
        if not cells.height or code not in text:
            return grid
        if not cells[text[0]].has_nulls() and cells[code].cast(pl.Int64, strict=False).null_count() == 0:
            return grid
        repeated = pl.all_horizontal(self._is_its_header(column, column in text) for column in grid.columns)
        if (other := cells.filter(pl.col(code) == self.header.names[code], ~repeated)).height:
            cause = "is a second header, with other columns; give each table a file or sheet of its own"
            raise InputError(grid.problem(cause, other["row"][0]))
        first = pl.coalesce(text)
        alone = pl.sum_horizontal(pl.col(grid.columns).is_not_null()) == 1
        total = pl.col(code).str.contains(_TOTAL) | (pl.col(code).is_null() & first.str.contains(_TOTAL))
        phrase = first.str.contains(_REMARK) & (first.str.count_matches(r"[,;|\t]\d") < 3)
        remark = ((alone & phrase) | total).fill_null(False)
        for row, cell in cells.filter(remark).select("row", first).head(MOST_PROBLEMS).iter_rows():
            self.note(f"row {row} is not data and was passed over: {cell[:60]!r}")
        kept = grid.where(~remark & ~repeated)
        return replace(kept, open_ended=grid.open_ended and kept.cells["row"].max() == cells["row"].max())

    def _is_its_header(self, column: str, is_text: bool) -> pl.Expr:
        return pl.col(column).eq_missing(
            pl.lit(self.header.names.get(column), pl.String).cast(pl.String if is_text else pl.Float64, strict=False)
        )

    def _whole_rows(self, grid: Grid, short_width: Callable[[Grid], pl.Expr] | None) -> Grid:
        """A row with a cell too few or too many would put its amounts in the wrong columns."""
        cells, width = grid.cells, self.header.width or 0
        last_named = list(self.header.names)[-1]
        if grid.open_ended:
            self._open_row = cells["row"][-1]
            blank = cells[last_named].is_null()
            if cells["width"][-1] == width and blank[-1] and blank.sum() == 1 and cells.height > 2:
                cause = f"the file ends before this cell, so it seems cut short; {_LINE_END}"
                self.log.report([grid.problem(cause, self._open_row, self.header.names[last_named])])
        if (cells["width"] == width).all():
            return grid
        usual = int(cells["width"].mode().sort()[0])
        beyond = [column_letters(index) for index in range(width, usual)]
        padded = usual > grid.columns.index(last_named) and not any(cells[column].count() for column in beyond)
        wrong = ~pl.col("width").is_in([width, usual] if padded else [width])
        if short_width:
            wrong &= ~short_width(grid).fill_null(False)
        for row, count in cells.filter(wrong).select("row", "width").head(MOST_PROBLEMS).iter_rows():
            hint = "a value that holds the separator needs quotation marks"
            if count < width:
                hint = "the file seems cut short" if row == cells["row"][-1] else "a cell is lost"
            self.log.report([grid.problem(f"has {count} cells where the header has {width}; {hint}", row)])
            self._open_row = None
        return grid.where(~wrong)

    def _note_unnamed(self, grid: Grid) -> None:
        first_named = grid.columns.index(next(iter(self.header.names)))
        for column in grid.columns[first_named:]:
            if column not in self.header.names and grid.cells[column].count():
                self.note(f"column {column} has no header and was not used")


def _first_of_each(grid: Grid, written: pl.Series, labels: list[str], name: str, cause: str) -> list[Problem]:
    """One unknown label can stand on thousands of rows, which would crowd out every other problem."""
    counts = written.filter(written.is_in(labels)).value_counts(name="rows")
    problems = []
    for label, rows in counts.iter_rows():
        first = written.is_first_distinct() & (written == label)
        more = f" ({rows:,} rows)" if rows > 1 else ""
        problems += grid.problems(first, written.name, name, cause + more)
    return problems
