"""Read one source file into Parquet."""

from pathlib import Path

import polars as pl

from schedule_p.readers.filings import conform
from schedule_p.readers.reading import Reading
from schedule_p.readers.sources import Source
from schedule_p.settings.columns import ColumnSettings

_LINES = {
    "private_passenger_auto": "B",
    "ppauto": "B",
    "commercial_auto": "C",
    "comauto": "C",
    "workers_compensation": "D",
    "wkcomp": "D",
    "medical_malpractice": "F2",
    "medmal": "F2",
    "other_liability": "H1",
    "othliab": "H1",
    "products_liability": "R1",
    "prodliab": "R1",
}


def read_source(source: Source, columns: ColumnSettings, folder: Path) -> Reading:
    if source.path.suffix == ".parquet":
        rows = pl.read_parquet(source.path).with_row_index("source_row", 1)
    else:
        rows = pl.read_csv(source.path, infer_schema=False, null_values=["XXX", "NA"]).with_row_index("source_row", 2)
    rows = rows.with_columns(amended=False)
    if "GRCODE" in rows.columns:
        names = "company_code company_name accident_year statement_year lag incurred_loss cum_paid_loss bulk_loss earned_prem_direct ceded earned_prem_net"
        rows = rows.rename(dict(zip(rows.columns[1:], names.split(), strict=False)))
        rows = rows.with_columns(line_of_business=pl.lit(source.path.name.split("_")[0]))
    if "incurred_loss" in rows.columns:
        layout, tables = "cas", _cas(rows)
    elif "company_name" in rows.columns:
        layout, tables = "companies", {"companies": rows.with_columns(declared=True)}
    else:
        year = pl.col("accident_year")
        rows = rows.rename(lambda name: f"col_{name}" if name.isdigit() else name).with_columns(
            year.cast(pl.Int32, strict=False),
            row_kind=year.replace_strict({"Prior": "prior", "Totals": "totals"}, default="year"),
        )
        layout, tables = (
            "part_table",
            {"part_1": rows.filter(part="1"), "part_rows": rows.filter(pl.col("part") != "1")},
        )
    for name, table in tables.items():
        if table.height:
            conform(name, table).write_parquet(folder / f"{name}.parquet", compression="lz4")
    years = [] if layout == "companies" else sorted(rows["statement_year"].unique().cast(pl.Int32))
    return Reading(layout, rows.height, years)


def _cas(rows: pl.DataFrame) -> dict[str, pl.DataFrame]:
    amounts = {"2": "incurred_loss", "3": "cum_paid_loss", "4": "bulk_loss"}
    rows = rows.with_columns(
        pl.col("accident_year", "statement_year").cast(pl.Int32),
        pl.col(*amounts.values(), "earned_prem_direct", "earned_prem_net").cast(pl.Float64),
        line=pl.col("line_of_business").replace_strict(_LINES),
        row_kind=pl.lit("year"),
    ).sort("company_code", "line", "accident_year", "statement_year")
    direct, net = pl.col("earned_prem_direct"), pl.col("earned_prem_net")
    age = pl.col("statement_year") - pl.col("accident_year")
    parts = [
        rows.with_columns(
            part=pl.lit(part),
            **{f"col_{10 - back}": pl.when(age >= back).then(pl.col(name).shift(back)) for back in range(10)},
        )
        for part, name in amounts.items()
    ]
    return {
        "part_1": rows.with_columns(part=pl.lit("1"), col_1=direct, col_2=direct - net, col_3=net),
        "part_rows": pl.concat(parts),
        "companies": rows.unique("company_code", keep="first", maintain_order=True)
        .drop("statement_year")
        .with_columns(declared=False),
    }
