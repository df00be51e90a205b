"""Build one table: a function of the table, its declared inputs and its settings, which builds nothing upstream."""

from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace
from typing import cast

import duckdb

from schedule_p.engine.built import Built, Rows, TablePartition, Years, in_years
from schedule_p.engine.cache import Facts
from schedule_p.engine.quoting import literal, read_parquet
from schedule_p.engine.table import Table
from schedule_p.engine.versions import code_digest, digest, settings_version
from schedule_p.engine.workspace import Workspace
from schedule_p.errors import RunError, as_run_error
from schedule_p.settings import Settings

_FILE = "rows.parquet"
# Small dictionaries suit codes and years, and give up early on amounts. No query here gains from Bloom filters.
_PARQUET = "format parquet, dictionary_size_limit 4096, write_bloom_filter false"
_CONTENT_BY_YEAR = "select as_of_year, count(*), sum(hash(each_row)) from every_row as each_row group by 1 order by 1"


def build_table(table: Table, inputs: Mapping[str, Built], settings: Settings, workspace: Workspace) -> Built:
    def rows_for(years: Years | None) -> dict[str, Rows]:
        return {name: inputs[name].rows_for(years) for name in table.reads}

    def store_partition(years: Years) -> Built:
        select = table.sql and f"from (\n{table.sql}\n) where {in_years(years)}"
        return _store(replace(table, sql=select), rows_for(years), settings, workspace)

    recipe = recipe_of(table, rows_for(None), settings)
    divided = next(([part.years for part in each.partitions] for each in inputs.values() if each.partitions), [])
    if table.inlined:
        partitions = tuple(TablePartition(years, _view(table, rows_for(years), settings)) for years in divided)
        entries = tuple(dict.fromkeys(entry for each in inputs.values() for entry in each.cache_entries))
        built = Built(_view(table, rows_for(None), settings), recipe, partitions, entries)
    elif table.partitioned and divided:
        inputs = {**inputs, **{name: _as_known(inputs[name], divided, workspace) for name in table.as_known}}
        with ThreadPoolExecutor(workspace.queries_at_once) as pool:
            built = _joined(dict(zip(divided, pool.map(store_partition, divided), strict=True)), recipe)
    else:
        return _store(table, rows_for(None), settings, workspace)
    if not table.published or built.file:
        return built
    # Its readers go on using the view or the partitions. Only publication needs it as one file.
    # The key of a partitioned table includes the year, so its partitions have been checked for repeats already.
    as_one = replace(table, sql="from every_row", compute=None, grain=table.grain if table.inlined else ())
    whole = _store(as_one, {"every_row": built.rows}, settings, workspace)
    return replace(
        whole,
        rows=built.rows,
        recipe=recipe,
        partitions=built.partitions,
        cache_entries=built.cache_entries + whole.cache_entries,
        faults=tuple(dict.fromkeys(built.faults + whole.faults)),
    )


def recipe_of(table: Table, inputs: Mapping[str, Rows], settings: Settings) -> str:
    """A digest of all that a table is made from."""
    sections = [settings_version(settings, section) for section in table.settings]
    return digest(table.name, table.sql, code_digest(), sections, {name: rows.version for name, rows in inputs.items()})


def _view(table: Table, inputs: Mapping[str, Rows], settings: Settings) -> Rows:
    """A view carries its inputs inside it, so that its readers do not see them."""
    clauses = ", ".join(f"{name} as not materialized ({rows.select})" for name, rows in inputs.items())
    select = f"with {clauses} from (\n{table.sql}\n)" if clauses else str(table.sql)
    return Rows(select, recipe_of(table, inputs, settings))


def _as_known(built: Built, divided: Sequence[Years], workspace: Workspace) -> Built:
    """With a partition for each group of years: the rows known by the last of them, and a version of those alone."""
    with workspace.take_turn({"every_row": built.rows}) as db:
        contents = db.execute(_CONTENT_BY_YEAR).fetchall()

    def known_by(year: int) -> Rows:
        version = digest([content for content in contents if content[0] <= year])
        return Rows(f"from ({built.rows.select}) where as_of_year <= {year:d}", version)

    return replace(built, partitions=tuple(TablePartition(years, known_by(max(years))) for years in divided))


def _joined(parts: Mapping[Years, Built], recipe: str) -> Built:
    each = list(parts.values())
    files, row_count = [part.file for part in each if part.file], sum(part.row_count for part in each)
    return Built(
        Rows(_select_files(files, row_count), digest([part.rows.version for part in each])),
        recipe,
        tuple(TablePartition(years, part.rows) for years, part in parts.items()),
        tuple(entry for part in each for entry in part.cache_entries),
        files[0] if len(files) == 1 else None,
        row_count,
        each[0].column_types,
        tuple(dict.fromkeys(fault for part in each for fault in part.faults)),
        any(part.is_new for part in each),
    )


def _store(table: Table, inputs: Mapping[str, Rows], settings: Settings, workspace: Workspace) -> Built:
    def write(folder: Path) -> Facts:
        try:
            with as_run_error(), workspace.take_turn(inputs) as db:
                row_count = _write_parquet(db, table, settings, folder / _FILE)
                return _inspect(db, table, folder / _FILE, row_count)
        except duckdb.Error as error:
            raise RunError(f"{table.defined_in}: {table.name} could not be built. {error}") from error

    recipe = recipe_of(table, inputs, settings)
    entry = workspace.cache.get(f"{table.name}-{recipe}", write)
    file, facts = entry.folder / _FILE, entry.facts
    # Downstream a table is known by its content, so a rebuild that changed nothing goes no further.
    rows = Rows(_select_files([file], facts["row_count"]), digest(entry.checksums))
    return Built(
        rows,
        recipe,
        cache_entries=(entry.folder.name,),
        file=file,
        row_count=facts["row_count"],
        column_types=facts["column_types"],
        faults=tuple(facts["faults"]),
        is_new=entry.is_new,
    )


def _select_files(files: list[Path], row_count: int) -> str:
    """Told that a table is empty, DuckDB drops the joins to it."""
    return f"from {read_parquet(files)}" if row_count else f"from {read_parquet(files)} where false"


def _write_parquet(db: duckdb.DuckDBPyConnection, table: Table, settings: Settings, file: Path) -> int:
    select = table.sql
    if table.compute:
        # A section that is not declared is not in the cache key, so reading it must fail.
        declared = SimpleNamespace(**{section: getattr(settings, section) for section in table.settings})
        db.register("computed_rows", table.compute(db, cast(Settings, declared)))
        select = "from computed_rows"
    [(row_count,)] = db.execute(f"copy (\n{select}\n) to {literal(file)} ({_PARQUET})").fetchall()
    return int(row_count)


def _inspect(db: duckdb.DuckDBPyConnection, table: Table, file: Path, row_count: int) -> Facts:
    """The file's shape, and its faults: a repeated key, or in a published table a number that is not finite."""
    source, key = read_parquet([file]), ", ".join(table.grain)
    column_types = {name: str(kind) for name, kind, *_ in db.execute(f"from {source} limit 0").description}
    numbers = [name for name, kind in column_types.items() if kind in ("DOUBLE", "FLOAT") and table.published]
    is_finite = " and ".join(f'isfinite("{name}")' for name in numbers) or "true"
    distinct_keys = f"count(distinct hash({key}))" if key else "count(*)"
    hashes, any_not_finite = row_count, False
    if row_count and (key or numbers):
        query = f"select {distinct_keys}, bool_or(not ({is_finite})) from {source}"
        [(hashes, any_not_finite)] = db.execute(query).fetchall()
    faults = [f"{table.name}: holds infinity or NaN"] if any_not_finite else []
    # Two keys can share a hash, so the keys themselves decide.
    if hashes < row_count and db.execute(f"select 1 from {source} group by {key} having count(*) > 1").fetchone():
        faults.append(f"{table.name}: has more than one row per {key}")
    return {"row_count": row_count, "column_types": column_types, "faults": faults}
