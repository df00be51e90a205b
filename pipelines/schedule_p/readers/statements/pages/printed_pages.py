"""Printed pages: Schedule P as it looks in the statement or a vendor's workbook."""

from collections.abc import Iterator
from pathlib import PurePosixPath

import polars as pl

from schedule_p.readers.files.cells import PERCENT_IN_AMOUNTS, read_spellings
from schedule_p.readers.files.grid import ROWS_PER_PAGE, Grid, Log, Sheet, column_letters, quoted
from schedule_p.readers.files.limits import MOST_PROBLEMS
from schedule_p.readers.labels.labels import PRIOR, TOTALS
from schedule_p.readers.statements.pages.blanks import NoneParts, expects_figure
from schedule_p.readers.statements.pages.page_arithmetic import misread_blocks
from schedule_p.readers.statements.pages.page_blocks import Block, HeadingRow, Headings
from schedule_p.readers.statements.pages.page_headings import TITLE, Filer, code_in_name, page_of
from schedule_p.readers.statements.statement_rows import PERCENT_COLUMNS, YEAR_ENDS, Rows, statement_rows
from schedule_p.readers.statements.tables.companies import named_companies

_YEAR = r"(prior(?: years?)?|totals?|(?:19|20)\d\d)(?:\.0)?"
# "2. 2007", "2007" or, in Part 1's lower blocks, only "2."
_LABEL = rf"(?i)^(?:(\d{{1,2}})(?:\.0$|\s*[.)]\s*|\s+|$))?(?:{_YEAR})?[.:]?$"
_PAGE = ["page", "company_code", "part", "line"]
_NAMED = {"company_code": pl.String, "company_name": pl.String, "source_row": pl.Int32}


def is_printed(sheet: Sheet, grid: Grid) -> bool:
    """A title of Schedule P, on the sheet or as its name."""
    titles = grid.cells.select(pl.concat_str(grid.columns, separator=" ", ignore_nulls=True).str.contains(TITLE))
    return bool(titles.to_series().any() or page_of(sheet.worksheet or "", None))


def read_pages(
    sheet: Sheet, grid: Grid, filer: Filer, none_parts: NoneParts, lines: dict[str, str], log: Log
) -> Iterator[Rows]:
    cells = _cells(grid)
    is_heading = pl.col("is_row").not_()
    by_row = cells.filter(is_heading).group_by("run", "row", maintain_order=True).agg("position", "text")
    heading_rows: dict[int, list[HeadingRow]] = {}
    for run, row, positions, texts in by_row.iter_rows():
        heading_rows.setdefault(run, []).append((row, dict(zip(positions, texts, strict=True))))
    cells = cells.filter("is_row")
    first_rows = dict(cells.group_by("run").agg(pl.min("row")).iter_rows())

    names = (sheet.file_name, PurePosixPath(log.file).name)
    code = code_in_name(sheet.worksheet or "") or filer.code or next(filter(None, map(code_in_name, names)), None)
    from_name = code if code != filer.code else None
    if from_name:
        filer.see_code(from_name, None)
        filer.year = None
    headings = Headings(grid, page_of(sheet.worksheet or "", None), filer, lines, log)
    blocks = list(headings.blocks(heading_rows, first_rows))
    none_parts.marked += [(*omitted, None, grid.sheet, None) for omitted in headings.omitted]
    if companies := [(found.code, found.name, found.row) for found in headings.companies if found.code and found.name]:
        yield named_companies(_in_pages(pl.DataFrame(companies, _NAMED, orient="row"), grid))
    if not blocks:
        return
    headed = {found.code for found in headings.companies if found.row}
    if blocks[0].company_code == from_name and from_name not in headed:
        log.note(None, f"no heading gives a company code, so {from_name} was taken from the name")
    cells = _placed(cells, blocks)
    rows = _row_keys(cells, blocks, grid, log)
    rows = rows.join(_statement_years(rows, blocks, filer, grid, log), on="page", maintain_order="left")
    _check_whole(rows, blocks, grid, log)
    amounts = _amounts(cells.filter(~pl.col("is_label")), rows, _columns(blocks), grid, log)
    rows = rows.join(amounts, on="row", how="left", maintain_order="left").rename({"row": "source_row"})
    log.report([grid.problem(cause, row) for row, cause in misread_blocks(rows)])
    yield _stated_groups(rows, headings.companies)
    rows = _without_none(rows, blocks, none_parts, grid)
    none_parts.see_part_1(rows.filter(part="1"))
    if rows.height:
        for name, found in statement_rows(rows, {"accident_year": grid.columns[0]}, grid, log):
            yield name, _in_pages(found, grid)


def _in_pages(rows: pl.DataFrame, grid: Grid) -> pl.DataFrame:
    """A PDF's amounts trace to their page, and to their line on it."""
    if not grid.is_paged:
        return rows
    page = pl.format("page {}", pl.col("source_row") // ROWS_PER_PAGE)
    return rows.with_columns(
        source_sheet=pl.concat_str(pl.lit(grid.sheet, pl.String), page, separator="/", ignore_nulls=True),
        source_row=pl.col("source_row") % ROWS_PER_PAGE,
    )


def _stated_groups(rows: pl.DataFrame, filers: list[Filer]) -> Rows:
    """The group code that a statement gives, and whether it is a combined one. A companies file wins over these."""
    stated = {filer.code: filer for filer in filers if filer.group_code or filer.is_combined}
    records = [
        (code, year, None if stated[code].group_code == "0" else stated[code].group_code, stated[code].is_combined)
        for code, year in (rows.select("company_code", "statement_year").unique().rows() if stated else [])
        if code in stated
    ]
    columns = ["company_code", "statement_year", "group_code", "combined"]
    return "companies", pl.DataFrame(sorted(records), columns, orient="row").with_columns(declared=False)


def _without_none(rows: pl.DataFrame, blocks: list[Block], none_parts: NoneParts, grid: Grid) -> pl.DataFrame:
    """Set aside the pages that are stamped NONE over an empty grid. In a PDF the stamp may be a picture, and unseen."""
    stamped = pl.col("page").is_in([block.page for block in blocks if block.is_none]) | grid.is_paged
    # Column 34 shows the company's share of its pool even in a line that it does not write.
    figures = [pl.col(name) != 0 for name in rows.columns if name.startswith("col_") and name != "col_34"]
    is_none = stamped & ~pl.any_horizontal(False, *figures).any().over("page")
    empty = _in_pages(rows.filter(is_none & pl.col("page").is_first_distinct()), grid)
    sheet = pl.col("source_sheet") if grid.is_paged else pl.lit(grid.sheet, pl.String)
    none_parts.marked += empty.select("company_code", "part", "line", "statement_year", sheet, "source_row").rows()
    return rows.filter(~is_none)


def _cells(grid: Grid) -> pl.DataFrame:
    """One row for each cell. `is_row` tells a row of amounts from a heading; a run is headings and then rows."""
    text = pl.col("text")
    cells = (
        grid.cells.rename({column: str(position) for position, column in enumerate(grid.columns)})
        .lazy()
        .drop("width", strict=False)
        .unpivot(index="row", variable_name="position", value_name="text")
        # Text copied from a PDF keeps the dots that lead the eye across the page.
        .with_columns(pl.col("position").cast(pl.Int32), text.str.replace_all(r"^(\. ?){2,}|( ?\.){2,}$", ""))
        .filter(text != "")
        .sort("row", "position")
        .with_columns(is_first=pl.col("row").is_first_distinct())
    )
    labelled = pl.col("is_first") & text.str.contains(_LABEL) & text.str.contains(r"\w")
    # A bare number or year is a label only in the margin. Further right it heads a column.
    bare = text.str.contains(r"^\d+(\.0)?$") | text.str.contains(r"^\d+\s+\d+$")
    followed = pl.col("row") == pl.col("row").shift(-1)
    margin = pl.col("position").filter(labelled & followed).min()
    page_number = text.str.contains(r"^\d{1,2}$") & ~followed.fill_null(False)
    total_heading = text.str.contains("(?i)^total$") & (pl.col("position") > margin)
    starts_row = labelled & (~bare | (pl.col("position") == margin)) & ~page_number & ~total_heading
    return (
        cells.with_columns(is_row=pl.when("is_first").then(starts_row.fill_null(False)).forward_fill())
        .with_columns(run=(pl.col("is_row").shift(fill_value=False) & ~pl.col("is_row")).cum_sum().cast(pl.Int64))
        .collect()
    )


def _placed(cells: pl.DataFrame, blocks: list[Block]) -> pl.DataFrame:
    """Give each cell its block and its column of the blank, and tell the row's label from its amounts."""
    runs = pl.DataFrame(
        [
            (run, index, block.page, block.company_code, block.part, block.line, min(block.columns))
            for index, block in enumerate(blocks)
            for run in block.runs
        ],
        ["run", "block", *_PAGE, "first_position"],
        orient="row",
    )
    text = pl.col("text")
    # Part 2's "12. Totals" stands under the last year-end.
    named = text.str.contains("(?i)^(prior|totals?)$") & pl.col("is_first").shift()
    in_margin = (pl.col("position") < pl.col("first_position")) & text.str.contains(_LABEL)
    return (
        cells.join(runs, on="run", maintain_order="left")
        .join(_columns(blocks), on=["block", "position"], how="left", maintain_order="left")
        .with_columns(is_label=pl.col("is_first") | in_margin | named.fill_null(False))
    )


def _columns(blocks: list[Block]) -> pl.DataFrame:
    return pl.DataFrame(
        [(index, *column) for index, block in enumerate(blocks) for column in block.columns.items()],
        {"block": pl.Int64, "position": pl.Int32, "column": pl.Int64},
        orient="row",
    )


def _row_keys(cells: pl.DataFrame, blocks: list[Block], grid: Grid, log: Log) -> pl.DataFrame:
    """A row that has only its number takes its accident year from the block above."""
    label, written = pl.col("label"), pl.col("label").str.extract(_LABEL, 2).str.to_lowercase()
    year = (
        pl.when(written.str.starts_with("prior"))
        .then(PRIOR)
        .when(written.str.starts_with("total"))
        .then(TOTALS)
        .otherwise(written.cast(pl.Int32, strict=False))
    )
    rows = (
        cells.filter("is_label")
        .group_by("row", maintain_order=True)
        .agg(pl.col("block", *_PAGE).first(), label=pl.col("text").str.strip_suffix(".0").str.join(" "))
        .with_columns(accident_year=year, number=label.str.extract(_LABEL, 1))
    )
    above = pl.col("accident_year").forward_fill().over(*_PAGE, "number")
    rows = rows.with_columns(pl.col("accident_year").fill_null(pl.when(pl.col("number").is_not_null()).then(above)))
    # In text, a NONE stamp can break the rows that it is drawn across.
    stamped = pl.col("block").is_in([index for index, block in enumerate(blocks) if block.is_none])
    unknown = rows.filter(pl.col("accident_year").is_null() & ~stamped).select("row", "label").head(MOST_PROBLEMS)
    cause = "is not an accident year, Prior or Totals"
    log.report([grid.problem(f"{quoted(text)} {cause}", row) for row, text in unknown.iter_rows()])
    return rows.drop_nulls("accident_year")


def _statement_years(rows: pl.DataFrame, blocks: list[Block], filer: Filer, grid: Grid, log: Log) -> pl.DataFrame:
    """The year-ends of a page give its year, as does a full set of accident years. Else a heading has to."""
    year = pl.col("accident_year").filter(pl.col("accident_year") > 0)
    span = year.max() - year.min() + 1
    whole = (span == YEAR_ENDS) | ((span == 2) & (pl.col("accident_year") == TOTALS).any())
    pages = rows.group_by("page", maintain_order=True).agg(pl.first("block"), last=pl.when(whole).then(year.max()))
    years = []
    for page, index, last in pages.iter_rows():
        block = blocks[index]
        shown = block.statement_year or last
        if shown and block.stated_year and shown != block.stated_year:
            cause = f"the heading says {block.stated_year}, but the page runs to {shown}"
            log.report([grid.problem(cause, block.first_row)])
        elif found := shown or block.stated_year or filer.year:
            filer.year = found
            years.append((page, found))
        else:
            cause = 'the page lacks some accident years and may be cut short; if not, head it "Statement year 2016"'
            log.report([grid.problem(cause, block.first_row)])
    return pl.DataFrame(years, {"page": pl.Int64, "statement_year": pl.Int32}, orient="row")


def _check_whole(rows: pl.DataFrame, blocks: list[Block], grid: Grid, log: Log) -> None:
    ends = rows.group_by("block", maintain_order=True).agg(pl.max("row", "accident_year", "statement_year"))
    last_row = rows["row"].max()
    for _, row, _, year in ends.filter(pl.col("accident_year") < pl.col("statement_year")).iter_rows():
        if grid.is_paged or (row == last_row and rows["accident_year"][-1] != TOTALS):
            log.report([grid.problem(f"the page ends before accident year {year}; the file seems cut short", row)])
        else:
            log.note(grid.sheet, f"the page that ends at {grid.place(row)} has no accident year {year}")
    if "width" not in grid.cells.columns:
        return
    # Rows may drop their trailing blanks, but where all the others are alike, an odd one has lost or gained a cell.
    width = pl.col("width")
    widths = rows.join(grid.cells.select("row", "width"), on="row").filter(pl.col("accident_year") > 0).sort("row")
    odd = (pl.len().over("block", "width") == 1) & (width.n_unique().over("block") == 2) & (pl.len().over("block") > 3)
    cut = pl.lit(grid.open_ended) & (pl.col("row") == grid.cells["row"][-1]) & (width < width.shift())
    for row, index, count in widths.filter(odd | cut).select("row", "block", "width").iter_rows():
        last, number = max(blocks[index].columns.items())
        if count <= last and (blocks[index].part != "1" or row == grid.cells["row"][-1]):
            log.report([grid.problem(f"the row ends before column {number}; a cell is lost or it is cut short", row)])
    if grid.open_ended and last_row == grid.cells["row"][-1]:
        log.note(grid.sheet, f"row {last_row!s} has no line end; check that its last value was not cut short")


def _amounts(cells: pl.DataFrame, rows: pl.DataFrame, columns: pl.DataFrame, grid: Grid, log: Log) -> pl.DataFrame:
    spellings = read_spellings(cells["text"].unique(), grid.decimal_mark)
    column = pl.col("column")
    cause = (
        pl.when(column.is_null())
        .then(pl.when(pl.col("number").is_not_null()).then(pl.lit("{} stands under no column number")))
        .when(pl.col("has_percent") & ~(column.is_in(PERCENT_COLUMNS) & (pl.col("part") == "1")))
        .then(pl.lit(PERCENT_IN_AMOUNTS))
        .otherwise("cause")
    )
    cells = cells.join(spellings, on="text", maintain_order="left").with_columns(cause=cause)
    wrong = cells.drop_nulls("cause").select("row", "position", "column", "text", "cause").head(MOST_PROBLEMS)
    log.report(
        [
            grid.problem(why.replace("{}", quoted(text)), row, str(number or column_letters(position)))
            for row, position, number, text, why in wrong.iter_rows()
        ]
    )
    first_year = pl.col("accident_year").filter(pl.col("accident_year") > 0).min().over("page")
    blanks = (
        rows.lazy()
        .with_columns(first_year=first_year)
        .join(columns.lazy(), on="block")
        .filter(expects_figure(column, pl.col("first_year")))
        .join(cells.lazy(), on=["row", "column"], how="anti")
        .select("row", "column", number=0.0)
    )
    figures = pl.concat([cells.drop_nulls("column").select("row", "column", "number"), blanks.collect()])
    named = figures.select("row", "number", name=pl.format("col_{}", "column"))
    return named.pivot("name", index="row", values="number")
