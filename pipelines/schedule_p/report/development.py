"""One line's industry triangles and link ratios."""

from schedule_p.layout.formats import Format
from schedule_p.layout.model import Exhibit, Row
from schedule_p.layout.triangles import SHADING, age_key, triangle_columns, triangle_rows
from schedule_p.methods.triangles.measures import RECORDED
from schedule_p.report import wording
from schedule_p.report.headlines import why_no_triangle
from schedule_p.report.published import Published

_AVERAGES = {
    "volume": "Volume-weighted",
    "volume_5": "Volume, latest 5",
    "volume_3": "Volume, latest 3",
    "simple": "Simple",
    "excluding_high_low": "Excluding high and low",
}


def development_exhibits(data: Published, line: str) -> list[Exhibit]:
    exhibits = []
    for measure in RECORDED:
        exhibits.append(_triangle(data, line, measure))
        if exhibits[-1].rows:
            exhibits.append(_link_ratios(data, line, measure))
    return exhibits


def cells_of(rows: list[Row], value: str) -> dict[tuple[int, int], float | None]:
    return {(row["accident_year"], row["age_months"]): row[value] for row in rows}


def _triangle(data: Published, line: str, measure: str) -> Exhibit:
    cells = cells_of(data.rows("industry_triangles", line=line, measure=measure), "amount")
    return Exhibit(
        f"Industry {measure} triangle",
        "industry_triangles",
        triangle_columns((age for _, age in cells), Format.AMOUNT),
        triangle_rows(cells),
        note=f"Cumulative net {measure} loss and DCC in $000, as of {data.as_of_year}. Each row sums all companies in "
        "the last statement that shows the accident year. No filter applies.",
        missing=why_no_triangle(measure),
        sheet=f"{measure.title()} triangles",
        subject=line,
    )


def _link_ratios(data: Published, line: str, measure: str) -> Exhibit:
    cells = cells_of(data.rows("industry_link_ratios", line=line, measure=measure), "link_ratio")
    in_use = data.settings["tails"]["average"]
    averages = _AVERAGES if in_use in _AVERAGES else _AVERAGES | {in_use: wording.in_words(in_use)}
    footer: list[Row] = [
        {"accident_year": name}
        | {
            age_key(row["age_months"]): row["factor"]
            for row in data.rows("development_factors", line=line, measure=measure, average=average)
        }
        for average, name in averages.items()
    ]
    return Exhibit(
        f"Industry {measure} link ratios",
        "industry_link_ratios, development_factors",
        triangle_columns((age for _, age in cells), Format.FACTOR, link_ratios=True),
        triangle_rows(cells, shaded=True),
        footer=footer,
        note=f"Each ratio uses only the companies that have both cells. {SHADING}",
        missing="No company shows two successive ages of an accident year.",
        sheet=f"{measure.title()} link ratios",
        subject=line,
    )
