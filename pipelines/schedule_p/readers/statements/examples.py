"""Invented filings in each layout, whose parts agree with each other as a real statement's do."""

import numpy as np
import polars as pl

from schedule_p.lines import LINE_NAMES
from schedule_p.readers.statements.statement_rows import PERCENT_COLUMNS, YEAR_ENDS

STATEMENT_YEAR = 2024
_COMPANIES = pl.DataFrame(
    [
        ("99001", "Example Mutual", "9900", 60, "table"),
        ("99002", "Example Casualty", "9900", 40, "table"),
        ("99003", "Specimen Indemnity", None, 0, "table"),
        ("99004", "Sample Fire and Marine", None, 0, "table"),
        ("99005", "Printed Page Insurance", None, 0, "pages"),
        ("99006", "Long Table Insurance", None, 0, "cas"),
    ],
    ["company_code", "company_name", "group_code", "pooling_percent", "layout"],
    orient="row",
)
# The share of what is still unpaid that stays unpaid a year later.
_DECAY = {"B": 0.55, "D": 0.72}
_KEYS = ["company_code", "statement_year", "line", "part", "accident_year"]
_TRIANGLES = {"2": "incurred", "3": "paid", "4": "bulk"}
_BLOCKS = (range(1, 13), range(13, 26), range(26, 37))


def example_files() -> dict[str, str]:
    cells = _cells()
    table, pages, cas = (cells.filter(layout=layout) for layout in ("table", "pages", "cas"))
    return {
        "example-companies.csv": _COMPANIES.select("company_code", "company_name", "group_code").write_csv(),
        "example-part-1.csv": _part_1(table).write_csv(null_value="XXX"),
        "example-parts-2-to-4.csv": _triangles(table).write_csv(null_value="XXX"),
        "example-printed-pages.tsv": _pages(pages),
        "example-cas-database.csv": _cas(cas).write_csv(),
    }


def _cells() -> pl.DataFrame:
    """One row for each company, line, accident year and year-end."""
    years = range(STATEMENT_YEAR - YEAR_ENDS + 1, STATEMENT_YEAR + 1)
    lines = pl.DataFrame({"line": list(_DECAY), "decay": list(_DECAY.values())})
    rows = _COMPANIES.join(lines, how="cross").join(pl.DataFrame({"accident_year": years}), how="cross")
    random = np.random.default_rng(0)
    rows = rows.with_columns(
        premium=random.uniform(40_000, 60_000, rows.height), loss_ratio=random.normal(0.72, 0.09, rows.height)
    )
    # Members of a pool show shares of the same business.
    pooled, share = pl.col("pooling_percent") > 0, pl.col("pooling_percent") / 50
    of_pool = pl.col("premium", "loss_ratio").first().over("group_code", "line", "accident_year")
    rows = rows.with_columns(pl.when(pooled).then(of_pool).otherwise(pl.col("premium", "loss_ratio")))
    rows = rows.with_columns(premium=(pl.col("premium") * pl.when(pooled).then(share).otherwise(1)).cast(pl.Int64))
    lag = pl.col("year_end") - pl.col("accident_year") + 1
    ultimate, unpaid = pl.col("premium") * pl.col("loss_ratio"), pl.col("decay") ** lag
    amounts = {"incurred": 1 + 0.05 * unpaid, "paid": 1 - unpaid, "bulk": 0.4 * unpaid}
    return (
        rows.join(pl.DataFrame({"year_end": years}), how="cross")
        .filter(lag > 0)
        .with_columns(statement_year=STATEMENT_YEAR, lag=lag)
        .with_columns((ultimate * part).cast(pl.Int64).alias(name) for name, part in amounts.items())
        .sort("company_code", "line", "accident_year", "year_end")
    )


def _part_1(cells: pl.DataFrame) -> pl.DataFrame:
    """Nothing is ceded, and adjusting expense is 8% of paid loss."""
    premium, paid, bulk, incurred = map(pl.col, ("premium", "paid", "bulk", "incurred"))
    adjusting, unpaid = paid * 8 // 100, incurred - paid
    total = incurred + adjusting
    percent = (100 * total / premium).round(1)
    filled = {1: premium, 3: premium, 4: paid, 8: adjusting, 11: paid + adjusting, 12: incurred // 12}
    filled |= {13: unpaid - bulk, 15: bulk, 24: unpaid, 25: unpaid // 20, 26: total, 28: total, 29: percent}
    filled |= {31: percent, 34: pl.col("pooling_percent"), 35: unpaid}
    latest = cells.filter(year_end=STATEMENT_YEAR).with_columns(part=pl.lit("1"))
    return latest.select(*_KEYS, *(filled.get(number, pl.lit(0)).alias(str(number)) for number in range(1, 37)))


def _triangles(cells: pl.DataFrame) -> pl.DataFrame:
    cells = cells.with_columns(column=pl.col("year_end") - STATEMENT_YEAR + YEAR_ENDS)
    return pl.concat(
        cells.with_columns(part=pl.lit(part)).pivot("column", index=_KEYS, values=amount)
        for part, amount in _TRIANGLES.items()
    )


def _pages(cells: pl.DataFrame) -> str:
    company = cells.row(0, named=True)
    text = [
        f"Annual statement for the year {STATEMENT_YEAR} of {company['company_name']} (NAIC #{company['company_code']})"
    ]
    for rows in (_part_1(cells), _triangles(cells)):
        for page in rows.partition_by("line", "part"):
            line, part = page["line"][0], page["part"][0]
            text += ["", f"Schedule P - Part {part}{line} - {LINE_NAMES[line]}"]
            for numbers in _BLOCKS if part == "1" else [range(1, YEAR_ENDS + 1)]:
                text.append("\t".join(["", *map(str, numbers)]))
                if part != "1":
                    text.append("\t".join(["", *(str(STATEMENT_YEAR - YEAR_ENDS + number) for number in numbers)]))
                text.append(_printed_rows(page, numbers))
    return "\n".join(text) + "\n"


def _printed_rows(page: pl.DataFrame, numbers: range) -> str:
    label = pl.format("{}. {}", pl.int_range(pl.len()) + 2, "accident_year").alias("label")
    cells = (
        pl.col(str(number)).cast(pl.String).str.replace(r"^(\d+)(\d{3})$", "${1},${2}")
        if number not in PERCENT_COLUMNS
        else pl.col(str(number))
        for number in numbers
    )
    return page.select(label, *cells).write_csv(separator="\t", include_header=False, null_value="XXX").rstrip("\n")


def _cas(cells: pl.DataFrame) -> pl.DataFrame:
    return cells.select(
        GRCODE="company_code",
        GRNAME="company_name",
        AccidentYear="accident_year",
        DevelopmentYear="year_end",
        DevelopmentLag="lag",
        IncurLoss="incurred",
        CumPaidLoss="paid",
        BulkLoss="bulk",
        EarnedPremDIR="premium",
        EarnedPremCeded=0,
        EarnedPremNet="premium",
        LOB=pl.col("line").replace({"B": "ppauto", "D": "wkcomp"}),
    )
