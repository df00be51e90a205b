"""The studies of the settings file, as tables for SQL to join."""

import duckdb
import polars as pl
import pyarrow as pa

from schedule_p.engine.catalog import computed
from schedule_p.lines import LOBS
from schedule_p.readers.capital.catastrophes import CATASTROPHES_SCHEMA, read_catastrophes
from schedule_p.settings import Settings

_TEXT, _WHOLE, _REAL, _FLAG = pa.string(), pa.int32(), pa.float64(), pa.bool_()
_MOST_INCURRED = """
select company_code, lob, accident_year, max(incurred) as incurred
from (
    select company_code, lob, accident_year, statement_year, sum(greatest(loss_lae, loss_dcc)) as incurred
    from statement_amounts group by all
)
group by all"""


@computed(subject="calibration", grain=("study",), settings=("studies",), published=False)
def study_settings(db: duckdb.DuckDBPyConnection, settings: Settings) -> pa.Table:
    """Each study's settings as given, before the defaults that depend on the data."""
    schema = {
        "study": _TEXT,
        "percentile": _REAL,
        "as_of_year": _WHOLE,
        "pooling": _FLAG,
        "survivors_only": _FLAG,
        "drop_suspect_years": _FLAG,
        "minor_line_share": _REAL,
        "min_premium_years": _WHOLE,
        "size_filter": _TEXT,
        "size_percentile": _REAL,
        "loss_ratio_cap": _REAL,
        "loss_basis": _TEXT,
        "first_accident_year": _WHOLE,
        "last_accident_year": _WHOLE,
        "develop_immature_years": _FLAG,
        "catastrophes": _TEXT,
    }
    rows = [{"study": name} | study.model_dump() for name, study in settings.studies.items()]
    return pa.Table.from_pylist(rows, pa.schema(schema))


@computed(subject="calibration", grain=("study", "lob"), reads=("published_factors",), settings=("studies",))
def study_lobs(db: duckdb.DuckDBPyConnection, settings: Settings) -> pa.Table:
    """The settings of each study that go by line of business."""
    report_6 = dict(db.execute("select lob, size_threshold from published_factors").fetchall())
    rows = [
        {
            "study": name,
            "lob": lob,
            "min_maturity": study.min_maturity.get(lob, 1),
            "size_threshold": study.size_thresholds.get(lob, report_6[lob]),
            "expense_load": study.expense_load.get(lob, 0.0),
        }
        for name, study in settings.studies.items()
        for lob in LOBS
    ]
    schema = {"study": _TEXT, "lob": _TEXT, "min_maturity": _WHOLE, "size_threshold": _REAL, "expense_load": _REAL}
    return pa.Table.from_pylist(rows, pa.schema(schema))


@computed(subject="calibration", grain=("study",), settings=("studies",))
def reserve_settings(db: duckdb.DuckDBPyConnection, settings: Settings) -> pa.Table:
    """The settings of each study that belong to reserve risk alone."""
    rows = [{"study": name} | study.reserves.model_dump() for name, study in settings.studies.items()]
    schema = {
        "study": _TEXT,
        "min_accident_years": _WHOLE,
        "ratio_limit": _REAL,
        "min_maturity": _WHOLE,
        "size_percentile": _REAL,
        "first_year": _WHOLE,
        "last_year": _WHOLE,
    }
    return pa.Table.from_pylist(rows, pa.schema(schema))


@computed(subject="calibration", grain=(), settings=("studies",))
def study_exclusions(db: duckdb.DuckDBPyConnection, settings: Settings) -> pa.Table:
    """The `exclude` entries of each study. A null key matches every point."""
    rows = [{"study": name} | entry.model_dump() for name, study in settings.studies.items() for entry in study.exclude]
    schema = {"study": _TEXT, "lob": _TEXT, "accident_year": _WHOLE, "company_code": _TEXT, "reason": _TEXT}
    return pa.Table.from_pylist(rows, pa.schema(schema))


@computed(
    subject="calibration",
    grain=("study", "company_code", "lob", "accident_year"),
    reads=("companies", "statement_amounts"),
    settings=("studies",),
)
def study_catastrophes(db: duckdb.DuckDBPyConnection, settings: Settings) -> pa.Table:
    """What each study's `catastrophes` file takes out of incurred. A year's events are added together."""
    files = {name: path for name, study in settings.studies.items() for path in study.files()}
    if not files:
        return pl.DataFrame(schema={"study": pl.String, **CATASTROPHES_SCHEMA}).to_arrow()
    known = pl.DataFrame(db.sql("select company_code from companies").to_arrow_table()).to_series()
    filed = pl.DataFrame(db.sql(_MOST_INCURRED).to_arrow_table())
    return pl.concat(
        read_catastrophes(path, known, filed).select(pl.lit(name).alias("study"), pl.all())
        for name, path in files.items()
    ).to_arrow()
