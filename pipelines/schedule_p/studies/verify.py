"""Work a bundle's results out again from its own rows, and compare them with those that it holds."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

import duckdb
import polars as pl
from pydantic import ValidationError

import schedule_p
from schedule_p.engine.versions import code_digest
from schedule_p.errors import InputError, Problem
from schedule_p.settings import Settings
from schedule_p.studies import archive
from schedule_p.studies.export import FROM_FILES, RESULTS
from schedule_p.studies.factors import Row
from schedule_p.tables.catalog import catalog
from schedule_p.tables.on_demand import MissingTableError, depending_on, work_out
from schedule_p.warehouse.workbench import Workbench, study_settings_in

MOST_DIFFERENCES_SHOWN = 5
# Sums can differ in their last binary digits from one machine to another.
_SAME_WITHIN = 1e-9
# No result of a bundle comes from the others.
_SCENARIOS_READ = {"scenarios": "exhibit in ('study', 'unpooled', 'sensitivity', 'backtest')"}


@dataclass(frozen=True)
class Verification:
    """`rows` counts those compared in each result table. `remarks` say what could not be compared.

    `factors` are each lob's `prf` and `rrf` as they were worked out again, with `fragile` and `fragile_rrf`.
    """

    manifest: archive.Manifest
    sha256: str
    rows: dict[str, int]
    factors: list[Row]
    differences: list[str]
    remarks: list[str]


def verify(path: Path) -> Verification:
    """Raises InputError if the file is not a whole bundle. No file but the bundle is read, and none is written."""
    manifest, members = archive.read_bundle(path)
    if missing := [name for name in RESULTS if name not in manifest.results]:
        raise InputError(Problem(str(path), f"is damaged: it lacks the results {', '.join(missing)}"))
    worked_out = _worked_out(path, manifest, members)
    differences: list[str] = []
    remarks = [f"{name} is not part of the export." for name in members if name not in manifest.checksums]
    remarks += [
        f"{name}.csv is not a result that this version knows." for name in manifest.results if name not in RESULTS
    ]
    is_same_software = manifest.code_digest == code_digest()
    if not is_same_software:
        remarks.append(f"The code or libraries here (schedule-p {schedule_p.__version__}) are not those that made it.")
    for name, ours in worked_out.items():
        theirs = _read(path, members, f"{name}.csv")
        differences += table_differences(name, theirs, ours)
        if unmatched := sorted(set(ours.columns) ^ set(theirs.columns)):
            # Another version may have other columns.
            told = differences if is_same_software else remarks
            told.append(f"{name}.csv: {', '.join(unmatched)} cannot be compared, as only one side has it.")
    differences += [
        f"{name} has been changed since the export."
        for name, checksum in manifest.checksums.items()
        if archive.sha256(members[name]) != checksum
    ]
    rows = {name: len(ours) for name, ours in worked_out.items()}
    premium, reserve = worked_out["premium_risk_factors"], worked_out["reserve_risk_factors"]
    factors = premium.join(reserve, on="lob", how="full", coalesce=True, suffix="_rrf").sort("lob").to_dicts()
    return Verification(manifest, archive.file_sha256(path), rows, factors, differences, remarks)


def _worked_out(path: Path, manifest: archive.Manifest, members: Mapping[str, bytes]) -> dict[str, pl.DataFrame]:
    # A bundle that could supply a result, or a step toward one, would be compared with itself.
    allowed = (catalog().keys() - depending_on(["studies"])) | set(FROM_FILES)
    if strangers := sorted(manifest.inputs.keys() - allowed):
        raise InputError(Problem(str(path), f"is refused: {', '.join(strangers)} cannot be the input of a study"))
    with Workbench(_settings(path, manifest)) as bench:
        db = bench.db
        db.execute("set temp_directory = ''; set enable_external_access = false")
        try:
            for name, types in manifest.inputs.items():
                text = _read(path, members, archive.input_member(name))
                db.register("given_rows", text.to_arrow())
                columns = ", ".join(f'"{column}"::{kind} as "{column}"' for column, kind in types.items())
                db.execute(f"create table {name} as select {columns} from given_rows")
            work_out(db, RESULTS, bench.settings, keep=FROM_FILES, only=_SCENARIOS_READ)
            return {name: pl.DataFrame(db.sql(f"from {name}").to_arrow_table()) for name in RESULTS}
        except duckdb.OutOfMemoryException:
            raise
        except (
            duckdb.Error,
            pl.exceptions.PolarsError,
            MissingTableError,
            ValueError,
            LookupError,
            TypeError,
        ) as error:
            detail = (
                "an input table is missing" if isinstance(error, MissingTableError) else str(error).partition("\n")[0]
            )
            cause = (
                f"its results cannot be worked out from its rows ({detail}). It is damaged, or needs "
                f"the version that made it, schedule-p {manifest.version}"
            )
            raise InputError(Problem(str(path), cause)) from None


def _settings(path: Path, manifest: archive.Manifest) -> Settings:
    """The bundle's, with its study alone."""
    try:
        settings = study_settings_in(manifest.settings)
    except ValidationError as error:
        first = error.errors()[0]
        cause = f"is damaged: {archive.MANIFEST}, setting {'.'.join(map(str, first['loc']))}: {first['msg']}"
        raise InputError(Problem(str(path), cause)) from None
    if manifest.study not in manifest.settings.get("studies", {}):
        raise InputError(Problem(str(path), f"is damaged: {archive.MANIFEST} has no settings for {manifest.study}"))
    return settings.model_copy(update={"studies": {manifest.study: settings.studies[manifest.study]}})


def _read(path: Path, members: Mapping[str, bytes], name: str) -> pl.DataFrame:
    try:
        return archive.read_text_columns(members[name])
    except pl.exceptions.PolarsError as error:
        raise InputError(Problem(str(path), f"is damaged: {name}: {str(error).splitlines()[0]}")) from None


def table_differences(table: str, theirs: pl.DataFrame, ours: pl.DataFrame) -> Iterator[str]:
    """`theirs` is the bundle's text, so that a cell that is no number is a difference like any other."""
    key = list(catalog()[table].grain)
    if missing := [name for name in key if name not in theirs.columns]:
        yield f"{table}.csv has no column {', '.join(missing)}."
        return
    values = [name for name in ours.columns if name in theirs.columns and name not in key]
    keyed = theirs.select(
        *(_typed(name, ours.schema[name]) for name in key),
        *(pl.col(name).alias(f"their {name}") for name in values),
        their_row=pl.int_range(2, pl.len() + 2),
    )
    both = keyed.join(ours.with_columns(is_ours=True), on=key, how="full", coalesce=True, nulls_equal=True)
    place = pl.concat_str([pl.format(f"{name} {{}}", name) for name in key], separator=", ", ignore_nulls=True)
    faults = [
        (pl.col("their_row").is_null(), pl.lit("is missing from the bundle")),
        (pl.col("is_ours").is_null(), pl.lit("is in the bundle, but does not come from its rows")),
        (pl.col("their_row") > pl.col("their_row").min().over(key), pl.lit("is in the bundle twice")),
        *(_changed(name, ours.schema[name]) for name in values),
    ]
    found = pl.concat(
        both.filter(is_faulty).select(*key, text=pl.concat_str(place, fault, separator=": "))
        for is_faulty, fault in faults
    ).sort(key, maintain_order=True)
    yield from (f"{table}.csv, {text}" for text in found["text"][:MOST_DIFFERENCES_SHOWN])
    if len(found) > MOST_DIFFERENCES_SHOWN:
        yield f"{table}.csv: and {len(found) - MOST_DIFFERENCES_SHOWN:,} more"


def _changed(name: str, kind: pl.DataType) -> tuple[pl.Expr, pl.Expr]:
    """Whether a cell of this column differs, and the words for it."""
    ours, text = pl.col(name), pl.col(f"their {name}")
    theirs = _typed(f"their {name}", kind)
    is_same = (theirs - ours).abs() <= _SAME_WITHIN * (1 + ours.abs()) if kind.is_float() else theirs == ours
    is_same = is_same.fill_null(False) | (text.is_null() & ours.is_null())
    words = f"{name} is {{}} in the bundle, and works out as {{}}"
    return (
        ~is_same & pl.col("is_ours") & pl.col("their_row").is_not_null(),
        pl.format(words, text.fill_null("blank"), ours.cast(pl.String).fill_null("blank")),
    )


def _typed(column: str, kind: pl.DataType) -> pl.Expr:
    """Null where the text is not of this kind."""
    if kind == pl.Boolean:
        return pl.col(column).str.to_lowercase().replace_strict({"true": True, "false": False}, default=None)
    return pl.col(column).cast(kind, strict=False)
