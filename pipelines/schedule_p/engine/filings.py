"""The parsed source files, as the tables through which SQL reads them."""

import json
from collections.abc import Sequence
from dataclasses import asdict

from schedule_p.engine.built import Built, Rows, TablePartition, Years, in_years
from schedule_p.engine.parsing import ParsedFile
from schedule_p.engine.quoting import literal, read_parquet
from schedule_p.engine.versions import digest

_ROW_KEY = (
    "company_code varchar, statement_year integer, line varchar, part varchar, row_kind varchar, accident_year integer"
)
_PLACE = "source_sheet varchar, source_row integer, amended boolean, source_file varchar"
_SHAPES = {
    "part_1": ", ".join([_ROW_KEY, *(f"col_{number} double" for number in range(1, 37)), _PLACE]),
    "part_rows": ", ".join([_ROW_KEY, *(f"col_{number} double" for number in range(1, 13)), _PLACE]),
    "companies": "company_code varchar, statement_year integer, company_name varchar, group_code varchar, "
    f"pooling_reserves double, combined boolean, declared boolean, attributes varchar, {_PLACE}",
    "figures": f"company_code varchar, statement_year integer, item varchar, year integer, amount double, {_PLACE}",
}


def filed_tables(
    files: Sequence[ParsedFile],
    ignored: Sequence[tuple[str, str]] = (),
    recipe: str = "",
    also_read: Sequence[ParsedFile] = (),
) -> dict[str, Built]:
    """`ignored` are the names of the files that were passed over, each with the reason.

    Those of them that had to be read to tell are `also_read`, and stay in the cache.
    """
    entries, groups = tuple(file.folder.name for file in files), _files_by_years(files)
    tables = {
        "filed_sources": Built(_sources(files, ignored), recipe, cache_entries=tuple(f.folder.name for f in also_read)),
        "filed_companies": Built(_rows("companies", files), recipe, cache_entries=entries),
        "filed_figures": Built(_rows("figures", files), recipe, cache_entries=entries),
    }
    for name in ("part_1", "part_rows"):
        partitions = tuple(TablePartition(years, _rows(name, held, in_years(years))) for years, held in groups.items())
        tables[f"filed_{name}"] = Built(_rows(name, files), recipe, partitions, entries)
    return tables


def _files_by_years(files: Sequence[ParsedFile]) -> dict[Years, list[ParsedFile]]:
    """Years that come from the very same files can only change together, so they form one partition."""
    holders: dict[int, list[int]] = {}
    for index, file in enumerate(files):
        for year in file.reading.statement_years:
            holders.setdefault(year, []).append(index)
    years_by_holders: dict[tuple[int, ...], list[int]] = {}
    for year in sorted(holders):
        years_by_holders.setdefault(tuple(holders[year]), []).append(year)
    return {tuple(years): [files[index] for index in indexes] for indexes, years in years_by_holders.items()}


def _rows(name: str, files: Sequence[ParsedFile], condition: str = "true") -> Rows:
    files = [file for file in files if (file.folder / f"{name}.parquet").exists()]
    version = digest(name, condition, [(file.folder.name, file.source.name, file.source.amended) for file in files])
    if not files:
        columns = (column.split() for column in _SHAPES[name].split(", "))
        return Rows(f"select {', '.join(f'null::{kind} as {column}' for column, kind in columns)} where false", version)
    names = ", ".join(literal(file.source.name) for file in files)
    amended = ", ".join(str(file.source.amended) for file in files)
    select = f"""
        select * replace (amended or [{amended}][file_index::bigint + 1] as amended),
            [{names}][file_index::bigint + 1] as source_file
        from {read_parquet(file.folder / f"{name}.parquet" for file in files)}
        where {condition}"""
    return Rows(select, version)


def _sources(files: Sequence[ParsedFile], ignored: Sequence[tuple[str, str]]) -> Rows:
    """Files that were passed over stand beside those that were read, with no hash."""
    rows = [
        {"path": file.source.name, "sha256": file.source.sha256, "size_bytes": file.source.size}
        | {"amended": file.source.amended, "is_public": file.source.public}
        | asdict(file.reading)
        for file in files
    ] + [{"path": name, "notes": [reason]} for name, reason in ignored]
    shape = {"path": "varchar", "sha256": "varchar", "layout": "varchar", "row_count": "bigint"}
    shape |= {"size_bytes": "bigint", "amended": "boolean", "is_public": "boolean", "notes": "varchar[]"}
    select = f"select unnest(from_json({literal(json.dumps(rows))}, {literal(json.dumps([shape]))}), max_depth := 2)"
    return Rows(select, digest(rows))
