"""Exhibits of how far the estimate could be out: outcomes, other reasonable estimates, and other methods."""

from schedule_p.layout.formats import Format
from schedule_p.layout.model import Chart, Column, Exhibit, Row, Series
from schedule_p.methods.triangles.link_ratios import Floats
from schedule_p.review.analysis.outcomes import MEASURED_COVER, Outcomes
from schedule_p.review.analysis.results import TOTAL, Results, plain
from schedule_p.review.analysis.sensitivity import by_accounting_date
from schedule_p.review.analysis.whole_book import Part
from schedule_p.review.output.estimate_exhibits import YEAR

_PERCENTILES = (5, 25, 50, 75, 95, 99)
_TESTS = {"link_ratios": "Link ratios", "tails": "Tails", "loss_ratios": "Expected loss ratios", "all": "All together"}
_OTHERS = {
    "mack": "Mack",
    "odp_bootstrap": "Over-dispersed Poisson bootstrap",
    "accounting_date_paid": "Accounting date, paid development",
    "accounting_date_reported": "Accounting date, reported development",
    "accounting_date_bornhuetter_ferguson": "Accounting date, Bornhuetter-Ferguson",
    "accounting_date_cape_cod": "Accounting date, Cape Cod",
}
FIXED = "In the workbook these figures do not recalculate."


def outcomes_exhibit(results: Results, outcomes: Outcomes, source: str) -> Exhibit:
    def row(year: int | str, unpaid: float | None, percentiles: Floats) -> Row:
        return {"accident_year": year, "unpaid": unpaid} | {f"p{at}": plain(percentiles[at - 1]) for at in _PERCENTILES}

    series = [Series("Estimate", "unpaid", "dots"), Series("5th to 95th percentile", "p5", "range", "grey", high="p95")]
    return Exhibit(
        "Range of outcomes",
        source,
        [
            YEAR,
            Column("unpaid", "Unpaid", Format.AMOUNT, strong=True),
            *(Column(f"p{at}", f"{at}th", Format.AMOUNT, group="Percentile of unpaid") for at in _PERCENTILES),
        ],
        [row(year, figures["unpaid"], outcomes.by_year[year]) for year, figures in results.by_year.items()],
        note=f"What may in the end be paid. Percentiles do not add up across years. {FIXED}",
        remark=outcomes.basis,
        footer=[row(TOTAL, results.total["unpaid"], outcomes.total)],
        chart=Chart("accident_year", series, Format.AMOUNT, wide=True),
    )


def sensitivity_exhibit(part: Part, source: str) -> Exhibit:
    total, outcomes, rows = part.results.total, part.outcomes, []
    name = "unpaid" if total["unpaid"] is not None else "ibnr"
    for kind, title in _TESTS.items():
        if (amount := total[name]) is not None:
            ends = dict(zip(("low", "high"), (amount + change for change in part.tested(kind)), strict=True))
            shares = {f"{end}_share": outcomes.share_below(each) for end, each in ends.items()} if outcomes else {}
            rows.append({"test": title, **ends, **shares})
    group = "Unpaid" if name == "unpaid" else "IBNR"
    return Exhibit(
        "Range of reasonable estimates",
        source,
        [
            Column("test", "Assumption varied"),
            *(Column(end, end.title(), Format.AMOUNT, group=group) for end in ("low", "high")),
            *(
                Column(f"{end}_share", end.title(), Format.PERCENT, group="Share of outcomes below")
                for end in ("low", "high")
            ),
        ],
        rows,
        note="Where another actuary's estimate could fall, which is not how far the outcome could. The alternatives "
        "are the volume-weighted averages of all, 5 and 3 years, the tail from the book alone and from the industry "
        "alone (with no benchmark, Bondy's and the exponential curve's), and Cape Cod ratios on paid and reported "
        f"losses, of all years and of the latest three. Each end is kept within the 90% range of outcomes. {FIXED}",
        sheet="Reasonable estimates",
    )


def other_methods(part: Part, source: str) -> Exhibit:
    rows: list[Row] = []
    for (method, measure), found in part.standard.items():
        low, high = found.percentiles([5, 95])
        amounts = {"development": found.unpaid, "error": found.standard_error, "low": low, "high": high}
        rows.append(
            {"method": f"{_OTHERS[method]}, {measure}", "reason": found.reason}
            | {key: plain(each) for key, each in amounts.items()}
        )
    rows += [
        {"method": _OTHERS[method], "unpaid": unpaid} for method, unpaid in by_accounting_date(part.review).items()
    ]
    group = "Chain ladder, to the last age"
    cover = " and ".join(f"{share:.0%}" for share in MEASURED_COVER.values())
    return Exhibit(
        "Other methods",
        source,
        [
            Column("method", "Method"),
            Column("unpaid", "Unpaid, with tail", Format.AMOUNT),
            Column("development", "Still to emerge", Format.AMOUNT, group=group),
            Column("error", "Standard error", Format.AMOUNT, group=group),
            Column("low", "5th", Format.AMOUNT, group=group),
            Column("high", "95th", Format.AMOUNT, group=group),
            Column("reason", "Remark", Format.PROSE),
        ],
        rows,
        note=f"Mack and the bootstrap use the triangle's own volume-weighted link ratios, for whole accident years. On "
        f"the public data their 90% ranges held {cover} of outcomes. Horowitz's accounting-date methods develop the "
        f"total that was unpaid at each year-end. {FIXED}",
        missing="The triangles are too small for them.",
    )
