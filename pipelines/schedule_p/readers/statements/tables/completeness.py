"""Columns that calibration needs and that no file supplies. One file alone cannot tell, as Part 1 may be split."""

from collections.abc import Iterable
from pathlib import Path

from schedule_p.errors import Problem
from schedule_p.readers.files.sources import Source
from schedule_p.readers.statements.reading import Reading

_NEEDED = {
    3: "Part 1 has no column 3 (net earned premium), and no other file gives it",
    28: "Part 1 has no column 28 (net incurred), and no other file gives it or column 10 of Part 2",
}
_STATEMENT = ["company_code", "statement_year"]


def find_missing_columns(files: Iterable[tuple[Source, Path, Reading]]) -> list[Problem]:
    """Each file comes with the folder that it was read into."""
    parsed = list(files)
    folders = [folder for _, folder, _ in parsed]
    return [
        Problem(source.name, _NEEDED[number], column=str(number))
        for source, folder, reading in parsed
        for number in reading.absent_columns
        if not _is_given(number, folder, folders)
    ]


def _is_given(number: int, folder: Path, folders: list[Path]) -> bool:
    import polars as pl

    statements = pl.scan_parquet(folder / "part_1.parquet", glob=False).select(_STATEMENT).unique().collect()
    places = {"part_1.parquet": pl.col(f"col_{number}").is_not_null()}
    if number == 28:
        places["part_rows.parquet"] = (pl.col("part") == "2") & pl.col("col_10").is_not_null()
    return any(
        pl.scan_parquet(other / name, glob=False)
        .filter(given)
        .join(statements.lazy(), on=_STATEMENT, how="semi")
        .select(pl.len())
        .collect()
        .item()
        for other in [folder, *folders]
        for name, given in places.items()
        if (other / name).exists()
    )
