"""What a run prints when it ends: about one screen, with the conclusions first. The report has the detail."""

from collections.abc import Iterator
from typing import Any

import duckdb

from schedule_p.engine.quoting import read_parquet
from schedule_p.layout.model import Row
from schedule_p.layout.text import paragraph
from schedule_p.lines import LINE_NAMES
from schedule_p.report.conclusions import TABLES, Conclusions, conclusions_of
from schedule_p.report.wording import FEW_POINTS, FRAGILE, SPLIT
from schedule_p.settings.public import RELABELLED
from schedule_p.terminal import printable, text_table
from schedule_p.warehouse.coverage import read_coverage
from schedule_p.warehouse.folder import DATABASE, PARQUET, REPORT, WORKBOOK, OutputFolder
from schedule_p.warehouse.history import Record, read_record
from schedule_p.warehouse.subjects import absence_notice, absent_tables

_EXAMPLES = 3
_TABLES = (*TABLES, "benchmark_tails", "companies", "statement_amounts")
_MARKS = (FRAGILE, FEW_POINTS._replace(symbol="*"), SPLIT)
_INDEPENDENT = "The intervals take years as independent, so they are too narrow under an underwriting cycle."


def summary(output: OutputFolder) -> str:
    """Read from the Parquet files, which no client can lock."""
    record = read_record(output.manifest)
    with duckdb.connect() as db:
        absent = absent_tables(record.subjects) if record.subjects else set()
        for table in set(_TABLES) - absent:
            db.execute(f"create view {table} as from {read_parquet([output.root / PARQUET / f'{table}.parquet'])}")
        coverage = read_coverage(db)
        sections, said = [_wrapped(coverage.notice)], set[str]()
        for study, as_of_year in db.execute("select study, as_of_year from studies").fetchall():
            found = conclusions_of(db, study, absent, is_industry=coverage.is_industry())
            if not found.factors:
                cause = f"no data point of the statements up to {as_of_year} passes its filters"
                sections.append(_wrapped(f"Study {study} has no risk factors: {cause}."))
                continue
            title = _wrapped(f"Risk factors, study {study}: {found.basis}")
            sections += [f"{title}\n{_factors(db, found, record)}", "\n".join(_verdicts(found, record, said))]
        tails = [] if "benchmark_tails" in absent else [_tails(db, record)]
        sections += ["\n".join([*tails, *_findings(db)]), _files(output, record)]
    if absent:
        sections.append(_wrapped(absence_notice(record.subjects)))
    return "\n\n".join(filter(None, sections))


def _wrapped(text: str) -> str:
    return paragraph(printable(text).replace("\N{EN DASH}", "-"))


def _factors(db: duckdb.DuckDBPyConnection, found: Conclusions, record: Record) -> str:
    published = db.execute("select lob, name, report_6_prf from published_factors order by lob").fetchall()
    factors = {(row["risk"], row["lob"]): row for row in found.factors}
    capped = {row["risk"] for row in found.factors if row.get("capped")}
    naic_year = next((row["naic_year"] for row in found.factors if "naic_year" in row), None)
    interval = f"{100 * record.settings['interval']['level']:g}%\ninterval"

    def cells(risk: str, lob: str) -> dict[str, str]:
        row: Row = factors.get((risk, lob), {})
        marks = "".join(mark.symbol for mark in _MARKS if row.get(mark.key))
        name = f"{risk.title()}\nindicated" if risk in capped else f"{risk.title()}\nfactor"
        shown = {name: f"{_ratio(row.get('factor'))}{marks or ' '}"}
        if risk in capped:
            shown["As\ncapped"] = _ratio(row.get("limited_factor"))
        shown[interval] = _span(row.get("low"), row.get("high"))
        if naic_year:
            shown[f"NAIC\n{naic_year}"] = _ratio(row.get("naic_factor"))
        return shown

    rows = [
        [
            ("lob", lob),
            ("", "" if capped else _short(name)),
            *cells("premium", lob).items(),
            ("Report\n6", _ratio(report_6)),
            *cells("reserve", lob).items(),
        ]
        for lob, name, report_6 in published
        if any(lob == own for _, own in factors)
    ]
    headers = [header for header, _ in rows[0]]
    table = text_table(headers, [[cell for _, cell in row] for row in rows], "ll" + "r" * (len(headers) - 2))
    notes = [f"{mark.symbol} {mark.meaning}" for mark in _MARKS if any(row[mark.key] for row in found.factors)]
    return "\n".join([table, *notes])


def _verdicts(found: Conclusions, record: Record, said: set[str]) -> Iterator[str]:
    """`said` holds the cautions that an earlier study has printed, and gains this one's."""
    for risk, text in found.impact.items():
        yield _wrapped(f"{risk.title()} impact: {text}")
    for risk, text in found.backtest.items():
        yield _wrapped(f"{risk.title()} back-test: {text}")
    cautions = [*found.cautions, "The NAIC's factors are model-transcribed."]
    if record.settings["interval"]["method"] != "cycle":
        cautions.append(_INDEPENDENT)
    if new := [caution for caution in cautions if caution not in said]:
        yield _wrapped(f"Take care: {' '.join(new)}")
    said.update(cautions)


def _tails(db: duckdb.DuckDBPyConnection, record: Record) -> str:
    if not record.tails:
        return "Benchmark tails: none, because no line has Parts 2 and 3 for five years or more."
    flagged = db.execute("select as_of_year, line, measure, age_months from benchmark_tails where reason is not null")
    doubtful = set(flagged.fetchall())
    paid = {row["line"]: row for row in record.tails if row["measure"] == "paid" and row["tail"] is not None}
    shown = []
    for line in (line for line in LINE_NAMES if line in paid):
        row = paid[line]
        age = "" if row["age_months"] == 120 else f" from {row['age_months']}"
        flag = " (flagged)" if (row["as_of_year"], line, "paid", row["age_months"]) in doubtful else ""
        shown.append(f"{line} {row['tail']:.3f}{age}{flag}")
    return _wrapped(
        f"Benchmark tails, paid from 120 months (estimates; ranges in the report): {', '.join(shown) or 'none'}."
    )


def _findings(db: duckdb.DuckDBPyConnection) -> Iterator[str]:
    """The rarest warnings are the likeliest to be the user's to mend, so those have an example."""
    found = db.execute(
        """
        select severity, check_name, count(*),
            first(concat_ws(': ', coalesce('Company ' || company_code || ', line ' || line, source_file), message))
        from data_findings
        where not contains(message, ?) -- It is printed beside the factors.
        group by all order by severity desc, count(*), check_name""",
        [RELABELLED],
    ).fetchall()
    for severity, check, count, example in found[:_EXAMPLES]:
        yield _wrapped(f"{severity}: {check} ({count:,}). {example}")
    if others := [f"{check} ({count:,})" for _, check, count, _ in found[_EXAMPLES:]]:
        yield _wrapped(f"Other findings, in the table data_findings: {', '.join(others)}.")
    if not found:
        yield "Findings: none."


def _files(output: OutputFolder, record: Record) -> str:
    files = {"Database": DATABASE, "Parquet": PARQUET, "Report": REPORT, "Workbook": WORKBOOK}
    return "\n".join([f"Run {record.run_id}", *(f"{kind:<10}{output.root / name}" for kind, name in files.items())])


def _short(name: str) -> str:
    return name.replace(" liability", "") if len(name) > 25 else name


def _ratio(value: Any) -> str:
    return "" if value is None else f"{value:.3f}"


def _span(low: Any, high: Any) -> str:
    return "" if low is None or high is None else f"{low:.3f}{'-' if low >= 0 else ' to '}{high:.3f}"
