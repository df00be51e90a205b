"""What the report and the workbook hold, in order."""

from dataclasses import replace
from functools import lru_cache
from pathlib import Path

from schedule_p.layout.formats import Format
from schedule_p.layout.model import Document, Exhibit, KeyFigure, Notes, Row, Section
from schedule_p.methods.triangles.measures import RECORDED
from schedule_p.report import basis, findings, headlines, opening, reliability, wording
from schedule_p.report.calibration import calibration_exhibits
from schedule_p.report.capital import capital_exhibits
from schedule_p.report.company_factors import company_factors_section
from schedule_p.report.conclusions import MEDICAL_SPLIT
from schedule_p.report.development import development_exhibits
from schedule_p.report.limits import limits
from schedule_p.report.published import Published
from schedule_p.report.range_scores import range_scores
from schedule_p.report.reserve_estimates import indications, reserve_backtest
from schedule_p.report.reserves import reserve_exhibits
from schedule_p.report.sensitivity import sensitivity_exhibits
from schedule_p.report.tail_exhibits import ALL_LINES, tail_backtest, tail_exhibits
from schedule_p.warehouse.subjects import absence_notice

_BY_LINE, _OVERALL = "By line", "Overall"
_INTRO = (
    "Premium and reserve risk factors for risk-based capital (RBC), with the filters of Report 6 of the Casualty "
    "Actuarial Society's (CAS) RBC working party, and industry tail factors."
)


def document_of(database: Path) -> Document:
    """A run writes the page and then the workbook from one file, which is read once."""
    status = database.stat()
    return _document(database.resolve(), (status.st_ino, status.st_size, status.st_mtime_ns))


@lru_cache(maxsize=1)
def _document(database: Path, version: tuple[int, ...]) -> Document:
    data = Published(database)
    run = data.row("runs")
    results: list[Exhibit | Notes] = [
        opening.conclusions(data),
        opening.both_risks(data),
        headlines.factors(data),
        headlines.reserve_factors(data),
        headlines.tails(data),
    ]
    sections = [
        Section(
            "Summary",
            [*results, limits(data), findings.findings_by_check(data), findings.findings_listed(data)],
            intro=wording.sentences(data.coverage.notice, absence_notice(data.subjects), _INTRO),
        ),
        *(_lob_section(data, lob) for lob in data.lobs),
        *(
            Section("Schedule P Summary", _line_exhibits(data, line), code="All", part=_BY_LINE)
            for line in data.lines_of(None)
        ),
        Section(
            "Sensitivity and back-tests",
            [
                reliability.backtest_verdicts(data),
                *reliability.by_attribute(data),
                *sensitivity_exhibits(data),
                tail_backtest(data, ALL_LINES),
                reserve_backtest(data),
                range_scores(data),
            ],
            part=_OVERALL,
        ),
        Section("Companies' charges", capital_exhibits(data), part=_OVERALL),
        company_factors_section(data, _OVERALL),
        Section("Studies and pools", [basis.studies_compared(data), *basis.pools(data)], part=_OVERALL),
        Section(
            "Settings and sources", [*basis.settings(data), basis.sources(data), basis.credit(data)], part=_OVERALL
        ),
    ]
    return Document(
        "Schedule P underwriting risk and tail benchmarks",
        _without_absent_tables(sections, data),
        facts=_facts(data),
        footer=f"Run {run['run_id']} of schedule-p {run['version']}, {run['finished_at']:%Y-%m-%d %H:%M} UTC. Amounts "
        "are in thousands of dollars, net of reinsurance. Each exhibit names the published table that it comes from. "
        + (basis.CAS_CREDIT if data.has_cas_data else ""),
    )


def _without_absent_tables(sections: list[Section], data: Published) -> list[Section]:
    def is_kept(block: Exhibit | Notes) -> bool:
        return isinstance(block, Notes) or bool(block.rows) or not data.lacks_a_table_of(block.source)

    kept = (replace(section, blocks=list(filter(is_kept, section.blocks))) for section in sections)
    return [section for section in kept if section.blocks]


def _facts(data: Published) -> list[tuple[str, str]]:
    filed, run, study = data.row("companies"), data.row("runs"), data.baseline
    years = filed if data.has_own_statements else data.row("accident_years")
    kinds = {"CAS Loss Reserve Database": data.has_cas_data, "Schedule P statements": data.has_own_statements}
    loaded = any(data.factor(lob).get("expense_load") for lob in data.lobs)
    return [
        ("Data", " and ".join(kind for kind, is_held in kinds.items() if is_held)),
        ("Companies", f"{filed['companies']:,}"),
        # The CAS database's statements are only derived from its year-ends.
        (
            "Statements" if data.has_own_statements else "Accident years",
            wording.span(years["first"], years["last"]) if years["first"] else "None",
        ),
        ("Study", f"baseline, as of {study['as_of_year']}" if study["as_of_year"] else "baseline"),
        ("Loss basis", wording.LOSS_BASES[study["loss_basis"]] + (", plus a load" if loaded else "")),
        ("Date", f"{run['finished_at']:%Y-%m-%d}"),
    ]


def _line_exhibits(data: Published, line: str) -> list[Exhibit]:
    return [
        *development_exhibits(data, line),
        *tail_exhibits(data, line),
        *reserve_exhibits(data, line),
        indications(data, line),
    ]


def _lob_section(data: Published, lob: str) -> Section:
    factor, lines = data.factor(lob), data.lines_of(lob)
    if factor.get("points"):
        years = wording.span(factor["first_accident_year"], factor["last_accident_year"])
        state = f"The factor rests on {wording.counted(factor['points'], 'data point')} from {years}"
        if factor["few_points"]:
            state += ", too few to rely on"
    else:
        state = f"There is no factor: {factor.get('reason', headlines.NOT_IN_STUDY)}"
    triangles = "There are no triangles or tails, which need Parts 2 to 4 of the statements"
    if data.lacks_a_table_of("industry_triangles"):
        triangles = ""
    elif lines:
        parts = wording.listed(f"{line} ({data.row('schedule_lines', line=line)['line_name']})" for line in lines)
        named = f"Triangles and tails are for Schedule P {'lines' if lines[1:] else 'line'} {parts}"
        triangles = "" if lines == [lob] else named
    return Section(
        data.row("published_factors", lob=lob)["name"],
        [*calibration_exhibits(data, lob), *(exhibit for line in lines for exhibit in _line_exhibits(data, line))],
        intro=wording.sentences(
            state, *_cautions(data, lob), wording.load_remark(factor), triangles, findings.findings_on_factor(data, lob)
        ),
        figures=_key_figures(data, lob),
        code=lob,
        part=_BY_LINE,
    )


def _cautions(data: Published, lob: str) -> list[str]:
    factors = {"premium": data.factor(lob), "reserve": data.reserve_factor(lob)}
    cautions = [
        f"The {risk} factor is fragile: {row['fragile_reason']}" for risk, row in factors.items() if row.get("fragile")
    ]
    return [*cautions, MEDICAL_SPLIT] if factors["reserve"].get("split") else cautions


def _factor_name(risk: str, factor: Row) -> str:
    return wording.with_doubt(f"{risk} risk factor", factor)


def _key_figures(data: Published, lob: str) -> list[KeyFigure]:
    factor, show = data.factor(lob), Format.FACTOR.show
    figures = []
    if factor.get("points"):
        interval = f"{headlines.interval_name(data)} {show(factor['prf_low'])} to {show(factor['prf_high'])}"
        figures += [
            KeyFigure(
                _factor_name("Premium", factor), show(factor["prf"]), interval if factor["prf_low"] else "No interval"
            ),
            KeyFigure(
                "Risk charge",
                Format.PERCENT.show(factor["risk_charge"]),
                f"Over a mean loss ratio of {show(factor['break_even_loss_ratio'])}",
            ),
        ]
    if (reserve := data.reserve_factor(lob)).get("points"):
        interval = f"{headlines.interval_name(data)} {show(reserve['rrf_low'])} to {show(reserve['rrf_high'])}"
        detail = "No interval" if reserve["rrf_low"] is None else interval
        figures.append(KeyFigure(_factor_name("Reserve", reserve), show(reserve["rrf"]), detail))
    for line in data.lines_of(lob):
        for measure in RECORDED:
            if (tail := data.row("benchmark_tails", line=line, measure=measure)).get("tail") is not None:
                detail = (
                    f"From {tail['age_months']} months, range {show(tail['tail_low'])} to {show(tail['tail_high'])}"
                )
                figures.append(
                    KeyFigure(
                        f"{measure.title()} tail" + ("" if line == lob else f", {line}"), show(tail["tail"]), detail
                    )
                )
    return figures
