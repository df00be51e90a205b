"""What a run prints when it ends."""

import textwrap
from collections.abc import Iterator
from typing import Any

import duckdb

from schedule_p.engine.quoting import read_parquet
from schedule_p.lines import LINE_NAMES
from schedule_p.settings.public import RELABELLED
from schedule_p.terminal import printable, text_table
from schedule_p.warehouse.coverage import Coverage, read_coverage
from schedule_p.warehouse.folder import DATABASE, PARQUET, REPORT, WORKBOOK, OutputFolder
from schedule_p.warehouse.history import Record, read_record
from schedule_p.warehouse.subjects import absence_notice, absent_tables

_WIDTH = 120
_BASES = {"loss_lae": "loss and all adjustment expense", "loss_dcc": "loss and defense expense"}
_PUBLIC_LIMITS = (
    "Public-data factors mostly sit below the published ones: the data has survivors only, no adjusting-and-other "
    "expense, and no development past 120 months."
)
_TRANSCRIBED = "The NAIC's factors are model-transcribed from its newsletter."
_INDEPENDENT = "The interval takes years as independent, so it is too narrow under an underwriting cycle."
_TABLES = (
    "benchmark_tails",
    "companies",
    "data_findings",
    "premium_risk_factors",
    "published_factors",
    "reserve_risk_factors",
    "statement_amounts",
    "studies",
    "naic_factors",
    "charge_impact",
)
_PREMIUM = """
select lob, name, points, prf, few_points, expense_load > 0, prf_low, prf_high,
    report_6_prf, naic_2010_prf, naic_2025_prf
from premium_risk_factors join published_factors using (lob) where study = ? order by lob"""
_RESERVE = """
select lob, name, points, rrf, few_points, false, rrf_low, rrf_high, reserve_factor
from reserve_risk_factors join published_factors using (lob) left join (from naic_factors where year = 2025) using (lob)
where study = ? order by lob"""
_IMPACT = (
    "select risk, change from charge_impact where study = ? and breakdown = 'total' and change is not null "
    "order by risk"
)


def summary(output: OutputFolder) -> str:
    """Read from the Parquet files, which no client can lock."""
    record = read_record(output.manifest)
    with duckdb.connect() as db:
        absent = absent_tables(record.subjects) if record.subjects else set()
        for table in set(_TABLES) - absent:
            db.execute(f"create view {table} as from {read_parquet([output.root / PARQUET / f'{table}.parquet'])}")
        coverage = read_coverage(db)
        notice = textwrap.fill(printable(coverage.notice), _WIDTH, break_on_hyphens=False)
        tails = "" if "benchmark_tails" in absent else _tails(db, record)
        sections = [notice, *_factors(db, record, coverage, absent), tails, _findings(db), _files(output, record)]
    if absent:
        sections.append(textwrap.fill(absence_notice(record.subjects), _WIDTH))
    return "\n\n".join(filter(None, sections))


def _factors(db: duckdb.DuckDBPyConnection, record: Record, coverage: Coverage, absent: set[str]) -> Iterator[str]:
    studies = db.execute("select study, percentile, as_of_year, loss_basis from studies").fetchall()
    interval, has_results = record.settings["interval"], False
    headers = ["lob", "", "points", "factor", "", f"{100 * interval['level']:g}% interval"]

    def table(query: str, study: str, published: list[str]) -> list[str]:
        rows = [
            [lob, name, f"{points:,}", _ratio(factor), "*" * few + "+" * loaded, _span(low, high), *map(_ratio, others)]
            for lob, name, points, factor, few, loaded, low, high, *others in db.execute(query, [study]).fetchall()
        ]
        marks = {"*": "Too few points to rely on.", "+": "Includes your load for adjusting-and-other expense."}
        notes = [f"{mark} {meaning}" for mark, meaning in marks.items() if any(mark in row[4] for row in rows)]
        return [text_table([*headers, *published], rows, "llrrlr" + "r" * len(published)), *notes] if rows else []

    for study, percentile, as_of_year, basis in studies:
        title = f"risk factors, study {printable(study)}"
        if premium := table(_PREMIUM, study, ["Report 6", "NAIC 2010", "NAIC 2025"]):
            basis = f"percentile {100 * percentile:g} of {_BASES[basis]}, statements to {as_of_year}"
            yield "\n".join([f"Premium {title}: {basis}", *premium])
        else:
            yield f"Premium {title}: none, because no statement up to {as_of_year} has Part 1 premium for a line."
        if reserve := table(_RESERVE, study, ["NAIC 2025"]):
            yield "\n".join([f"Reserve {title}: percentile {100 * percentile:g} of runoff over reserves", *reserve])
        if (
            coverage.is_industry()
            and "charge_impact" not in absent
            and (changes := db.execute(_IMPACT, [study]).fetchall())
        ):
            moves = " and ".join(f"{risk} risk by {change:+.0%}" for risk, change in changes)
            yield f"In place of the NAIC's, these factors would move companies' {moves}."
        has_results |= bool(premium or reserve)
    if has_results:
        limits = [_PUBLIC_LIMITS] * any(source["layout"] == "cas" for source in record.sources)
        limits += [RELABELLED] * bool(
            db.execute("from data_findings where contains(message, ?)", [RELABELLED]).fetchall()
        )
        limits += [_INDEPENDENT] * (interval["method"] != "cycle") + [_TRANSCRIBED]
        yield "\n".join(textwrap.fill(limit, _WIDTH, break_on_hyphens=False) for limit in limits)


def _tails(db: duckdb.DuckDBPyConnection, record: Record) -> str:
    if not record.tails:
        return "Benchmark tails: none, because no line has Parts 2 and 3 for five years or more."
    tails = {(row["line"], row["measure"]): row for row in record.tails}
    as_of_years = {row["line"]: row["as_of_year"] for row in record.tails}

    def cells(line: str, measure: str) -> list[str]:
        row = tails.get((line, measure), {})
        return [
            str(row.get("age_months", "")),
            _ratio(row.get("tail")),
            _span(row.get("tail_low"), row.get("tail_high")),
        ]

    rows = [
        [
            line,
            name,
            as_of_years[line],
            *cells(line, "paid"),
            *cells(line, "reported"),
        ]
        for line, name in LINE_NAMES.items()
        if line in as_of_years
    ]
    headers = ["line", "", "as of", "months", "paid", "range", "months", "reported", "range"]
    table = text_table(headers, rows, "llrrrrrrr")
    flagged = "select (as_of_year, line, measure, age_months), reason from benchmark_tails where reason is not null"
    reasons = dict(db.execute(flagged).fetchall())
    flags = [
        f"{row['line']}: {why}"
        for row in record.tails
        if (why := reasons.get((row["as_of_year"], row["line"], row["measure"], row["age_months"])))
    ]
    title = "Benchmark tails, from the last age to ultimate (estimates: Schedule P ends at 120 months)"
    return "\n".join([title, table, *dict.fromkeys(flags)])


def _findings(db: duckdb.DuckDBPyConnection) -> str:
    found = db.execute(
        """
        select severity, check_name, count(*),
            first(concat_ws(': ', coalesce('Company ' || company_code || ', line ' || line, source_file), message))
        from data_findings
        where not contains(message, ?) -- It is printed beside the factors.
        group by all order by severity desc, count(*), check_name""",
        [RELABELLED],
    ).fetchall()
    if not found:
        return "Findings: none."
    lines = ["Findings, with an example of each (all are in the table data_findings)"]
    for severity, check, count, example in found:
        lines.append(f"{severity}: {check} ({count:,})")
        lines += textwrap.wrap(printable(example), _WIDTH, initial_indent="    ", subsequent_indent="    ")
    return "\n".join(lines)


def _files(output: OutputFolder, record: Record) -> str:
    files = {"Database": DATABASE, "Parquet": PARQUET, "Report": REPORT, "Workbook": WORKBOOK}
    return "\n".join([f"Run {record.run_id}", *(f"{kind:<10}{output.root / name}" for kind, name in files.items())])


def _ratio(value: Any) -> str:
    return "" if value is None else f"{value:.3f}"


def _span(low: Any, high: Any) -> str:
    return "" if low is None or high is None else f"{low:.3f}{'-' if low >= 0 else ' to '}{high:.3f}"
