"""The exhibits that explain one factor."""

import json
import math
from collections.abc import Sequence
from itertools import groupby
from typing import Any

from schedule_p.layout.formats import Format
from schedule_p.layout.model import Chart, Column, Exhibit, Reference, Series
from schedule_p.report import wording
from schedule_p.report.conclusions import backtest_sentence
from schedule_p.settings.studies import Study
from schedule_p.studies.explain import Explanation
from schedule_p.studies.factors import Row
from schedule_p.tables.walks import ALL_YEARS, CURRENT_METHOD, settings_of

ORDER_MATTERS = "Each step keeps those before it, so its change depends on this order. The changes add up."
ENTITIES_SHOWN = 8
_STEPS = {
    "current_method": "Current method",
    "without_its_filters": "Without the method's filters",
    "all_years": "All years, unfiltered",
    "one_statement": "One statement",
    "as_of_year": "Latest statement",
    "catastrophes": "Catastrophes",
    "develop_immature_years": "Immature years developed",
    "survivors_only": "Survivors only",
    "exclude": "The user's exclusions",
    "drop_suspect_years": "Suspect years",
    "minor_line_share": "Minor lines",
    "min_premium_years": "Short histories",
    "min_maturity": "Immature years",
    "size_filter": "Small books",
    "reserves.first_year": "First reserve year",
    "reserves.last_year": "Last reserve year",
    "reserves.min_accident_years": "Few accident years",
    "reserves.ratio_limit": "Anomalous ratios",
    "reserves.min_maturity": "Immature years",
    "reserves.size_percentile": "Small reserves",
}
# For each risk: its year, volume, losses and ratio.
_TERMS = {
    "premium": ("Accident year", "Premium", "Incurred", "Loss ratio"),
    "reserve": ("Reserve year", "Reserve", "Development", "Runoff ratio"),
}
_FACTOR = Column("factor", "Factor", Format.FACTOR, strong=True)
_CHANGE = Column("change", "Change", Format.CHANGE)


def step_name(name: str) -> str:
    return _STEPS.get(name) or wording.in_words(name)


def setting_text(value: Any) -> str:
    """As in the settings file. A table by lob whose values are all alike is that one value."""
    if isinstance(value, dict) and len(value) > 10 and len(set(value.values())) == 1:
        value = next(iter(value.values()))
    return "not set" if value in (None, {}, []) else json.dumps(value, ensure_ascii=False)


def factor_exhibits(explained: Explanation, study: Study) -> list[Exhibit]:
    return [
        _walk(explained, study),
        *_entities(explained),
        _years(explained),
        _points(explained),
        _sources(explained),
        _safety(explained),
        _backtest(explained),
    ]


def _exhibit(
    explained: Explanation, title: str, source: str, columns: Sequence[Column], rows: Sequence[Row], **others: Any
) -> Exhibit:
    """In a workbook, the exhibits of one title and risk share a sheet."""
    risk = explained.factor["risk"]
    others = {"sheet": f"{risk.title()}, {others.pop('sheet')}", "missing": wording.NO_POINTS} | others
    return Exhibit(title, source, columns, rows, subject=explained.factor["lob"], **others)


def _walk(explained: Explanation, study: Study) -> Exhibit:
    values, lob = settings_of(study, plain=True), explained.factor["lob"]

    def setting(name: str) -> str:
        if name == CURRENT_METHOD:
            return f"statement {explained.walk[0]['statement_year']}"
        if name not in values:
            return ""
        if name == "exclude":
            return f"exclude: {wording.counted(len(values[name]), 'entry', 'entries')}"
        value = values[name].get(lob) if isinstance(values[name], dict) else values[name]
        return f"{name} = {setting_text(value)}"

    rows = [row | {"label": step_name(row["name"]), "setting": setting(row["name"])} for row in explained.walk]
    has_no_start = bool(rows) and rows[0]["name"] == ALL_YEARS
    return _exhibit(
        explained,
        "Walk from the current method",
        "factor_walk",
        [
            Column("label", "Step", Format.PROSE),
            Column("setting", "Setting", Format.CODE),
            wording.POINTS,
            _FACTOR,
            _CHANGE,
        ],
        [row | {"change": None} if row["step"] == 1 else row for row in rows],
        note=f"The current method is the NAIC's of 2007, on this data. {ORDER_MATTERS}",
        remark="No company passes the current method's filters, so the walk starts later." if has_no_start else "",
        sheet="walk",
    )


def _entities(explained: Explanation) -> list[Exhibit]:
    """The page has those that matter most, and the workbook all."""
    rows = [row for row in explained.influence if row["kind"] == "entity"]
    columns = [
        Column("left_out", "Left out"),
        Column("entity_name", "Name", Format.PROSE),
        Column("points_left_out", "Its points", Format.AMOUNT),
        _FACTOR,
        _CHANGE,
    ]
    rest = [abs(row["change"] or 0) for row in rows[ENTITIES_SHOWN:]]
    most = math.ceil(1000 * max(rest, default=0)) / 1000
    others = f"None of the other {len(rest):,} moves it by more than {most:.3f}. The workbook has all." if rest else ""
    return [
        _exhibit(
            explained,
            "Influence of each company or pool",
            "factor_influence",
            columns,
            shown,
            note="The factor without one entity's kept points. No filter is run again.",
            remark=remark,
            sheet="entities",
            only=medium,
        )
        for medium, shown, remark in (("page", rows[:ENTITIES_SHOWN], others), ("workbook", rows, ""))
    ]


def _years(explained: Explanation) -> Exhibit:
    year = _TERMS[explained.factor["risk"]][0]
    return _exhibit(
        explained,
        f"Influence of each {year.lower()}",
        "factor_influence",
        [
            Column("year", "Left out", Format.YEAR),
            Column("points_left_out", "Its points", Format.AMOUNT),
            _FACTOR,
            _CHANGE,
        ],
        [row | {"year": int(row["left_out"])} for row in explained.influence if row["kind"] == "year"],
        note="The factor without one year's kept points. No filter is run again.",
        chart=Chart(
            "year",
            [Series("Without the year", "factor", "dots")],
            references=[Reference("The study's factor", explained.factor["factor"])],
        ),
        sheet="years",
    )


def _points(explained: Explanation) -> Exhibit:
    factor = explained.factor
    year, volume, losses, ratio = _TERMS[factor["risk"]]
    adjustments = {"catastrophes": "Catastrophes taken out", "further_development": "Development added"}
    return _exhibit(
        explained,
        "The points that set the percentile",
        "data_points" if factor["risk"] == "premium" else "reserve_points",
        [
            Column("entity", "Entity"),
            Column("entity_name", "Name", Format.PROSE),
            Column("rank", "Rank", Format.AMOUNT),
            Column("year", year, Format.YEAR),
            Column("volume", volume, Format.AMOUNT),
            Column("losses", losses, Format.AMOUNT),
            *(
                Column(key, heading, Format.AMOUNT)
                for key, heading in adjustments.items()
                if any(point[key] for point in explained.points)
            ),
            Column("ratio", ratio, Format.FACTOR, strong=True),
            Column("weight", "Weight", Format.PERCENT),
        ],
        explained.points,
        note=f"The kept points are ranked from the lowest {ratio.lower()}. The factor is the weighted mean of these.",
        remark=wording.load_remark(factor),
        sheet="points",
    )


def _sources(explained: Explanation) -> Exhibit:
    place = ("company_code", "line", "part", "source_file", "source_sheet")
    rows = []
    for point in explained.points:
        for _, group in groupby(point["sources"], lambda source: [source[name] for name in place]):
            sources = list(group)
            rows.append(
                sources[0]
                | {
                    "point": f"{point['entity']}, {point['year']}",
                    "statements": wording.span(sources[0]["statement_year"], sources[-1]["statement_year"]),
                    "file": ", ".join(filter(None, (sources[0]["source_file"], sources[0]["source_sheet"]))),
                    "rows": ", ".join(str(source["source_row"]) for source in sources),
                    "also": "; ".join(filter(None, (source["other_sources"] for source in sources))),
                }
            )
    optional = [Column("part", "Part"), Column("also", "Also in", Format.PROSE)]
    part, also = ([column] if any(row[column.key] for row in rows) else [] for column in optional)
    return _exhibit(
        explained,
        "Where those points were filed",
        "part_1, triangle_sources, prior_rows",
        [
            Column("point", "Point"),
            Column("company_code", "Company"),
            Column("line", "Line"),
            *part,
            Column("statements", "Statement"),
            Column("file", "File", Format.CODE),
            Column("rows", "Rows", Format.PROSE),
            *also,
        ],
        rows,
        note="The rows of the input files that hold each point's figures.",
        remark=(
            "Where a later statement has replaced a row of Parts 2 and 3, the warehouse does not keep its place."
            if any(point["is_partly_traced"] for point in explained.points)
            else ""
        ),
        missing="The warehouse does not keep the place of these rows." if explained.points else wording.NO_POINTS,
        sheet="files and rows",
    )


def _safety(explained: Explanation) -> Exhibit:
    volume = _TERMS[explained.factor["risk"]][1].lower()
    return _exhibit(
        explained,
        "Safety level",
        "safety_levels",
        [
            Column("share_of_points", "Points covered", Format.PERCENT),
            Column("share_of_volume", f"{volume.capitalize()} covered", Format.PERCENT),
            Column("expected_deficit", "Expected deficit", Format.PERCENT),
        ],
        [explained.safety] if explained.safety else [],
        note="Covered means at or below the factor: by points it is the company's view, and by volume the "
        f"policyholder's. The deficit is the losses beyond the factor, over the whole {volume}.",
        sheet="safety",
    )


def _backtest(explained: Explanation) -> Exhibit:
    methods = {"study": "This study", "current": "Current method"}
    return _exhibit(
        explained,
        "Back-test",
        "backtest_verdicts",
        [
            Column("label", "Method", Format.PROSE),
            Column("tested_points", "Points", Format.AMOUNT),
            Column("expected_share", "Should be above", Format.PERCENT),
            Column("exceeded_share", "Were above", Format.PERCENT, strong=True),
            Column("share_low", "Low", Format.PERCENT, group="90% interval"),
            Column("share_high", "High", Format.PERCENT, group="90% interval"),
            Column("pinball_loss", "Pinball loss", Format.FACTOR),
            Column("verdict", "Exceeded"),
        ],
        [row | {"label": methods[row["method"]]} for row in explained.backtest],
        note="Each year's factor is worked out from what was then known, and set against what followed. A lower "
        "pinball loss is a better percentile.",
        missing=backtest_sentence([]),
        sheet="back-test",
    )
