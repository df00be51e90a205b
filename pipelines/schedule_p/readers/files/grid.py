"""A sheet of cells, whatever kind of file it came from."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import IO

import polars as pl

from schedule_p.errors import InputError, Problem
from schedule_p.readers.files.limits import MOST_PROBLEMS

# Also the no-break, thin and zero-width spaces and the byte-order mark, which arrive by copy and paste.
BLANKS = " \t\r\n\x0b\x0c\x1a\xa0\u2007\u2009\u200b\u200e\u200f\u202f\u3000\ufeff"
ROWS_PER_PAGE = 10_000


@dataclass(frozen=True)
class Grid:
    """Trimmed text cells, null where blank, without the empty rows.

    `cells` has `row` (the line or sheet row that the user sees; 0 for Parquet's column names), then the columns A, B,
    C and so on. Text files also have `width`, the number of cells on that line. An Excel cell formatted as a percentage
    reads "60%". `decimal_mark` is None where the file does not show which it uses. `open_ended` marks a text file
    whose last line, the last row here, has no line end. With `nulls_are_crossed_out`, the null amounts were XXX.
    The pages of a PDF share one grid, which `is_paged`: there `row` is the page times ROWS_PER_PAGE, plus the line.
    A number is given as it is stored. `scaled` has the `row`, `column` and `scale` of those that a workbook shows in
    thousands or millions.
    """

    file: str
    sheet: str | None
    cells: pl.DataFrame
    decimal_mark: str | None = "."
    open_ended: bool = False
    nulls_are_crossed_out: bool = False
    is_paged: bool = False
    scaled: pl.DataFrame | None = None

    @property
    def columns(self) -> list[str]:
        return [name for name in self.cells.columns if name not in ("row", "width")]

    def where(self, keep: pl.Expr | pl.Series) -> "Grid":
        return replace(self, cells=self.cells.filter(keep))

    def problem(self, cause: str, row: int | None = None, column: str | None = None) -> Problem:
        if self.is_paged and row:
            page = sheet_label(self.sheet, f"page {row // ROWS_PER_PAGE}")
            return Problem(self.file, cause, page, row % ROWS_PER_PAGE or None, column)
        return Problem(self.file, cause, self.sheet, row or None, column)

    def place(self, row: int) -> str:
        return f"page {row // ROWS_PER_PAGE}, row {row % ROWS_PER_PAGE}" if self.is_paged else f"row {row}"

    def problems(self, wrong: pl.Expr | pl.Series, column: str, heading: str | None, cause: str) -> list[Problem]:
        """One problem for each row where `wrong` holds. {} in `cause` stands for the cell of `column`."""
        found = self.cells.lazy().filter(wrong).select("row", cell=pl.col(column)).head(MOST_PROBLEMS).collect()
        return [self.problem(cause.replace("{}", quoted(cell)), row, heading) for row, cell in found.iter_rows()]


@dataclass(frozen=True)
class Sheet:
    """A text file, a Parquet file or a worksheet, in pieces that fit in memory. Parquet's pieces keep their numbers.

    A text file also gives its stream, for a look at it before its pieces are read. A PDF gives only its content.
    A hidden worksheet often holds old figures, so a reader takes it only if the user names it.
    """

    file_name: str
    member: str | None
    worksheet: str | None
    amended: bool
    pieces: Iterator[Grid]
    text: IO[bytes] | None = None
    pdf: bytes | None = None
    is_hidden: bool = False

    @property
    def label(self) -> str | None:
        return sheet_label(self.member, self.worksheet)


@dataclass
class Log:
    """What went wrong in one file, and what else its user should know."""

    file: str
    problems: list[Problem] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def report(self, problems: list[Problem]) -> None:
        self.problems += problems
        if len(self.problems) >= MOST_PROBLEMS:
            self.raise_problems()

    def note(self, sheet: str | None, message: str) -> None:
        message = f"{sheet}: {message}" if sheet else message
        if len(self.notes) < MOST_PROBLEMS and message not in self.notes:
            self.notes.append(message)
        elif len(self.notes) == MOST_PROBLEMS:
            self.notes.append("further notes are left out")

    def raise_problems(self) -> None:
        if self.problems:
            problems, self.problems = list(dict.fromkeys(self.problems)), []
            problems.sort(key=lambda problem: (problem.sheet or "", problem.row or 0))
            if len(problems) >= MOST_PROBLEMS:
                problems[MOST_PROBLEMS:] = [Problem(self.file, f"reading stopped after {MOST_PROBLEMS} problems")]
            raise TooWrong(problems)


class TooWrong(InputError):
    """All the problems of a file, as against one that ends the reading of a single sheet."""


def sheet_label(member: str | None, worksheet: str | None) -> str | None:
    return "/".join(name for name in (member, worksheet) if name) or None


def column_letters(index: int) -> str:
    """A for 0, AA for 26."""
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def quoted(cell: object) -> str:
    text = "" if cell is None else str(cell)
    return repr(text if len(text) <= 60 else text[:57] + "...") if text else "a blank"


def trimmed(cells: pl.DataFrame) -> pl.DataFrame:
    return cells.with_columns(pl.col(pl.String).str.strip_chars(BLANKS)).with_columns(
        pl.when(pl.col(name) != "").then(pl.col(name)) for name, kind in cells.schema.items() if kind == pl.String
    )


def without_empty_rows(cells: pl.DataFrame) -> pl.DataFrame:
    columns = [name for name in cells.columns if name not in ("row", "width")]
    if any(not cells[name].has_nulls() for name in columns):
        return cells
    return cells.filter(pl.any_horizontal(pl.col(columns).is_not_null())) if columns else cells.clear()
