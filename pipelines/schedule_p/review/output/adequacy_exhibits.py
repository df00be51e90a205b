"""The summary that a review opens with where reserves are carried, and the working behind it."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from schedule_p.layout.formats import Format
from schedule_p.layout.formulas import Formula, Ref, Term
from schedule_p.layout.model import Cell, Column, Exhibit, KeyFigure, Row, Section, amount_column, column_total
from schedule_p.lines import SUMMARY
from schedule_p.methods.reserving import reserves
from schedule_p.methods.reserving.methods import FOUR, Kind, Method
from schedule_p.methods.triangles.measures import RECORDED
from schedule_p.review.analysis.adequacy import Adequacy, Beyond, Tested
from schedule_p.review.analysis.results import TOTAL, plain
from schedule_p.review.analysis.whole_book import Part, Review
from schedule_p.review.output import adequacy_wording as wording
from schedule_p.review.output.estimate_exhibits import METHODS, YEAR
from schedule_p.review.output.estimate_formulas import EstimateFormulas, figure
from schedule_p.review.output.pattern_formulas import SELECTED
from schedule_p.review.statement import Statement

_SUMMARY, _BEYOND, _INDEPENDENT, _TAIL = "adequacy", "beyond the triangles", "independent", "Tail"


def _same(value: float | None, cell: Ref) -> Cell:
    return Cell(value, formula=Formula("{cell}", cell=cell))


def adequacy_section(review: Review, adequacy: Adequacy, warnings: str) -> Section:
    total, show = adequacy.total, Format.AMOUNT.show
    blocks = [_carried_against_estimate(review, adequacy)]
    if adequacy.items:
        blocks.append(_reconciliation(adequacy))
    if review.statement and (ratios := wording.iris_ratios(review.statement)):
        blocks.append(_ratios(ratios, review.statement))
    share = adequacy.share_of_surplus(total.difference)
    figures = [
        KeyFigure("Carried unpaid", show(total.carried), f"{total.verdict} the reasonable range"),
        KeyFigure("Independent estimate", show(total.independent), f"range {show(total.low)} to {show(total.high)}"),
        KeyFigure(
            "Carried less independent", show(total.difference), "" if share is None else f"{share:.1%} of surplus"
        ),
        KeyFigure("Recommended estimate", show(total.recommended), "the better forecast"),
    ]
    intro = " ".join([*wording.conclusion(adequacy), warnings]).strip()
    return Section(wording.TITLE, blocks, intro=intro, figures=figures)


def _carried_against_estimate(review: Review, adequacy: Adequacy) -> Exhibit:
    def row(each: Tested, place: int | None) -> Row:
        cells: dict[str, Any] = {"name": each.name}
        for key, of_segment in {"carried": "carried_unpaid", "recommended": "unpaid", "independent": None}.items():
            if place is None:
                cells[key] = column_total(key, getattr(each, key))
            elif of_segment:
                cells[key] = _same(getattr(each, key), figure(place, of_segment, TOTAL))
            else:
                cells[key] = _same(each.independent, Ref("unpaid", TOTAL, (place, _INDEPENDENT)))
        for end in ("low", "high"):
            margin = getattr(each, end) - each.independent
            cells[end] = Cell(getattr(each, end), formula=Formula("{independent}+{margin}", margin=margin))
        verdict = 'IF({carried}<{low}-0.5,"below",IF({carried}>{high}+0.5,"above","within"))'
        cells["verdict"] = Cell(each.verdict.value, formula=Formula(verdict))
        cells["difference"] = Cell(each.difference, formula=Formula("{carried}-{independent}"))
        if adequacy.surplus:
            formula = Formula("{difference}/{surplus}", surplus=adequacy.surplus)
            cells["share"] = Cell(adequacy.share_of_surplus(each.difference), formula=formula)
        return cells

    columns = [
        Column("name", "Segment"),
        amount_column("carried", "Carried", strong=True),
        amount_column("independent", "Estimate", "Independent", strong=True),
        amount_column("low", "Low", "Range"),
        amount_column("high", "High", "Range"),
        Column("verdict", "Carried is", strong=True),
        amount_column("difference", "Amount", "Difference"),
    ]
    if adequacy.surplus:
        columns.append(Column("share", "Of surplus", Format.PERCENT, group="Difference"))
    columns.append(amount_column("recommended", "Estimate", "Recommended"))
    surplus = f" Surplus is {adequacy.surplus:,.0f}." if adequacy.surplus else ""
    scope = ""
    if review.statement and not adequacy.items:
        segments = [review.parts[place].review.segment for place in adequacy.tested]
        years = np.concatenate([each.years[each.has_losses] for each in segments])
        scope = (
            f" Carried is net loss and DCC on the accident years {years.min()} to {years.max()}. Earlier years and "
            "adjusting expense are not in it."
        )
    return Exhibit(
        "Carried against the independent estimate",
        review.book.source,
        columns,
        [row(each, place) for place, each in adequacy.tested.items()],
        note=" ".join([*wording.limits_of_test(adequacy), wording.WHICH_IS_WHICH]),
        remark="The range is where other reasonable assumptions put the estimate, and is at least the middle half "
        f"of outcomes. The difference is carried less the independent estimate.{scope}{surplus}",
        footer=[row(adequacy.total, None)],
        sheet="Adequacy",
        name=_SUMMARY,
    )


def _reconciliation(adequacy: Adequacy) -> Exhibit:
    rows: list[Row] = []
    for each in adequacy.items:
        cells: dict[str, Any] = {key: plain(getattr(each, key)) for key in ("gross", "ceded", "net", "estimate")}
        if each.key == "years":
            cells["estimate"] = _same(each.estimate, Ref("independent", TOTAL, _SUMMARY))
        elif cells["estimate"] is not None:
            cells["estimate"] = _same(each.estimate, Ref(f"{each.key}_estimate", TOTAL, _BEYOND))
        if np.isfinite(each.estimate):
            cells["difference"] = Cell(each.net - each.estimate, formula=Formula("{net}-{estimate}"))
        rows.append({"item": each.name, **cells})

    assert adequacy.statement_unpaid is not None
    footer: dict[str, Any] = {"item": "Part 1, column 24", "net": column_total("net", adequacy.statement_unpaid)}
    for key in ("gross", "ceded"):
        amounts = [getattr(each, key) for each in adequacy.items]
        footer[key] = None if np.isnan(amounts).all() else column_total(key, float(np.nansum(amounts)))
    footer["estimate"] = Cell(adequacy.statement_estimate, formula=Formula("{net}-{difference}"))
    footer["difference"] = column_total("difference", adequacy.statement_unpaid - adequacy.statement_estimate)
    columns = [
        Column("item", "Unpaid"),
        amount_column("gross", "Gross", "Carried"),
        amount_column("ceded", "Ceded", "Carried"),
        amount_column("net", "Net", "Carried", strong=True),
        amount_column("estimate", "Estimate, net", "Independent"),
        amount_column("difference", "Difference"),
    ]
    return Exhibit(
        "Reconciled to the statement",
        "part_1 and prior_rows of the warehouse",
        columns,
        rows,
        remark=wording.reconciled(adequacy),
        footer=[footer],
        sheet="Reconciliation",
    )


def _ratios(ratios: list[wording.Ratio], statement: Statement) -> Exhibit:
    columns = [Column("name", "Whole company"), amount_column("amount", "Amount")]
    if any(each.printed is not None for each in ratios):
        columns.append(amount_column("printed", "As printed"))
    if any(each.ratio is not None for each in ratios):
        columns += [
            Column("ratio", "Ratio", Format.PERCENT, strong=True),
            Column("limit", "Unusual from", Format.PERCENT),
            Column("standing", "Result"),
        ]
    rows = [each._asdict() | {"name": f"{each.number}. {each.name}", "standing": each.standing} for each in ratios]
    return Exhibit(
        "IRIS reserve ratios",
        "statement_development and reserve_ratios of the warehouse",
        columns,
        rows,
        note=wording.iris_sources(ratios, statement),
        remark=wording.tie(ratios, statement),
    )


def development_exhibit(statement: Statement) -> Exhibit:
    rows = [
        {"line": "Whole company" if line == SUMMARY else line, "one": one, "two": two}
        for line, (one, two) in sorted(statement.development.items(), key=lambda each: (each[0] == SUMMARY, each[0]))
    ]
    return Exhibit(
        "Development of carried reserves",
        "statement_development of the warehouse",
        [Column("line", "Line"), amount_column("one", "One year"), amount_column("two", "Two years")],
        rows,
        note=f"The change in carried incurred on earlier accident years. {wording.development_basis(statement)}",
        missing="The warehouse has no such figures for this statement. Run schedule-p run again.",
    )


def beyond_exhibit(adequacy: Adequacy) -> Exhibit:
    """The working for the Prior row and for adjusting expense."""

    def row(each: Beyond) -> Row:
        has_prior = np.isfinite(each.prior_estimate)
        prior = Cell(float(np.nan_to_num(each.stated.prior.net)))
        adjusting = Cell(float(np.nan_to_num(each.stated.adjusting.net)))
        if has_prior:
            prior = Cell(each.prior_estimate, formula=Formula("{prior_case}*{cost}"))
        if np.isfinite(each.adjusting_estimate):
            text = "{ratio}*MAX({unpaid}-MIN(MAX({case},0),MAX({unpaid},0))/2,0)"
            text += "+{ratio}*MAX({prior_estimate},0)/2" if has_prior else ""
            adjusting = Cell(each.adjusting_estimate, formula=Formula(text))
        return {
            "line": each.line,
            "prior_case": plain(each.prior_case_reserves),
            "cost": Cell(plain(each.disposal_cost), is_input=bool(has_prior)),
            "prior_estimate": prior,
            "ratio": Cell(plain(each.adjusting_ratio), is_input=bool(np.isfinite(each.adjusting_ratio))),
            "unpaid": _same(each.unpaid, Ref("independent", each.line, _SUMMARY)),
            "case": each.case_reserves,
            "adjusting_estimate": adjusting,
        }

    rows = [row(each) for each in adequacy.beyond]
    totals = {
        key: column_total(key, sum(each[key].value for each in rows))
        for key in ("prior_estimate", "adjusting_estimate")
    }
    prior, adjusting = "Prior row", "Adjusting and other expense"
    return Exhibit(
        "Prior row and adjusting expense",
        "part_1 and prior_rows of the warehouse",
        [
            Column("line", "Line"),
            amount_column("prior_case", "Case reserves", prior),
            Column("cost", "Cost of closing a dollar", Format.FACTOR, group=prior),
            amount_column("prior_estimate", "Estimate", prior, strong=True),
            Column("ratio", "Paid to paid", Format.PERCENT, group=adjusting),
            amount_column("unpaid", "Independent unpaid", adjusting),
            amount_column("case", "Case reserves", adjusting),
            amount_column("adjusting_estimate", "Estimate", adjusting, strong=True),
        ],
        rows,
        note="The cost of closing is the Prior row's last five years of payments over the fall in its case reserves, "
        "or 1 where that says nothing. It allows little for claims not yet reported. Adjusting expense is its ratio to "
        "paid losses, on all of IBNR and on half of the known claims. Where a figure is lacking, carried stands in.",
        footer=[{"line": TOTAL, **totals}],
        name=_BEYOND,
    )


def independent_exhibit(part: Part, live: EstimateFormulas, source: str) -> Exhibit:
    """The segment's own link ratios with the independent tails, so the formulas start from its factors to ultimate."""
    assert part.independent
    loss, scope = part.independent.review.loss, live.scope
    measures = [measure for measure in RECORDED if measure in loss.patterns and loss.patterns[measure].is_known]
    rows = [_independent_year(part, live, measures, int(row)) for row in np.flatnonzero(loss.books.has_losses)]
    total = part.independent.results.total
    sums = {key: column_total(key, total[key]) for key in (*FOUR, "ultimate", "unpaid") if total[key] is not None}
    tails = {measure: Cell(float(loss.patterns[measure].tail), is_input=bool(live.review)) for measure in measures}
    columns = [
        YEAR,
        *(Column(measure, measure.heading, Format.FACTOR, group="To ultimate") for measure in measures),
        amount_column("basis_losses", "Losses", "Cape Cod"),
        amount_column("used_premium", "Premium used up", "Cape Cod"),
        Column("expected_ratio", "Expected loss ratio", Format.PERCENT),
        *(column for column in METHODS if column.key in FOUR),
        amount_column("ultimate", "Ultimate"),
        amount_column("unpaid", "Unpaid", strong=True),
    ]
    return Exhibit(
        "Independent estimate",
        source,
        columns,
        rows,
        note="The same method and link ratios, without the carried triangle: the carried methods are left out, and the "
        "tails take no account of booked reserves.",
        footer=[
            {"accident_year": TOTAL, **sums},
            {"accident_year": _TAIL, **{str(measure): tail for measure, tail in tails.items()}},
        ],
        name=(scope, _INDEPENDENT),
    )


def _independent_year(part: Part, live: EstimateFormulas, measures: list[Any], row: int) -> Row:
    assert part.independent
    loss, scope = part.independent.review.loss, live.scope
    books, rule, year = loss.books, loss.selections.rule, int(loss.books.years[row])
    values: dict[Hashable, float] = {measure: loss.at[measure].to_ultimate[row] for measure in measures}
    values |= {method: loss.methods[method][row] for method in FOUR}
    values |= {"expected_ratio": loss.expected_ratio[row], "ultimate": loss.ultimate[row]}
    values["unpaid"] = loss.ultimate[row] - loss.paid[row]

    def own(key: str) -> Ref:
        return figure(scope, key, year)

    formulas: dict[Hashable, Formula] = {"unpaid": Formula("{ultimate}-{latest}", latest=own("paid"))}
    for measure in measures:
        if live.review and not books.diagonal and np.isfinite(loss.at[measure].losses[row]):
            formulas[measure] = Formula(
                "{factor}*{tail}/{selected}",
                factor=live.assumption(measure, year),
                tail=Ref(measure, _TAIL),
                selected=live.patterns[measure].footer(SELECTED, books.ages - 1),
            )
        basis = loss.loss_ratio_basis[measure]
        if np.isfinite(basis[row] + loss.at[measure].to_ultimate[row]) and books.premium[row] > 0:
            values |= {"basis_losses": basis[row], "used_premium": books.premium[row] / values[measure]}
            formulas["used_premium"] = Formula("{premium}/{factor}", premium=own("premium"), factor=Ref(measure))
            at = loss.at[measure]._replace(losses=basis)
            cape_cod = reserves.nearby_loss_ratio(at, books.premium, rule.loss_ratio_decay)[row]
            # A ratio that was selected, or trended, is a stored figure.
            if live.review and np.isclose(cape_cod, loss.expected_ratio[row], rtol=1e-12):
                formulas["expected_ratio"] = live.expected_ratio(year)
    for method in FOUR:
        terms: dict[str, Term] = {"losses": own(str(method.measure)), "factor": Ref(str(method.measure))}
        formulas[method] = Formula("{losses}*{factor}", **terms)
        if method.kind is Kind.BORNHUETTER_FERGUSON:
            formulas[method] = Formula(
                "{losses}+{premium}*{expected_ratio}*(1-1/{factor})", premium=own("premium"), **terms
            )
    counted = [own("paid") if m is Method.PAID_TO_DATE else Ref(m) for m, counts in loss.counts.items() if counts[row]]
    if loss.by_default[row]:
        formulas["ultimate"] = Formula("MEDIAN({cells})" if rule.takes_median else "AVERAGE({cells})", cells=counted)
    cells = {
        key: Cell(float(value), formula=formulas.get(key) if live.review else None)
        for key, value in values.items()
        if np.isfinite(value)
    }
    return {"accident_year": year, **cells}  # type: ignore[dict-item]
