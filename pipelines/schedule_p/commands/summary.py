"""What a run prints when it ends."""

import textwrap
from collections.abc import Iterator
from typing import Any

import duckdb

from schedule_p.engine.quoting import read_parquet
from schedule_p.lines import LINE_NAMES
from schedule_p.settings.public import RELABELLED
from schedule_p.terminal import printable, text_table
from schedule_p.warehouse.folder import DATABASE, PARQUET, REPORT, WORKBOOK, OutputFolder
from schedule_p.warehouse.history import Record, read_record

_WIDTH = 110
_BASES = {"loss_lae": "loss and all adjustment expense", "loss_dcc": "loss and defense expense"}
_PUBLIC_LIMITS = (
    "Public-data factors mostly sit below Report 6's: the data has survivors only, and no adjusting-and-other expense."
)
_LIMITS = (
    "The interval takes accident years as independent, so it is too narrow under an underwriting cycle.",
    "The NAIC 2025 factors are model-transcribed from its newsletter.",
)


def summary(output: OutputFolder) -> str:
    """Read from the Parquet files, which no client can lock."""
    record = read_record(output.manifest)
    with duckdb.connect() as db:
        for table in ("premium_risk_factors", "published_factors", "studies", "benchmark_tails", "data_findings"):
            db.execute(f"create view {table} as from {read_parquet([output.root / PARQUET / f'{table}.parquet'])}")
        sections = [*_factors(db, record), _tails(db, record), _findings(db), _files(output, record)]
    return "\n\n".join(sections)


def _factors(db: duckdb.DuckDBPyConnection, record: Record) -> Iterator[str]:
    studies = db.execute("select study, percentile, as_of_year, loss_basis from studies").fetchall()
    results = db.execute("""
        select study, lob, name, points, prf, few_points, prf_low, prf_high, expense_load,
            report_6_prf, naic_2010_prf, naic_2025_prf
        from premium_risk_factors join published_factors using (lob) order by lob""").fetchall()
    level = record.settings["interval"]["level"]
    for study, percentile, as_of_year, basis in studies:
        rows = [row[1:] for row in results if row[0] == study]
        title = f"Premium risk factors, study {printable(study)}"
        if not rows:
            yield f"{title}: none, because no statement up to {as_of_year} has Part 1 premium for a line."
            continue
        cells = [
            [
                lob,
                name,
                f"{points:,}",
                _ratio(prf),
                "*" * few + "+" * (load > 0),
                _span(low, high),
                *map(_ratio, others),
            ]
            for lob, name, points, prf, few, low, high, load, *others in rows
        ]
        headers = [
            "lob",
            "",
            "points",
            "factor",
            "",
            f"{100 * level:g}% interval",
            "Report 6",
            "NAIC 2010",
            "NAIC 2025",
        ]
        yield "\n".join(
            [
                f"{title}: percentile {100 * percentile:g} of {_BASES[basis]}, statements to {as_of_year}",
                text_table(headers, cells, "llrrlrrrr"),
                *(["* Too few points to rely on."] if any(row[4] for row in rows) else []),
                *(["+ Includes your load for adjusting-and-other expense."] if any(row[7] for row in rows) else []),
            ]
        )
    if results:
        public = [_PUBLIC_LIMITS] if any(source["layout"] == "cas" for source in record.sources) else []
        if db.execute("from data_findings where contains(message, ?)", [RELABELLED]).fetchall():
            public += textwrap.wrap(RELABELLED, _WIDTH)
        yield "\n".join([*public, *_LIMITS])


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
    return "" if low is None or high is None else f"{low:.3f}-{high:.3f}"
