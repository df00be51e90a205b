"""A study's conclusions in words, which the terminal, the report and `study` all print."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import Self

import duckdb

from schedule_p.layout.model import Row
from schedule_p.report.factors import RISKS, factors_of, records
from schedule_p.report.wording import counted, listed, percentile, sentences, span

# Measured on the pinned public data, with and without `[public] as_published`. A test holds the figures to that.
MEDICAL_SPLIT = (
    "Splitting medical liability at 2000 (our inference) drops its 132 reserve points for 2000 to 2003, which hold "
    "two of its three worst years, so rely on neither the F1 nor the F2 reserve factor. Unsplit, by [public] "
    "as_published = true, the default study gives +0.039, and not F2's -0.052."
)
_BASES = {"loss_lae": "loss and all adjustment expense", "loss_dcc": "loss and defense expense"}
# What `conclusions_of` reads.
TABLES = (
    "backtest_verdicts",
    "charge_impact",
    "data_findings",
    "factor_charges",
    "premium_risk_factors",
    "published_factors",
    "reserve_risk_factors",
    "source_files",
    "studies",
)


@dataclass(frozen=True)
class Impact:
    """The change in one risk's total charge. With a `refusal`, the factors are on different bases and there is none."""

    risk: str
    companies: int
    change: float | None
    indicated_change: float | None
    low: float | None
    high: float | None
    largest_company: str
    largest_share: float | None
    capped: bool
    refusal: str | None

    @classmethod
    def of(cls, total: Row) -> Self:
        """From the total row of `charge_impact`."""
        same = ("risk", "companies", "change", "indicated_change", "largest_company", "largest_share", "capped")
        return cls(
            **{name: total[name] for name in same},
            low=total["change_low"],
            high=total["change_high"],
            refusal=total["warning"],
        )

    def sentence(self) -> str:
        if self.refusal:
            return f"No impact is given. {self.refusal}"
        if self.change is None:
            return "No impact is given, because no company has a charge to start from."
        move = f"Charges move by {self.change:+z.0%}"
        if self.capped and self.indicated_change is not None:
            move = f"Charges move by {self.indicated_change:+z.0%} as indicated, and by {self.change:+z.0%} as capped"
        if self.low is not None and self.high is not None:
            move += f" ({self.low:+z.0%} to {self.high:+z.0%} across the factors' intervals)"
        return f"{move}. Company {self.largest_company} has {self.largest_share:.0%} of the charges."


def backtest_sentence(verdicts: Sequence[Row]) -> str:
    """From the rows of `backtest_verdicts` for one study, risk and lob."""
    methods = {row["method"]: row for row in verdicts}
    if not (study := methods.get("study")):
        return "There are too few statement years for a back-test."
    text = f"Exceeded {study['exceeded_share']:.1%} of the time"
    tested = f"on {counted(study['tested_points'], 'point')} of {span(study['first_year'], study['last_year'])}"
    if study["share_low"] is None:
        text += f" against {study['expected_share']:.1%} expected, {tested}: too few years for a verdict."
    else:
        judged = "consistent with" if study["verdict"] == "as expected" else f"{study['verdict']} for"
        text += f" ({study['share_low']:.1%} to {study['share_high']:.1%}), {tested}: "
        text += f"{judged} {study['expected_share']:.1%}."
    # The current method is a fixed percentile. At any other it would lose for that reason alone.
    if (current := methods.get("current")) and current["expected_share"] == study["expected_share"]:
        text += (
            f" Current method, same points: {current['exceeded_share']:.1%}. Pinball loss {study['pinball_loss']:.4f} "
            f"against its {current['pinball_loss']:.4f}: {study['against_current']}."
        )
    return text


@dataclass(frozen=True)
class Conclusions:
    """One study's. `factors` has a row for each risk and lob; `impact` and `backtest` have a sentence for each risk."""

    factors: list[Row]
    basis: str
    impact: dict[str, str]
    backtest: dict[str, str]
    cautions: list[str]


def conclusions_of(
    db: duckdb.DuckDBPyConnection, study: str, absent: Collection[str], *, is_industry: bool
) -> Conclusions:
    """`absent` are the tables that the warehouse was built without. Only an industry has an impact."""

    def of_study(table: str) -> Sequence[Row]:
        return [] if table in absent else records(db, f"from {table} where study = ?", [study])

    charges = {(row["risk"], row["lob"]): row for row in of_study("factor_charges")}
    own = [row for row in factors_of(db, study) if row["factor"] is not None]
    factors: list[Row] = [{**charges.get((row["risk"], row["lob"]), {}), **row} for row in own]
    totals = [row for row in of_study("charge_impact") if row["breakdown"] == "total" and is_industry]
    verdicts = of_study("backtest_verdicts")
    overall = {risk: [row for row in verdicts if (row["risk"], row["lob"]) == (risk, "all")] for risk in RISKS}
    return Conclusions(
        factors,
        _basis(of_study("studies")[0], factors),
        {row["risk"]: Impact.of(row).sentence() for row in sorted(totals, key=lambda row: row["risk"])},
        {risk: backtest_sentence(found) for risk, found in overall.items() if found},
        list(_cautions(db, factors, verdicts)),
    )


def _basis(study: Row, factors: Sequence[Row]) -> str:
    premium = [row for row in factors if row["risk"] == "premium"]
    parts = [f"the {percentile(study['percentile'])}, with loss ratios of {_BASES[study['loss_basis']]}"]
    if any(row["expense_load"] for row in premium):
        parts.append("plus your expense load")
    if study["catastrophes"]:
        parts.append("without catastrophes")
    if study["develop_immature_years"]:
        parts.append("developed to ten years")
    if premium:
        years = span(min(row["first_year"] for row in premium), max(row["last_year"] for row in premium))
        parts.append(f"accident years {years}")
    return ", ".join(parts)


def _named(rows: Sequence[Row]) -> str:
    """Such as "premium F1; reserve F1 and R"."""
    lobs = {risk: [row["lob"] for row in rows if row["risk"] == risk] for risk in RISKS}
    return "; ".join(f"{risk} {listed(names)}" for risk, names in lobs.items() if names)


def _cautions(db: duckdb.DuckDBPyConnection, factors: Sequence[Row], verdicts: Sequence[Row]) -> Iterator[str]:
    if fragile := [row for row in factors if row["fragile"]]:
        yield f"{counted(len(fragile), 'factor is', 'factors are')} fragile: {_named(fragile)}."
    if few := [row for row in factors if row["few_points"] and not row["fragile"]]:
        yield f"There are too few points beyond the percentile for {_named(few)}."
    by_lob = [row for row in verdicts if row["method"] == "study" and row["lob"] != "all"]
    if failed := [row for row in by_lob if row["verdict"] == "too often"]:
        yield sentences(f"the back-test finds these exceeded too often: {_named(failed)}")
    if any(row["split"] for row in factors):
        yield MEDICAL_SPLIT
    if factors and db.execute("from source_files where layout = 'cas'").fetchall():
        yield (
            "The public data is not for setting capital: it has survivors only, no adjusting-and-other expense, and no "
            "development past 120 months."
        )
