"""How one line's carried reserves developed, and how the reserving methods would have done."""

from typing import Any

from schedule_p.layout.formats import Format
from schedule_p.layout.model import Cell, Chart, Column, Exhibit, Mark, Reference, Row, Series
from schedule_p.layout.triangles import age_key, triangle_columns, triangle_rows
from schedule_p.report import wording
from schedule_p.report.development import cells_of
from schedule_p.report.published import Published

_NO_PART_2 = "This needs Part 2 of the statements, with at least two year-ends."
_METHODS = {
    "carried": ("Carried", ""),
    "paid_development": ("Paid", "Development"),
    "reported_development": ("Reported", "Development"),
    "expected_loss_ratio": ("Expected loss ratio", ""),
    "paid_bornhuetter_ferguson": ("Paid", "Bornhuetter-Ferguson"),
    "reported_bornhuetter_ferguson": ("Reported", "Bornhuetter-Ferguson"),
    "selected": ("Selected", ""),
}
_SHADE_FROM = (0.005, 0.02, 0.04)


def reserve_exhibits(data: Published, line: str) -> list[Exhibit]:
    return [_calendar_years(data, line), _accident_years(data, line), _hindsight(data, line)]


def _reasons(rows: list[Row], year: str) -> str:
    """Each reason once, after the runs of years that it applies to."""
    runs: dict[str, list[list[int]]] = {}
    for row in rows:
        if row["reason"]:
            own = runs.setdefault(row["reason"], [])
            if own and row[year] - own[-1][1] <= 1:
                own[-1][1] = row[year]
            else:
                own.append([row[year], row[year]])
    return wording.sentences(
        *(
            f"{wording.listed(wording.span(*run) for run in own)}: {why[0].lower()}{why[1:]}"
            for why, own in runs.items()
        )
    )


def _calendar_years(data: Published, line: str) -> Exhibit:
    rows = data.rows("calendar_year_results", line=line)
    prior, ratio = "Prior years' development", "Loss ratio"
    return Exhibit(
        "Reserve development by calendar year",
        "calendar_year_results",
        [
            Column("calendar_year", "Year", Format.YEAR),
            Column("premium", "Premium, $000", Format.AMOUNT),
            Column("prior_development", "$000", Format.AMOUNT, group=prior),
            Column("prior_development_ratio", "Of premium", Format.PERCENT_CHANGE, group=prior, strong=True),
            Column("initial_loss_ratio", "As first carried", Format.PERCENT, group=ratio),
            Column("calendar_loss_ratio", "Calendar year", Format.PERCENT, group=ratio),
        ],
        rows,
        note="What changes in the estimates of earlier accident years added to each year's result, without the Prior "
        "row. Above zero is adverse. After Walling and Brandt.",
        remark=_reasons(rows, "calendar_year"),
        missing=_NO_PART_2,
        chart=(
            Chart(
                "calendar_year",
                [Series("Prior years' development, of premium", "prior_development_ratio", "bars")],
                Format.PERCENT,
            ),
            Chart(
                "calendar_year",
                [
                    Series("Loss ratio as first carried", "initial_loss_ratio", colour="grey"),
                    Series("Calendar-year loss ratio", "calendar_loss_ratio"),
                ],
                Format.PERCENT,
                axis="Calendar year",
            ),
        ),
        sheet="Calendar years",
        subject=line,
    )


def _shaded(change: float) -> Cell:
    depth = sum(abs(change) >= least for least in _SHADE_FROM)
    return Cell(change, shade=depth if change > 0 else -depth)


def _accident_years(data: Published, line: str) -> Exhibit:
    moves = data.rows("reserve_development", line=line)
    cells = cells_of(moves, "change_to_initial")
    to_date = {move["accident_year"]: {"to_date": move["cumulative_change_to_initial"]} for move in moves}
    return Exhibit(
        "Reserve development by accident year",
        "reserve_development",
        [
            *triangle_columns((age for _, age in cells), Format.PERCENT_CHANGE, link_ratios=True),
            Column("to_date", "To date", Format.PERCENT_CHANGE, strong=True),
        ],
        [
            {key: _shaded(value) if isinstance(value, float) else value for key, value in row.items()}
            | to_date.get(row["accident_year"], {})
            for row in triangle_rows(cells)
        ],
        note="Each year's change in carried incurred, as a share of the estimate at 12 months. Orange is adverse and "
        f"blue favourable, deepening at {wording.listed(map(wording.percent, _SHADE_FROM))}. A calendar year runs "
        "along a diagonal.",
        missing=_NO_PART_2,
        chart=Chart(
            "accident_year",
            [
                Series("Change from 12 to 24 months", age_key(12), "dots", "black"),
                Series("Change to date", "to_date", "bars"),
            ],
            Format.PERCENT,
            axis="Accident year",
            wide=True,
        ),
        sheet="Reserve development",
        subject=line,
    )


def _hindsight(data: Published, line: str) -> Exhibit:
    ratios = data.rows("hindsight_ratios", line=line)
    years: dict[int, dict[str, Any]] = {}
    for row in ratios:
        own = years.setdefault(row["accident_year"], {"accident_year": row["accident_year"]} | dict.fromkeys(_METHODS))
        own |= {row["method"]: row["hindsight_ratio"], "developing": (row["hindsight_age_months"] or 120) < 120}
    developing = Mark("developing", "*", "Seen at under 120 months, so hindsight is still largely a carried estimate.")
    return Exhibit(
        "Hindsight ratios",
        "hindsight_ratios",
        [
            Column("accident_year", "Accident year", Format.YEAR, marks=(developing,)),
            *(
                Column(method, heading, Format.FACTOR, group=group, strong=method == "carried")
                for method, (heading, group) in _METHODS.items()
            ),
        ],
        list(years.values()),
        note="Unpaid losses at 12 months as they later turned out, over the amount carried then or the amount that a "
        "method would have given. Above 1, the estimate was too low. The methods use only the year's own statement, "
        "and need it to show ten accident years. After Forray and Ballweg.",
        remark=_reasons(ratios, "accident_year"),
        missing="This needs Parts 2 and 3, with an accident year seen at 12 months and again later.",
        chart=Chart(
            "accident_year",
            [
                Series("Carried", "carried", hollow="developing"),
                Series("Paid development", "paid_development", colour="green", hollow="developing"),
                Series("Reported development", "reported_development", colour="orange", hollow="developing"),
                Series("Selected", "selected", colour="purple", hollow="developing"),
            ],
            axis="Accident year",
            references=[Reference("Exactly right", 1.0)],
        ),
        sheet="Hindsight",
        subject=line,
    )
