"""What the readers of XLSX, XLSB, XLS and XML workbooks share."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

import fastexcel
import polars as pl

from schedule_p.errors import InputError
from schedule_p.readers.files.cells import find_decimal_mark
from schedule_p.readers.files.grid import Grid, column_letters, trimmed, without_empty_rows
from schedule_p.readers.files.limits import MOST_COLUMNS, MOST_SHEET_CELLS

UNCALCULATED = "=formula never calculated"
# The ways in which a number format changes the size of what it shows.
PERCENT, THOUSANDS, MILLIONS = "percent", "thousands", "millions"
# Excel's own numbers for the formats that show 0.6 as 60%.
_BUILT_IN_FORMATS = {9: "0%", 10: "0.00%"}
# The codes of the error values in XLS and XLSB.
ERROR_VALUES = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
# A cell that fastexcel alone would misread: its row and column, and its scale or the text to show in its place.
# None marks a cell that is stored as text.
SpecialCell = tuple[int, str, str | None]


class Worksheet(NamedTuple):
    """Its cells are read only when they are asked for."""

    name: str
    is_hidden: bool
    grids: Iterator[Grid]


Worksheets = Iterator[Worksheet]


def scale_of(number_format: str) -> str | None:
    """Each comma after the last digit divides by 1,000. A sign that is quoted or escaped scales nothing."""
    for_positives = re.sub(r'"[^"]*"|[\\_*].|\[[^\]]*\]', "", number_format).partition(";")[0]
    if "%" in for_positives:
        return PERCENT
    commas = "".join(re.findall(r"(?<=[0#?]),+(?![0#?,])", for_positives))
    return MILLIONS if len(commas) > 1 else THOUSANDS if commas else None


def scaled_styles(formats: Mapping[int, str], format_of_each_style: Iterable[int]) -> dict[int, str]:
    """The scale of each style that has one, by the style's place in the workbook's list."""
    scales = {number: scale_of(code) for number, code in {**_BUILT_IN_FORMATS, **formats}.items()}
    return {style: scale for style, number in enumerate(format_of_each_style) if (scale := scales.get(number))}


def as_percent(fraction: pl.Expr) -> pl.Expr:
    return (fraction.cast(pl.Float64, strict=False) * 100).round(9).cast(pl.String).str.strip_suffix(".0") + "%"


def damaged(error: Exception) -> str:
    return f"the workbook is damaged; open it in Excel and save it again ({str(error).partition(chr(10))[0]})"


def fits(rows: int, columns: int) -> bool:
    return columns <= MOST_COLUMNS and rows * columns <= MOST_SHEET_CELLS


def check_size(rows: int, columns: int, grid: Grid) -> None:
    if not fits(rows, columns):
        corner = f"{column_letters(columns - 1)}{rows}"
        cause = f"the cells reach {corner}, over the limit of {MOST_SHEET_CELLS:,} cells or {MOST_COLUMNS:,} columns"
        raise InputError(grid.problem(f"{cause}; clear any stray cell, or save the sheet as CSV"))


def column_number(letters: str) -> int:
    return sum((ord(letter) - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters)))


def decimal_mark(cells: pl.DataFrame, stored_as_text: Callable[[], pl.Series]) -> str | None:
    """Real numbers arrive with a point. Numbers stored as text keep their writer's marks, so 1.234 may be 1,234."""
    columns = [column.rename("text") for column in cells.select(pl.col(pl.String))]
    if not columns:
        return "."
    marked = pl.concat(columns).to_frame().filter(pl.col("text").str.contains(r"\d,\d|\d\.\d{3}\b"))
    if marked.height:
        marked = marked.filter(pl.col("text").is_in(stored_as_text().implode()))
    return "." if not marked.height or find_decimal_mark(marked, "\t") == "." else None


def scaled_cells(special: pl.DataFrame) -> pl.DataFrame | None:
    scaled = special.filter(pl.col("text").is_in([THOUSANDS, MILLIONS])).select("row", "column", scale="text")
    return scaled if scaled.height else None


def binary_sheet(reader: fastexcel.ExcelReader, name: str, found: Iterable[SpecialCell], grid: Grid) -> Iterator[Grid]:
    """A sheet of an XLS or XLSB workbook, unless it is empty."""
    special = pl.DataFrame(list(found), {"row": pl.Int32, "column": pl.String, "text": pl.String}, orient="row")
    sheet = reader.load_sheet(name, header_row=None, skip_rows=0, dtypes="string")
    cells = shown_cells(sheet, special.drop_nulls("text"))
    if cells.height:
        places = special.filter(pl.col("text").is_null())
        texts = cells.unpivot(index="row", variable_name="column").join(places, on=["row", "column"])
        mark = decimal_mark(cells, lambda: texts["value"])
        yield replace(grid, cells=cells, decimal_mark=mark, scaled=scaled_cells(special))


def shown_cells(sheet: fastexcel.ExcelSheet, special: pl.DataFrame) -> pl.DataFrame:
    """The sheet's cells. `special` gives by `row` and `column` the `text` to show instead, or the cell's scale."""
    special = special.filter(~pl.col("text").is_in([THOUSANDS, MILLIONS]))
    cells = pl.DataFrame(sheet)
    cells.columns = [column_letters(column.absolute_index) for column in sheet.selected_columns]
    cells = cells.with_row_index("row", 1).cast({"row": pl.Int32})
    for (column,), marks in special.group_by("column"):
        name, text = str(column), pl.col("text")
        if name not in cells.columns:
            cells = cells.with_columns(pl.lit(None, pl.String).alias(name))
        shown = pl.when(text == PERCENT).then(as_percent(pl.col(name))).otherwise(text).fill_null(pl.col(name))
        joined = cells.join(marks.select("row", "text"), on="row", how="full", coalesce=True).sort("row")
        cells = joined.with_columns(shown.alias(name)).drop("text")
    return from_column_a(cells)


def from_column_a(cells: pl.DataFrame) -> pl.DataFrame:
    """The cells as a grid holds them, with the empty columns put back."""
    width = max((column_number(name) for name in cells.columns if name != "row"), default=0)
    names = map(column_letters, range(width))
    cells = cells.select("row", *(name if name in cells else pl.lit(None, pl.String).alias(name) for name in names))
    return without_empty_rows(trimmed(cells))
