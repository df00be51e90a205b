"""A review as JSON, for scripts and for a later review to compare with."""

from dataclasses import asdict
from typing import Any

import numpy as np

import schedule_p
from schedule_p.methods.triangles.link_ratios import Floats
from schedule_p.review.analysis.adequacy import Adequacy, Tested, adequacy_of
from schedule_p.review.analysis.diagnostics import diagnostics_of
from schedule_p.review.analysis.outcomes import SHOWN, Outcomes
from schedule_p.review.analysis.results import Results, plain, selections_of
from schedule_p.review.analysis.sensitivity import by_accounting_date
from schedule_p.review.analysis.whole_book import Part, Review
from schedule_p.review.output.adequacy_wording import iris_ratios
from schedule_p.review.output.payment_exhibits import payments_json

_TOTALS = ("paid", "reported", "ultimate", "ibnr", "unpaid", "from_tails", "carried_unpaid", "alae_unpaid")


def review_json(review: Review) -> dict[str, Any]:
    book, year = review.book, review.book.valuation_year
    total = review.total and _totals(review.total, review.outcomes) | {"partial": review.is_partial}
    total = total and total | payments_json(review.payments, review.discount)

    def segment(part: Part) -> dict[str, Any]:
        return _segment(part) | payments_json(part.payments(book.valuation), review.discount)

    passed_over = [f"Passed over {each}." for each in book.reading.passed_over]
    return {
        "version": schedule_p.__version__,
        "name": book.name,
        "source": book.source,
        "sha256": book.sha256,
        "valuation": {"year": year, "months": book.valuation - 12 * year, "date": book.date_of(book.valuation)},
        "adequacy": (found := adequacy_of(review)) and _adequacy(review, found),
        "discount_rate": review.discount,
        "reading": asdict(book.reading),
        "segments": [segment(part) for part in review.parts],
        "left_out": book.left_out,
        "total": total,
        "combined": review.combined and segment(review.combined),
        "notes": [*(f"{lead}: {text}" for lead, text in (*review.alerts, *review.notes)), *passed_over],
    }


def _adequacy(review: Review, adequacy: Adequacy) -> dict[str, Any]:
    development = review.statement.development if review.statement else {}

    def tested(each: Tested) -> dict[str, Any]:
        return {
            "carried": each.carried,
            "independent_unpaid": each.independent,
            "reasonable_range": [each.low, each.high],
            "verdict": each.verdict.value,
            "difference": each.difference,
            "difference_to_surplus": adequacy.share_of_surplus(each.difference),
            "recommended_unpaid": each.recommended,
        }

    def segment(each: Tested) -> dict[str, Any]:
        one, two = development.get(each.name, (None, None))
        more = {"one_year_development": one, "two_year_development": two, "weaknesses": list(each.weaknesses)}
        return {"name": each.name, **tested(each), **more}

    items = [
        {"item": each.key, **{key: plain(getattr(each, key)) for key in ("gross", "ceded", "net", "estimate")}}
        for each in adequacy.items
    ]
    return tested(adequacy.total) | {
        "statement_unpaid": adequacy.statement_unpaid,
        "statement_estimate": adequacy.statement_estimate if items else None,
        "surplus": adequacy.surplus,
        "segments": [segment(each) for each in adequacy.tested.values()],
        "untested": adequacy.untested,
        "reconciliation": items,
        "iris_ratios": [each._asdict() for each in iris_ratios(review.statement)] if review.statement else [],
    }


def _totals(results: Results, outcomes: Outcomes | None) -> dict[str, Any]:
    total = results.total
    return {name: total[name] for name in _TOTALS} | {
        "unpaid_percentiles": outcomes and _percentiles(outcomes.total),
        "range_basis": outcomes and outcomes.basis,
    }


def _percentiles(percentiles: Floats) -> dict[str, float | None]:
    return {str(percentile): plain(percentiles[percentile - 1]) for percentile in SHOWN}


def _segment(part: Part) -> dict[str, Any]:
    review, outcomes = part.review, part.outcomes
    found, diagnostics, loss = selections_of(review), diagnostics_of(review), review.loss
    for year, row in zip(found["years"], np.flatnonzero(review.segment.has_losses), strict=True):
        weights = {
            name: weight[row]
            for name, weight in loss.weights.items()
            if weight[row] and np.isfinite(loss.methods[name][row])
        }
        year |= {
            "methods": {name: plain(each[row]) for name, each in loss.methods.items()},
            "expected_loss_ratio": plain(loss.expected_ratio[row]),
            "weights": {name: float(weight / sum(weights.values())) for name, weight in weights.items()},
            "unpaid_percentiles": outcomes and _percentiles(outcomes.by_year[year["accident_year"]]),
            "diagnostics": {
                name: value for name, each in diagnostics.items() if (value := plain(each[row])) is not None
            },
        }
    unpaid, comparison = part.results.total["unpaid"], part.comparison
    blends = {m: pattern.blend for m, pattern in review.patterns.items() if pattern.blend}
    return {
        **found,
        **_totals(part.results, outcomes),
        "line": review.segment.line,
        "peers": list(review.industry.peers) if review.industry and review.industry.peers else None,
        "method": loss.selections.rule.name,
        "own_weights": {measure: blend.own_weight.tolist() for measure, blend in blends.items()},
        "own_link_ratios": {measure: list(map(plain, blend.own)) for measure, blend in blends.items()},
        "industry_link_ratios": {m: list(map(plain, review.patterns[m].industry)) for m in blends},
        "reasonable_range": [unpaid + change for change in part.tested()] if unpaid is not None else None,
        "standard_errors": {f"{name}_{m}": plain(each.standard_error) for (name, m), each in part.standard.items()},
        "checks": part.findings.rows,
        "accounting_date_unpaid": by_accounting_date(review),
        "change": comparison
        and {"since": comparison.since} | {name: plain(comparison.total(name)) for name in comparison.amounts},
    }
