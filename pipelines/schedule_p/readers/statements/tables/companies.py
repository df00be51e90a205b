"""The companies file: names, groups, the facts that decide pooling, and any further columns to group by."""

from collections.abc import Iterator

import polars as pl

from schedule_p.readers.files.cells import parse_numbers
from schedule_p.readers.labels.labels import BadLabel, parse_year
from schedule_p.readers.statements.statement_rows import Rows
from schedule_p.readers.statements.tables.headers import is_index
from schedule_p.readers.statements.tables.table import Table
from schedule_p.settings.columns import FIELDS_OF_COMPANY, IGNORE, folded

_YES = ("true", "t", "yes", "y", "1", "1.0", "x", "combined")
_NO = ("false", "f", "no", "n", "0", "0.0", "-")
_MISSING = ("na", "n/a", "xxx", "null")


def read_companies(table: Table) -> Iterator[Rows]:
    fields = table.header.fields
    table.require({"company_code": "company_code", "group_code": "group_code"})
    known = [fields.get(field) for field in ("company_code", "statement_year", *FIELDS_OF_COMPANY)]
    further = {
        name: column
        for column, name in table.header.names.items()
        if column not in known and not is_index(name) and table.settings.headers.get(folded(name)) != IGNORE
    }
    if further:
        table.note(f"columns kept for factors_by_attribute: {', '.join(map(repr, further))}")
    for grid in table.pieces():
        columns = [
            table.codes(grid, "company_code"),
            table.codes(grid, "group_code", required=False).replace("0", None),
            grid.cells["row"].rename("source_row"),
        ]
        if "company_name" in fields:
            columns.append(table.names(grid))
        if "statement_year" in fields:
            columns.append(table.labels(grid, "statement_year", _year_if_any, pl.Int32, required=False))
        if "combined" in fields:
            columns.append(table.labels(grid, "combined", _yes_or_no, pl.Boolean, required=False))
        if "pooling_reserves" in fields:
            reserves, problems = parse_numbers(
                grid, {fields["pooling_reserves"]: table.header.name("pooling_reserves")}
            )
            table.log.report(problems)
            columns.append(reserves.to_series().rename("pooling_reserves"))
        if further:
            cells = pl.struct([pl.col(column).cast(pl.String).alias(name) for name, column in further.items()])
            columns.append(grid.cells.select(attributes=cells.struct.json_encode()).to_series())
        yield "companies", pl.DataFrame(columns).with_columns(declared=True)
    table.check_end(False, 0)


def named_companies(rows: pl.DataFrame) -> Rows:
    """The names that stand beside a filing's amounts. They declare no group."""
    names = rows.select("company_code", "company_name", "^source_(sheet|row)$").drop_nulls(
        ["company_code", "company_name"]
    )
    return "companies", names.unique(["company_code", "company_name"], keep="first", maintain_order=True).with_columns(
        declared=False
    )


def _year_if_any(label: str) -> int | None:
    return None if folded(label) in _MISSING else parse_year(label)


def _yes_or_no(label: str) -> bool | None:
    if folded(label) not in _YES + _NO + _MISSING:
        raise BadLabel("{} is not true or false")
    return None if folded(label) in _MISSING else folded(label) in _YES
