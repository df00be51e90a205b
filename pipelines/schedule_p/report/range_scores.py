"""How often the recommended estimate's range held: by size, by accident year and over a company's lines."""

from schedule_p.layout.formats import Format
from schedule_p.layout.model import Column, Exhibit
from schedule_p.report.published import Published

_LARGEST_BAND = 100_000


def range_scores(data: Published) -> Exhibit:
    by_size = [
        {**row, "scope": _band(row["least_unpaid"]), "outcomes": row["books"]}
        for row in data.rows("reserve_backtest_by_size")
    ]
    group = "Outcomes against the 90% range"
    return Exhibit(
        "Back-test of the ranges",
        "reserve_backtest_by_size, reserve_range_scores",
        [
            Column("scope", "Range of"),
            Column("outcomes", "Outcomes", Format.AMOUNT),
            Column("share_below", "Below", Format.PERCENT, group=group),
            Column("cover", "Within", Format.PERCENT, group=group, strong=True),
            Column("share_above", "Above", Format.PERCENT, group=group),
            Column("half_width", "Half-width", Format.FACTOR),
        ],
        [*by_size, *data.rows("reserve_range_scores")],
        note="The recommended estimate's range, over all valuation years of the back-test. A book is one company's "
        "line, and amounts are $000. Half-width is the median of half the range, in log unpaid.",
        missing="This needs a back-test, and 30 books with ten accident years to fit a range to.",
        sheet="Range back-test",
    )


def _band(least: int) -> str:
    amounts = f"{least:,} to {10 * least:,}" if least < _LARGEST_BAND else f"over {least:,}"
    return f"A book with unpaid of {amounts}"
