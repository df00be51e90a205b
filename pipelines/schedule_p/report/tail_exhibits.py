"""The tail methods side by side, the benchmark from every age, and the methods' back-test."""

from typing import Any

from schedule_p.layout.formats import Format
from schedule_p.layout.model import Chart, Colour, Column, Exhibit, Mark, Reference, Series
from schedule_p.methods.triangles.measures import RECORDED, Measure
from schedule_p.report import wording
from schedule_p.report.headlines import why_no_tail
from schedule_p.report.published import Published

ALL_LINES = "ALL"
_COLOURS: tuple[Colour, ...] = ("blue", "orange", "green", "purple", "grey")


def tail_exhibits(data: Published, line: str) -> list[Exhibit]:
    return [_methods(data, line), _by_age(data, line), tail_backtest(data, line)]


def _by_measure(
    data: Published, table: str, line: str, key: str, shown: tuple[str, ...]
) -> tuple[list[dict[str, Any]], dict[str, tuple[Mark, ...]]]:
    """A row for each value of `key` with the measures side by side, and a lettered mark for each reason."""
    # Lines share a sheet of the workbook, so a letter means the same in all of them.
    reasons = sorted({tail["reason"] for tail in data.rows(table)} - {None})
    rows: dict[Any, dict[str, Any]] = {}
    for tail in data.rows(table, line=line):
        row = rows.setdefault(tail[key], {key: tail[key]} | {f"{m}_{name}": None for m in RECORDED for name in shown})
        row |= {f"{tail['measure']}_{name}": tail[name] for name in shown}
        row[f"{tail['measure']} {tail['reason']}"] = True
    marks: dict[str, tuple[Mark, ...]] = {
        measure: tuple(
            Mark(f"{measure} {reason}", chr(ord("a") + index), wording.explained(reason))
            for index, reason in enumerate(reasons)
        )
        for measure in RECORDED
    }
    return list(rows.values()), marks


def _methods(data: Published, line: str) -> Exhibit:
    tails = data.rows("tail_factors", line=line)
    rows, marks = _by_measure(data, "tail_factors", line, "method", ("tail", "r_squared"))
    for row in rows:
        fit = next((t for t in tails if t["method"] == row["method"] and t["fit_from_months"] is not None), {})
        row["name"] = wording.method_name(row["method"])
        row["fit"] = wording.span(fit["fit_from_months"], fit["fit_to_months"] + 12) if fit else ""
    rows.sort(key=lambda row: (row["paid_tail"] is None, row["paid_tail"], row["name"]))
    benchmarks = {measure: data.row("benchmark_tails", line=line, measure=measure).get("tail") for measure in RECORDED}
    settings = data.settings["tails"]
    columns = [Column("name", "Method"), Column("fit", "Ages fitted")]
    for measure in RECORDED:
        columns += [
            Column(f"{measure}_tail", "Tail", Format.FACTOR, group=measure.title(), strong=True, marks=marks[measure]),
            Column(f"{measure}_r_squared", "R²", Format.FACTOR, group=measure.title()),
        ]
    too_short = not data.rows("benchmark_tails", line=line)
    if too_short:
        rows = [row for row in rows if row["paid_tail"] is not None or row["reported_tail"] is not None]
    return Exhibit(
        "Tail methods side by side",
        "tail_factors, benchmark_tails",
        columns,
        rows,
        footer=[] if too_short else [{"name": "Benchmark"} | {f"{m}_tail": tail for m, tail in benchmarks.items()}],
        note=f"Each method's tail from the triangle's last age, on the {settings['average']} average of link ratios. "
        f"Fitted curves stop at {settings['horizon_months']} months. {wording.NOT_OBSERVED}",
        remark=f"No other method gives a tail. {why_no_tail(data, line, 'paid')}" if too_short else "",
        missing=why_no_tail(data, line, "paid"),
        chart=None
        if too_short
        else Chart(
            "name",
            [Series("Paid", "paid_tail", "dots"), Series("Reported", "reported_tail", "dots", "orange")],
            references=[
                Reference("Paid benchmark", benchmarks[Measure.PAID], "blue"),
                Reference("Reported benchmark", benchmarks[Measure.REPORTED], "orange"),
            ],
            horizontal=True,
        ),
        sheet="Tail methods",
        subject=line,
    )


def _by_age(data: Published, line: str) -> Exhibit:
    rows, marks = _by_measure(data, "benchmark_tails", line, "age_months", ("tail", "tail_low", "tail_high"))
    columns = [Column("age_months", "From age, months", Format.YEAR)]
    for measure in RECORDED:
        group = measure.title()
        columns += [
            Column(f"{measure}_tail", "To ultimate", Format.FACTOR, group=group, strong=True, marks=marks[measure]),
            Column(f"{measure}_tail_low", "Low", Format.FACTOR, group=group),
            Column(f"{measure}_tail_high", "High", Format.FACTOR, group=group),
        ]
    return Exhibit(
        "Benchmark from each age",
        "benchmark_tails",
        columns,
        rows,
        note="The benchmark tail times the average link ratios that lead to it. Low and high take in the spread of the "
        "methods and the averages of recent years.",
        missing=why_no_tail(data, line, "paid"),
        sheet="Benchmark by age",
        subject=line,
    )


def _why_no_backtest(data: Published) -> str:
    if data.settings["tails"]["backtest_years"] == []:
        return "The settings name no valuation year to test."
    if data.rows("tail_backtest_summary"):
        return "No company in this line has the complete paid history, of enough size, that the back-test needs."
    return (
        "Too few statements: this needs a company of enough size with ten accident years up to a valuation year, each "
        "followed to 120 months."
    )


def tail_backtest(data: Published, line: str) -> Exhibit:
    scores = data.rows("tail_backtest_summary", line=line)
    years = sorted({row["valuation_year"] for row in data.rows("tail_backtest_summary")})
    cases = {row["valuation_year"]: row["cases"] for row in scores}
    shown = {"score": ("Score", Format.FACTOR), "median_log_error": ("Bias", Format.CHANGE)}
    columns = [Column("name", "Method")] + [
        Column(f"{key} {year}", heading, format, group=f"Valued at {year}", strong=key == "score")
        for year in years
        for key, (heading, format) in shown.items()
    ]
    methods: dict[str, dict[str, Any]] = {}
    for row in scores:
        own = methods.setdefault(row["method"], dict.fromkeys(column.key for column in columns))
        own |= {"name": wording.method_name(row["method"])} | {
            f"{key} {row['valuation_year']}": row[key] for key in shown
        }
    latest_first = zip(reversed(years), _COLOURS, strict=False)
    flattered = ""
    if data.has_cas_data:
        flattered = " The recommended rule was chosen with sight of the CAS database's outcomes, which flatters it."
    return Exhibit(
        "Back-test of the tail methods",
        "tail_backtest_summary",
        columns,
        sorted(methods.values(), key=lambda row: (row[f"score {max(cases)}"], row["name"])),
        note="Each method sees a company's triangle to 60 months and predicts its paid development to 120. The score "
        "is the mean absolute log error, capped at 1, with 1 for no answer: lower is better. Bias is the median log "
        "error. Methods that run to ultimate, such as Bondy, are cut off at 120 months by their pattern. "
        "Recommended is the rule for one company, which weighs its own tail against the other companies', scaled to "
        "it. Median of indications is the rule behind the industry's benchmark tails." + flattered,
        remark=f"Company triangles scored: {wording.listed(f'{n:,} at {year}' for year, n in cases.items())}."
        if cases
        else "",
        missing=_why_no_backtest(data),
        chart=Chart(
            "name",
            [Series(f"Score at {year}", f"score {year}", "dots", colour) for year, colour in latest_first],
            horizontal=True,
        ),
        sheet="Tail back-test",
        subject="All lines" if line == ALL_LINES else line,
    )
