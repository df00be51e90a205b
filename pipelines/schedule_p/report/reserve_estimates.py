"""The redundancy that the recommended estimate indicates for the industry, and how such estimates have scored."""

from statistics import StatisticsError, correlation, mean

from schedule_p.layout.formats import Format
from schedule_p.layout.model import Chart, Column, Exhibit, Mark, Reference, Series
from schedule_p.report import wording
from schedule_p.report.published import Published

# With fewer years since, the later figure is still mostly the carried one.
_YEARS_TO_TELL = 5
_NAMES = {
    "recommended_paid_reported": "Recommended, on paid and reported only",
    "recommended_no_benchmark": "Recommended, with no benchmark",
    "odp_bootstrap": "Poisson bootstrap",
}


def indications(data: Published, line: str) -> Exhibit:
    rows = [
        {**row, "early": row["years_since"] < _YEARS_TO_TELL} for row in data.rows("reserve_indications", line=line)
    ]
    pairs = [(row["indicated_redundancy"], row["later_redundancy"]) for row in rows if not row["early"]]
    pairs = [pair for pair in pairs if None not in pair]
    try:
        indicated, later = zip(*pairs, strict=True)
        remark = (
            f"Over {len(pairs)} years, the indication and the outcome have a correlation of "
            f"{correlation(indicated, later):.2f}, and means of {mean(indicated):.1%} and {mean(later):.1%}."
        )
    except (ValueError, StatisticsError):
        remark = ""
    early = Mark("early", "*", f"Seen for under {_YEARS_TO_TELL} years since.")
    series = [
        Series("Indicated", "indicated_redundancy"),
        Series("As it turned out", "later_redundancy", colour="orange", hollow="early"),
    ]
    return Exhibit(
        "Indicated redundancy",
        "reserve_indications",
        [
            Column("statement_year", "Year-end", Format.YEAR),
            Column("carried_unpaid", "Carried", Format.AMOUNT, group="Unpaid, $000"),
            Column("unpaid", "Estimated", Format.AMOUNT, group="Unpaid, $000"),
            Column("indicated_redundancy", "Indicated", Format.PERCENT_CHANGE, group="Redundancy", strong=True),
            Column("later_redundancy", "As it turned out", Format.PERCENT_CHANGE, group="Redundancy", marks=(early,)),
        ],
        rows,
        note="Carried reserves less the recommended estimate, added over companies, as a share of carried. Below zero "
        "is a deficiency. The estimate is mechanical, leaves out the Prior row, and is no opinion on any company.",
        remark=remark,
        missing="This needs Parts 2 and 3 of a statement with an accident year of its own.",
        chart=Chart("statement_year", series, Format.PERCENT, axis="Year-end", references=[Reference("Adequate", 0.0)]),
        subject=line,
    )


def reserve_backtest(data: Published) -> Exhibit:
    scores = data.rows("reserve_backtest_summary")
    cases = {row["valuation_year"]: row["cases"] for row in scores}
    shown = {"miss": ("Miss", Format.FACTOR), "cover": ("Cover", Format.PERCENT), "crps": ("CRPS", Format.FACTOR)}
    methods: dict[str, dict[str, object]] = {}
    for row in scores:
        own = methods.setdefault(row["method"], {"name": _NAMES.get(row["method"]) or wording.in_words(row["method"])})
        own |= {f"{key} {row['valuation_year']}": row[key] for key in shown}
    flattered = ""
    if data.has_cas_data:
        flattered = (
            " The recommended estimate and its range were chosen with sight of the CAS database's outcomes, which "
            "flatters them. That data holds survivors only."
        )
    return Exhibit(
        "Back-test of the reserve estimates",
        "reserve_backtest_summary",
        [
            Column("name", "Method"),
            *(
                Column(f"{key} {year}", heading, format, group=f"Valued at {year}", strong=key == "miss")
                for year in cases
                for key, (heading, format) in shown.items()
            ),
        ],
        list(methods.values()),
        note="Each method predicts a company's payments to 120 months. Miss is the mean absolute log error of unpaid, "
        "cover the share of outcomes in the 90% range, and CRPS scores the whole range: lower is better." + flattered,
        remark=f"Books scored: {wording.listed(f'{n:,} at {year}' for year, n in cases.items())}." if cases else "",
        missing="This needs ten accident years up to a valuation year, each followed to 120 months.",
        sheet="Reserve back-test",
    )
