"""Numbers and codes, as people write them."""

from collections.abc import Collection, Mapping

import polars as pl

from schedule_p.errors import Problem
from schedule_p.readers.files.grid import Grid

MISSING = r"(?i)^(x{2,}|x( x)+|n/?a|n\.a\.|null|\.)$"
LOOKS_LIKE_NUMBER = r"^[-+\u2212(]?\$? ?\d[\d,.]*\)?%?$"
PERCENT_IN_AMOUNTS = "{} is a percentage, in a column of amounts"
# Far above any amount, and small enough that sums of them stay finite.
_LARGEST = 1e18
_GAP = r"[ \u00a0\u2009\u202f'\u2019]"
_EITHER_MARK = r"^[1-9]\d{0,2}[.,]\d{3}$"


def parse_numbers(
    grid: Grid, columns: Mapping[str, str], percent: Collection[str] = ()
) -> tuple[pl.DataFrame, list[Problem]]:
    """Read columns of the grid as Float64, null where missing or wrong.

    `columns` gives each column the heading by which a problem names it. Only those in `percent` may carry a percent
    sign, and "60%" is 60.
    """
    cells = grid.cells
    text = [name for name in columns if cells.schema[name] == pl.String]
    numbers = cells.select(
        _plain(name, grid.decimal_mark) if name in text else pl.col(name).cast(pl.Float64) for name in columns
    )
    problems = []
    for name, heading in columns.items():
        written, values = cells[name], numbers[name]
        # A sum is finite and small only if every term is, which saves testing each cell of a clean column.
        if not values.abs().sum() < _LARGEST:
            wild = ~(values.abs() < _LARGEST)
            problems += grid.problems(wild, name, heading, "{} is not an amount")
            written, values = (series.set(wild.fill_null(False), None) for series in (written, values))
            numbers = numbers.with_columns(values)
        unread = values.null_count() - written.null_count()
        if name in text and unread and unread != (written == "XXX").sum():
            odd = written.filter(values.is_null()).drop_nulls().unique()
            read = read_spellings(odd, grid.decimal_mark)
            if name not in percent:
                read = read.with_columns(
                    cause=pl.when("has_percent").then(pl.lit(PERCENT_IN_AMOUNTS)).otherwise("cause")
                )
            spelled = written.replace_strict(odd, read["number"], default=None, return_dtype=pl.Float64)
            numbers = numbers.with_columns(values.fill_null(spelled))
            for (cause,), wrong in read.drop_nulls("cause").group_by("cause", maintain_order=True):
                problems += grid.problems(written.is_in(wrong["text"].implode()), name, heading, str(cause))
    return numbers, problems


def parse_codes(grid: Grid, column: str, heading: str) -> tuple[pl.Series, list[Problem]]:
    """Company or group codes. Digits lose their leading zeros and a ".0"; blank, NA and a dash are null."""
    written = grid.cells[column].cast(pl.String)
    odd = written.unique().drop_nulls().rename("text")
    if odd.str.contains(r"^[1-9][0-9]*$").all():
        return written, []
    # ="00086" and '00086 are how people keep Excel from dropping the zeros.
    bare = pl.col("text").str.replace(r"""^(?:="(.*)"|'(\d+))$""", "${1}${2}")
    grouping = r"\." if grid.decimal_mark == "," else ","
    digits = (
        pl.when(bare.str.contains(rf"^[1-9]\d{{0,2}}(({grouping}|{_GAP})\d{{3}})+([.,]00?)?$"))
        .then(bare.str.replace(r"[.,]00?$", "").str.replace_all(r"\D", ""))
        .otherwise(bare.str.extract(r"^0*([0-9]+)(?:[.,](?:00?|0{4,}))?$"))
    )
    blank = bare.str.contains(MISSING) | bare.str.contains(r"(?i)^([-\u2013\u2014]*|nan|none)$")
    wrong = digits.is_null() & ~blank & bare.str.contains(r"(?i)^([-+(]?[\d.,]+(e[-+]\d+)?[)%]?|#.*[!?A])$")
    # Codes may hold letters, but a phrase among numeric codes is a remark or a slipped cell.
    wrong |= digits.is_null() & ~blank & digits.is_not_null().any() & bare.str.contains(r"(?i)\s|^-?inf(inity)?$")
    read = odd.to_frame().with_columns(code=pl.when(~blank).then(pl.coalesce(digits, bare)), wrong=wrong)
    problems = grid.problems(written.is_in(read.filter("wrong")["text"].implode()), column, heading, "{} is not a code")
    return written.replace_strict(odd, read["code"], default=None, return_dtype=pl.String), problems


def find_decimal_mark(cells: pl.DataFrame, separator: str) -> str | None:
    """The decimal mark that a text file's own numbers show, or else the one that its separator makes safe."""
    columns = cells.select(pl.col(pl.String)).get_columns()
    # Part 5's sections and codes that gained ".0" are labels, and say nothing of the amounts.
    marked = pl.concat([column.filter(column.str.contains(r"\d[.,]\d")).rename("text") for column in columns])
    marked = marked.filter(~marked.str.contains(r"^(5[.,][123]|\d{4,5}\.0|[1-5]\.0)$"))
    marked = marked.str.replace_all(rf"[-+\u2212()$%]|{_GAP}", "")
    points, commas = (marked.str.contains(_only_with(*marks)).sum() for marks in ((r"\.", ","), (",", r"\.")))
    either = marked.filter(marked.str.contains(_EITHER_MARK))
    if points or commas:
        return "." if points >= commas else ","
    if separator == "," or (separator != ";" and not either.str.contains(".", literal=True).any()):
        return "."
    # Whole numbers written without decimals, beside 1.230 written with its zero: that mark can only group thousands.
    for grouping, mark in ((".", ","), (",", ".")):
        if len(either) >= 20 and either.str.contains(grouping, literal=True).all():
            kept_zero = rf"^[1-9]\d{{0,2}}[{grouping}]\d\d0$"
            if any(c.str.contains(kept_zero).any() and c.str.contains(r"^[1-9]\d\d$").any() for c in columns):
                return mark
    return None


def _only_with(mark: str, grouping: str) -> str:
    """Numbers that make sense only if `mark` is the decimal mark."""
    grouped = rf"[1-9]\d{{0,2}}({grouping}\d{{3}})+"
    return rf"^(\d+{mark}(\d{{1,2}}|\d{{4,}})|(0|\d{{4,}}){mark}\d+|{grouped}{mark}\d+|{grouped}{grouping}\d{{3}})$"


def _plain(name: str, mark: str | None) -> pl.Expr:
    """The cells that need no more than a cast."""
    cell = pl.col(name)
    if mark != ".":
        cell = pl.when(~cell.str.contains(".", literal=True)).then(cell)
    if mark == ",":
        cell = cell.str.replace(",", ".", literal=True)
    return cell.cast(pl.Float64, strict=False)


def read_spellings(spellings: pl.Series, mark: str | None) -> pl.DataFrame:
    """For each distinct `text`, its `number` or the `cause` for refusing it, and `has_percent`."""
    text = pl.col("text")
    bare = text.str.replace_all(r"[\u2010-\u2015\u2212]", "-").str.replace(r"^([-+(]?)\s*\$\s*", "${1}")
    unsigned = bare.str.replace(r"\s*%(\)?)$", "${1}")
    negative = unsigned.str.extract(r"^(?:\(\s*(.*?)\s*\))$").fill_null(unsigned.str.extract(r"^-\s*(.*)$"))
    negative = negative.fill_null(unsigned.str.extract(r"^(.*)-$"))
    steps = spellings.to_frame("text").with_columns(
        body=negative.fill_null(unsigned.str.strip_prefix("+")),
        sign=pl.when(negative.is_null()).then(1.0).otherwise(-1.0),
        has_percent=unsigned != bare,
        dash=unsigned.str.contains(r"^(-{1,3}|-0-)$"),
    )
    body = pl.col("body")
    readings = [_unsigned(body, option) for option in ([mark] if mark else [".", ","])]
    number = pl.when("dash").then(0.0).otherwise(pl.coalesce(readings) * pl.col("sign") + 0.0)
    other_mark = _unsigned(body, "." if mark == "," else ",").is_not_null()
    cause = (
        pl.when(text.str.contains(MISSING))
        .then(None)
        .when(pl.lit(mark is None) & body.str.contains(_EITHER_MARK))
        .then(pl.lit("{} may hold a decimal mark or a thousands separator; save the file without thousands separators"))
        .when(number.is_null() & other_mark)
        .then(pl.lit(f"{{}} is not a number where the decimal mark is {mark!r}, as it is in this file"))
        .when(number.is_null() | ~(number.abs() < _LARGEST))
        .then(pl.lit("{} is not a number"))
    )
    return steps.select(text, "has_percent", number=pl.when(cause.is_null()).then(number), cause=cause)


def _unsigned(body: pl.Expr, mark: str) -> pl.Expr:
    grouping = "," if mark == "." else "."
    whole = rf"(\d+|[1-9]\d{{0,2}}(([{grouping}]|{_GAP})\d{{3}})+)"
    valid = body.str.contains(rf"^({whole}([{mark}]\d*)?|[{mark}]\d+)([eE][-+]?\d+)?$")
    plain = body.str.replace_all(rf"[{grouping}]|{_GAP}", "").str.replace(",", ".", literal=True)
    return pl.when(valid).then(plain.cast(pl.Float64, strict=False))
