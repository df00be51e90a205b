"""One triangle's exhibits: its amounts, its link ratios with the selections, and its tails."""

from collections.abc import Callable
from functools import partial

import numpy as np

from schedule_p.layout.formats import Format
from schedule_p.layout.formulas import Formula
from schedule_p.layout.model import Cell, Chart, Column, Exhibit, Mark, Reference, Row, Series
from schedule_p.layout.triangles import SHADING, age_key, triangle_columns, triangle_rows
from schedule_p.methods.reserving.credibility import scatter
from schedule_p.methods.reserving.patterns import Basis
from schedule_p.methods.triangles.link_ratios import Floats, link_ratios, matched
from schedule_p.methods.triangles.measures import Measure
from schedule_p.review.analysis.estimates import SegmentReview
from schedule_p.review.analysis.results import plain
from schedule_p.review.analysis.sensitivity import averages_of, with_each_average
from schedule_p.review.analysis.tail_indications import Indication
from schedule_p.review.output.pattern_formulas import (
    DISPERSION,
    FREEDOM,
    INDUSTRY,
    OWN,
    OWN_WEIGHT,
    SCATTER,
    SELECTED,
    TO_ULTIMATE,
    TYPICAL,
    UNLIKE,
    USUAL,
    VOLUME,
    PatternFormulas,
)
from schedule_p.review.output.wording import AVERAGE_NAMES, adjustments_of, average_name, factor_basis, tail_name

_WEIGHT = (
    "The weight on own is n / (n + 3), where n is volume x the industry's paid development / dispersion. Dispersion is "
    "the total scatter over the total degrees of freedom. A book that is unlike the industry also takes that share of "
    "the industry's weight."
)
_BLANKING = "In the workbook, a link ratio that you blank drops out of every average."
_EXPLAINED = {
    "benchmark_matched": "The industry's tail, scaled by own link ratios against the industry's.",
    "own_experience": "From these triangles alone: their run-off, and for paid losses their reserves too.",
}


def pattern_exhibits(live: PatternFormulas, source: str) -> list[Exhibit]:
    review, measure = live.review, live.measure
    name = measure.heading
    exhibits = [_triangle(live, name, source)]
    if live.pattern.selection.restated is not None:
        exhibits.append(_restated(live, name, source))
    if review.industry and measure is not Measure.ALAE:
        source += f"; industry as of {review.industry.as_of_year}"
    exhibits.append(_link_ratios(live, name, source))
    if measure is not Measure.INCURRED and review.patterns[measure].is_known:
        if review.segment.ages > 2:
            exhibits.append(_averages(live, name, source))
        exhibits.append(_tails(live, name, source))
    return exhibits


def selected_ratios(review: SegmentReview, source: str) -> Exhibit:
    """For a review that is too large to show its working."""
    selected = {measure: np.append(pattern.factors, pattern.tail) for measure, pattern in review.patterns.items()}
    rows = [
        {"age": age} | {measure.value: float(ratios[period]) for measure, ratios in selected.items()}
        for period, age in enumerate(review.segment.age_months.tolist())
    ]
    columns = [Column("age", "From age, months", Format.YEAR)]
    columns += [Column(measure.value, measure.heading, Format.FACTOR) for measure in selected]
    return Exhibit("Selected link ratios", source, columns, rows, note="The last row is the tail.")


def _triangle(live: PatternFormulas, name: str, source: str) -> Exhibit:
    segment = live.review.segment
    ages, triangle = segment.age_months.tolist(), segment.triangles[live.measure]
    columns, rows = triangle_columns(ages, Format.AMOUNT), []
    for row, year in enumerate(segment.years.tolist()):
        amounts = {age_key(age): amount for age, amount in zip(ages, triangle[row].tolist(), strict=True)}
        amounts |= {"latest": float(segment.latest(live.measure)[row])} if segment.diagonal else {}
        rows.append(
            {"accident_year": year}
            | {key: Cell(each, is_input=True) for key, each in amounts.items() if np.isfinite(each)}
        )
    if segment.diagonal:
        columns.append(Column("latest", "At the valuation", Format.AMOUNT))
    return Exhibit(f"{name} triangle", source, columns, rows, note="Cumulative amounts.", name=live.triangle)


def _restated(live: PatternFormulas, name: str, source: str) -> Exhibit:
    segment = live.review.segment
    ages = segment.age_months.tolist()
    rows = [
        {"accident_year": year}
        | {age_key(age): Cell(each, is_input=True) for age, each in zip(ages, cells, strict=True) if np.isfinite(each)}
        for year, cells in zip(segment.years.tolist(), live.cells.tolist(), strict=True)
    ]
    note = "The link ratios are taken from these amounts. In the workbook they do not follow the triangle above."
    return Exhibit(
        f"{name} restated", source, triangle_columns(ages, Format.AMOUNT), rows, note=note, name=live.averaged
    )


def _link_ratios(live: PatternFormulas, name: str, source: str) -> Exhibit:
    segment, pattern = live.review.segment, live.review.patterns[live.measure]
    ages, triangle = segment.age_months.tolist(), live.cells
    keys = [*map(age_key, ages[:-1]), "tail"]

    def row(
        title: str,
        values: Floats,
        formula: Callable[[int], Formula | None] = lambda _: None,
        format: Format = Format.FACTOR,
    ) -> Row:
        is_input = title in (SELECTED, TYPICAL, OWN_WEIGHT, UNLIKE)
        cells = {
            key: Cell(value, format, formula=formula(period), is_input=is_input) if np.isfinite(value) else None
            for period, (key, value) in enumerate(zip(keys, values.tolist(), strict=False))
        }
        return {"accident_year": title, **cells}

    averages, industry, note = averages_of(pattern), live.review.industry, SHADING
    shown = dict.fromkeys([*AVERAGE_NAMES, pattern.average])
    footer = [row(average_name(each), averages[each], partial(live.average, each)) for each in shown]
    if industry and live.measure is not Measure.ALAE:
        totals = industry.link_ratios(live.measure, segment.age_months)
        totals = np.append(totals, industry.tail(live.measure, ages[-1]))
        footer += [row(INDUSTRY, totals)] if np.isfinite(totals).any() else []
    if (blend := pattern.blend) and Basis.BLEND in pattern.bases:
        squares, freedom = scatter(triangle, pattern.selection.left_out)
        steps = {
            OWN: (blend.own, Format.FACTOR),
            VOLUME: (blend.volume, Format.AMOUNT),
            USUAL: (blend.usual, Format.FACTOR),
            SCATTER: (squares / blend.usual, Format.AMOUNT),
            FREEDOM: (freedom, Format.AMOUNT),
            DISPERSION: (blend.dispersion[None], Format.AMOUNT),
        }
        footer += [row(title, values, partial(live.blend, title), form) for title, (values, form) in steps.items()]
        footer += [
            row(UNLIKE, blend.unlike[None], format=Format.PERCENT),
            row(TYPICAL, pattern.industry),
            row(OWN_WEIGHT, blend.own_weight, partial(live.blend, OWN_WEIGHT), Format.PERCENT),
        ]
        note = f"{SHADING} {_WEIGHT}"
    footer += [
        row(
            SELECTED,
            np.append(pattern.factors, pattern.tail),
            lambda period: live.selected(period) if period < len(ages) - 1 else None,
        ),
        row(TO_ULTIMATE, pattern.to_ultimate, live.to_ultimate),
        row(
            "Share of ultimate",
            1 / pattern.to_ultimate,
            lambda period: Formula("1/{factor}", factor=live.footer(TO_ULTIMATE, period)),
            Format.PERCENT,
        ),
    ]
    ratios, both = link_ratios(triangle), np.isfinite(np.add(*matched(triangle, pattern.selection.left_out)))
    cells = {(int(segment.years[at]), ages[period]): plain(ratios[at, period]) for at, period in np.argwhere(both)}
    by_year = {each["accident_year"]: dict(each) for each in triangle_rows(cells, shaded=True)}
    # A year whose link ratios are all left out keeps its row, so that these rows stay level with the triangle's.
    years = range(min(by_year), max(by_year) + 1) if by_year else [int(segment.years[0])]
    rows = [by_year.get(year, {"accident_year": year}) for year in years]
    for each in rows:
        for period, key in enumerate(keys):
            if isinstance(cell := each.get(key), Cell):
                each[key] = cell._replace(
                    formula=live.link_ratio(each["accident_year"] - int(segment.years[0]), period)
                )
    basis = f"Selected: {factor_basis(pattern) or 'none'}. The tail starts at {ages[-1]} months."
    step = ages[1] - ages[0] if len(ages) > 1 else 12
    return Exhibit(
        f"{name} link ratios",
        source,
        [
            *triangle_columns(ages[:-1], Format.FACTOR, link_ratios=True, step=step),
            Column("tail", "Tail", Format.FACTOR),
        ],
        rows,
        note=f"{note} {_BLANKING}",
        remark=" ".join([basis, *adjustments_of(live.review, live.measure)]),
        footer=footer,
        name=live.ratios,
    )


def _averages(live: PatternFormulas, name: str, source: str) -> Exhibit:
    totals = with_each_average(live.review, live.measure)
    selected = totals.pop("selected")
    rows = [
        {"average": average_name(key), "ultimate": total, "difference": total - selected}
        for key, total in totals.items()
    ]
    return Exhibit(
        f"{name} selections against the averages",
        source,
        [
            Column("average", "Average"),
            Column("ultimate", "Ultimate", Format.AMOUNT),
            Column("difference", "Less selected", Format.AMOUNT),
        ],
        rows,
        note="Total ultimate by development, with each average in place of the selected link ratios, and "
        "the same tail.",
        footer=[{"average": SELECTED, "ultimate": selected}],
        chart=Chart("average", [Series("Less selected", "difference", "bars")], Format.AMOUNT, horizontal=True),
        sheet=f"{name} against averages",
    )


def _tails(live: PatternFormulas, name: str, source: str) -> Exhibit:
    tail, basis = float(live.pattern.tail), live.review.tail_basis(live.measure)
    rows = [
        {
            "method": tail_name(method),
            "tail": each.tail,
            "r_squared": each.r_squared,
            "reason": " ".join(filter(None, [_EXPLAINED.get(method), _weighing(each), each.reason])),
            "flagged": each.status == "flagged",
            "selected": method == basis,
        }
        for method, each in live.review.tail_indications[live.measure].items()
    ]
    return Exhibit(
        f"{name} tail indications",
        source,
        [
            Column("method", "Method", marks=(Mark("selected", "*", "The method selected."),)),
            Column("tail", "Tail", Format.FACTOR, strong=True),
            Column("r_squared", "R squared", Format.FACTOR),
            Column("reason", "Remark", Format.PROSE),
        ],
        rows,
        note="Curves are fitted to the selected link ratios. No development past the last age has been seen, so these "
        "are estimates that the triangle cannot test.",
        remark=f"Tails start at {live.review.segment.age_months[-1]} months.",
        footer=[{"method": SELECTED, "tail": tail, "reason": tail_name(basis)}],
        chart=Chart(
            "method",
            [Series("Tail; hollow if flagged", "tail", "dots", hollow="flagged")],
            references=[Reference(SELECTED, tail, "orange")],
            horizontal=True,
        ),
    )


def _weighing(indication: Indication) -> str:
    weight, scaled, own = (indication.parameters.get(name) for name in ("industry_weight", "scaled_tail", "own_tail"))
    if weight is None or scaled is None:
        return ""
    rest = f", and the rest on its own, {own:.3f}" if own is not None and weight < 1 else ""
    return f"{weight:.0%} of the weight is on the industry's tail scaled to this book, {scaled:.3f}{rest}."
