"""What a reader must know before relying on the results. Each limit appears only where it applies."""

from collections.abc import Iterator

from schedule_p.layout.formats import Format
from schedule_p.layout.model import Notes
from schedule_p.report import wording
from schedule_p.report.headlines import interval_name
from schedule_p.report.published import Published
from schedule_p.report.tail_exhibits import ALL_LINES
from schedule_p.settings.public import RELABELLED

Limit = tuple[str, str]
_WRONG_PREMIUM = (
    "The CAS database has this premium wrong: for many companies it repeats their other liability premium. "
)


def limits(data: Published) -> Notes:
    items = [*_cas_data(data), *_loss_basis(data), *_suspect_years(data), *_factors(data), *_tails(data)]
    return Notes("Limits of these results", items, sheet="Limits")


def _cas_data(data: Published) -> Iterator[Limit]:
    if data.rows("relabelled"):
        yield "Medical liability.", RELABELLED
    if not data.has_cas_data:
        return
    yield (
        "Public data.",
        f"{'Part of the data' if data.has_own_statements else 'The data'} comes from the CAS Loss Reserve Database, a "
        "sample of insurers, and not from the confidential industry data behind Report 6. It holds survivors only. It "
        "has only some lines, so a minor line is judged against those and not against all of a company's premium.",
    )
    yield (
        "Pooling.",
        "The CAS database has groups already combined and gives no pooling percentages, so pooling leaves it as is.",
    )


def _loss_basis(data: Published) -> Iterator[Limit]:
    if data.baseline["loss_basis"] == "loss_dcc":
        yield (
            "Loss basis.",
            "Losses are net incurred loss and defense and cost containment expense (DCC), from Part 2. "
            + ("The CAS database has no adjusting and other expense. " if data.has_cas_data else "")
            + "The NAIC's and Report 6's factors include adjusting and other expense, so factors without it tend to "
            "run below theirs. Nothing has been scaled to meet them.",
        )
    else:
        yield (
            "Loss basis.",
            "The factors use net incurred loss and all adjustment expense (Part 1, column 28), as Report 6 does. "
            "Triangles and tails are of loss and defense and cost containment expense (DCC) only.",
        )
    loaded = [(lob, load) for lob in data.lobs if (load := data.factor(lob).get("expense_load"))]
    if loaded:
        yield (
            "Expense load.",
            "The factors include a load for adjusting and other expense that the user supplied and the data does not "
            f"show: {wording.listed(f'{wording.percent(load)} for {lob}' for lob, load in loaded)}.",
        )


def _suspect_years(data: Published) -> Iterator[Limit]:
    for suspect in data.rows("suspect_years"):
        line, year = suspect["line"], suspect["accident_year"]
        kept = data.row("prf_by_accident_year", lob=suspect["lob"], accident_year=year).get("points")
        yield (
            f"Suspect year: line {line}, {year}.",
            f"{suspect['collapsed']:,} of {suspect['companies']:,} companies show under a quarter of the premium of "
            "both neighbouring years. "
            + (_WRONG_PREMIUM if data.has_cas_data and (line, year) == ("D", 2001) else "")
            + (f"The factor includes {wording.counted(kept, 'point')} of" if kept else "The factor leaves out")
            + " that year. The current method does not remove it.",
        )


def _factors(data: Published) -> Iterator[Limit]:
    if few := [lob for lob in data.lobs if data.factor(lob).get("few_points")]:
        yield (
            "Few points.",
            f"Do not rely on the factor for {wording.listed(few)}: fewer than five points are expected beyond the "
            "percentile.",
        )
    if none := [lob for lob in data.lobs if not data.factor(lob).get("points")]:
        yield "No factor.", f"No data point passes the filters for {wording.listed(none)}."
    if (share := data.baseline["percentile"]) != 0.875:
        yield "Percentile.", f"This study takes the {wording.percentile(share)}. Report 6 takes the 87.5th."
    if exclusions := data.rows("study_exclusions", study="baseline"):
        yield (
            "Points left out by the user.",
            f"The study has {wording.counted(len(exclusions), 'exclusion')}, listed with the settings.",
        )
    allowance = (
        "and is widened for the correlation between years. A few decades say little of a long cycle, so it can still "
        "be too narrow"
        if data.settings["interval"]["method"] == "cycle"
        else "as if the years were independent. When years move in cycles, it understates the uncertainty"
    )
    yield (
        "Intervals.",
        f"The {interval_name(data)} comes from resampling companies and years, {allowance}. It allows nothing for the "
        "choice of filters or for faults in the data.",
    )
    if data.has_cas_data:
        yield (
            "Reserve risk.",
            "The CAS database has no Prior row, so its runoff covers ten accident years, each to 120 months. In "
            "products liability most of the reserve is older than that.",
        )
    yield (
        "Loss ratios.",
        "They are the companies' own estimates at each point's maturity"
        + (", developed to ten years at the industry's rate" if data.baseline["develop_immature_years"] else "")
        + f", and are capped at {data.baseline['loss_ratio_cap']:g}. "
        + (
            "The user's catastrophes are taken out."
            if data.baseline["catastrophes"]
            else "They include catastrophes, which the NAIC's present factors leave out of the property lines."
        ),
    )


def _tails(data: Published) -> Iterator[Limit]:
    if data.rows("benchmark_tails"):
        yield (
            "Tails.",
            "Development past 120 months is not observed, so every tail is an extrapolation or rests on carried "
            "reserves. A benchmark pools every accident year that has reached the last age.",
        )
    if rule := data.row("tail_backtest_summary", line=ALL_LINES, method="consensus"):
        year, show = rule["valuation_year"], Format.FACTOR.show
        best = min(row["score"] for row in data.rows("tail_backtest_summary", line=ALL_LINES, valuation_year=year))
        yield (
            "Tail back-test.",
            "It covers 60 to 120 months, so it is evidence about the methods and not a test of the tails. On company "
            f"triangles valued at {year}, the rule behind the benchmark tails has a mean log error of "
            f"{show(rule['score'])}, and the best method {show(best)} (tail_backtest_summary).",
        )
