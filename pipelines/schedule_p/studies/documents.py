"""What `study explain`, `study compare` and a bundle show, as documents. Each leads with its conclusion."""

from collections.abc import Sequence
from dataclasses import replace

from schedule_p.layout.formats import Format
from schedule_p.layout.model import Cell, Column, Document, Exhibit, KeyFigure, Notes, Section
from schedule_p.report import wording
from schedule_p.report.basis import CAS_CREDIT
from schedule_p.report.conclusions import MEDICAL_SPLIT, backtest_sentence
from schedule_p.report.factors import factors_of, records
from schedule_p.studies.compare import Comparison, Side, compare_sides
from schedule_p.studies.exhibits import ORDER_MATTERS, factor_exhibits, setting_text, step_name
from schedule_p.studies.explain import Explanation, explanation_of
from schedule_p.studies.factors import Row
from schedule_p.tables.walks import CURRENT_METHOD, RISKS, settings_of
from schedule_p.warehouse.coverage import read_coverage
from schedule_p.warehouse.workbench import Workbench

_show, _change = Format.FACTOR.show, Format.CHANGE.show
_MARKS = wording.FRAGILE, wording.SPLIT


def explanation_document(bench: Workbench, explained: Explanation) -> Document:
    factor = explained.factor
    title = f"{factor['lob']}, {factor['name']}: the {factor['risk']} risk factor of study {factor['study']}"
    return _document(bench, title, [_factor_section(bench, explained)])


def comparison_document(bench: Workbench, compared: Comparison) -> Document:
    title = f"Risk factors: from {compared.before.title} to {compared.after.title}"
    return _document(bench, title, _comparison_sections(bench, compared))


def study_document(bench: Workbench, study: str) -> Document:
    """The study beside the NAIC's factors, then each of its factors explained, then what it rests on."""
    naic = Side(str(bench.settings.capital.base_year), "naic")
    summary, *_ = _comparison_sections(bench, compare_sides(bench, naic, Side(study, "study", study)))
    factors = [_factor_section(bench, explanation_of(bench.db, factor)) for factor in factors_of(bench.db, study)]
    settings = Exhibit(
        "Settings",
        "runs",
        [Column("name", "Setting", Format.CODE), Column("value", "Value", Format.PROSE)],
        [
            {"name": name, "value": setting_text(value)}
            for name, value in settings_of(bench.settings.studies[study], plain=True).items()
        ],
    )
    sources = Exhibit(
        "Sources",
        "source_files",
        [
            Column("path", "File", Format.CODE),
            Column("row_count", "Rows", Format.AMOUNT),
            Column("sha256", "SHA-256", Format.CODE),
        ],
        records(bench.db, "from source_files order by path"),
    )
    basis = Section("Settings and sources", [settings, sources], part="Basis")
    return _document(bench, f"Risk factors: study {study}", [summary, *factors, basis])


def _document(bench: Workbench, title: str, sections: Sequence[Section]) -> Document:
    [run] = records(bench.db, "from runs order by run_id desc limit 1")
    [(has_cas_data,)] = bench.db.execute("select bool_or(layout = 'cas') from source_files").fetchall()
    if notice := read_coverage(bench.db).notice:
        sections = [replace(sections[0], intro=f"{notice} {sections[0].intro}"), *sections[1:]]
    return Document(
        title,
        sections,
        facts=[("Run", f"{run['run_id']} of schedule-p {run['version']}"), ("Date", f"{run['finished_at']:%Y-%m-%d}")],
        footer=wording.sentences(
            "Amounts are in thousands of dollars, net of reinsurance", CAS_CREDIT if has_cas_data else None
        ),
    )


def _factor_section(bench: Workbench, explained: Explanation) -> Section:
    factor = explained.factor
    figures = []
    if factor["factor"] is not None:
        name = wording.with_doubt("Factor", factor)
        figures.append(KeyFigure(name, _show(factor["factor"]), _interval(bench, factor)))
    if explained.safety:
        covered = f"{Format.PERCENT.show(explained.safety['share_of_points'])} of points"
        figures.append(KeyFigure("Volume covered", Format.PERCENT.show(explained.safety["share_of_volume"]), covered))
    return Section(
        factor["name"],
        [*factor_exhibits(explained, bench.settings.studies[factor["study"]]), _against_the_naic(explained)],
        intro=_conclusion(bench, explained),
        figures=figures,
        part=f"{factor['risk'].title()} risk",
    )


def _interval(bench: Workbench, factor: Row) -> str:
    if factor["low"] is None:
        return "no interval"
    return (
        f"{wording.percent(bench.settings.interval.level)} interval {_show(factor['low'])} to {_show(factor['high'])}"
    )


def _conclusion(bench: Workbench, explained: Explanation) -> str:
    factor = explained.factor
    if factor["factor"] is None:
        return wording.sentences(f"There is no factor: {factor['reason']}")
    ratios = "runoff ratio" if factor["risk"] == "reserve" else "loss ratio"
    return wording.sentences(
        f"The {factor['risk']} risk factor is {_show(factor['factor'])} ({_interval(bench, factor)}): the "
        f"{wording.percentile(factor['percentile'])} of {wording.counted(factor['points'], ratios)} from "
        f"{wording.counted(factor['entities'], 'entity', 'entities')}, in "
        f"{wording.span(factor['first_year'], factor['last_year'])}",
        f"It is fragile: {factor['fragile_reason']}" if factor["fragile"] else None,
        MEDICAL_SPLIT if factor["split"] else None,
        _largest_step(explained.walk),
        f"Back-test: {backtest_sentence(explained.backtest)}" if explained.backtest else None,
    )


def _largest_step(walk: Sequence[Row]) -> str | None:
    """None where the current method has no factor to start from."""
    start, *steps = walk
    if start["name"] != CURRENT_METHOD:
        return None
    largest = max(steps, key=lambda step: abs(step["change"] or 0))
    return (
        f"The current method gives {_show(start['factor'])}, and the largest step from there is "
        f'"{step_name(largest["name"])}", {_change(largest["change"])}'
    )


def _against_the_naic(explained: Explanation) -> Notes:
    title = "Impact in place of the NAIC's factor"
    if not (charges := explained.charges):
        return Notes(title, [("None.", "The line does not have both a factor and one of the NAIC's.")], "Impact")
    factors = wording.sentences(
        f"The NAIC's factor for {charges['naic_year']} is {_show(charges['naic_factor'])}",
        f"The limits of [capital] make the study's {_show(charges['limited_factor'])}" if charges["capped"] else None,
        explained.impact.sentence() if explained.impact else charges["warning"] or "No company is charged for the line",
    )
    return Notes(title, [(f"{explained.factor['lob']}, {explained.factor['risk']} risk.", factors)], "Impact")


def _comparison_sections(bench: Workbench, compared: Comparison) -> list[Section]:
    sections = [
        Section(
            "Factors and impact",
            [*(_factors(compared, risk) for risk in RISKS), _impact(bench, compared)],
            intro=_largest_moves(compared),
        )
    ]
    if {compared.before.kind, compared.after.kind} not in ({"study"}, {"study", "current"}):
        return sections
    blocks = [*(_walks(compared, risk) for risk in RISKS), _every_step(compared)]
    if compared.settings:
        columns = [Column("name", "Setting", Format.CODE)]
        columns += [Column(key, side.title, Format.PROSE) for key, side in _sides(compared).items()]
        rows = [row | {key: setting_text(row[key]) for key in _sides(compared)} for row in compared.settings]
        blocks.insert(0, Exhibit("Settings that differ", "runs", columns, rows))
    return [*sections, Section("Walk", blocks)]


def _sides(compared: Comparison) -> dict[str, Side]:
    return {"before": compared.before, "after": compared.after}


def _doubts(row: Row) -> dict[str, bool]:
    """Whether each mark is on either side's factor."""
    return {mark.key: bool(row[f"before_{mark.key}"] or row[f"after_{mark.key}"]) for mark in _MARKS}


def _largest_moves(compared: Comparison) -> str:
    texts = []
    for risk in RISKS:
        rows = [row for row in compared.factors if row["risk"] == risk and row["change"] is not None]
        if not rows:
            texts.append(f"No line has a {risk} risk factor on both sides")
        elif any(impact.refusal for impact in compared.impact if impact.risk == risk):
            texts.append(f"The {risk} risk factors are on different bases, so their differences are not like for like")
        elif not any(row["change"] for row in rows):
            texts.append(f"No {risk} risk factor moves")
        else:
            up, down = sum(row["change"] > 0 for row in rows), sum(row["change"] < 0 for row in rows)
            most = max(rows, key=lambda row: abs(row["change"]))
            texts.append(
                f"Of {wording.counted(len(rows), f'{risk} risk factor')}, {up} up and {down} down; "
                f"the largest move is {_change(most['change'])} ({wording.with_doubt(most['lob'], _doubts(most))})"
            )
    if "naic" in (compared.before.kind, compared.after.kind):
        texts.append("The NAIC's factors are model-transcribed, and a published factor has no walk to it")
    return wording.sentences(*texts)


def _factors(compared: Comparison, risk: str) -> Exhibit:
    rows = [row | {"code": row["lob"]} for row in compared.factors if row["risk"] == risk]
    capped = {key for key in _sides(compared) for row in rows if row[f"{key}_capped_factor"] is not None}
    columns, sources = list(wording.LINE), []
    for key, side in _sides(compared).items():
        marks = tuple(mark._replace(key=f"{key}_{mark.key}") for mark in _MARKS)
        columns.append(Column(key, side.title, Format.FACTOR, strong=True, marks=marks))
        if key in capped:
            columns.append(Column(f"{key}_capped_factor", "Capped", Format.FACTOR))
        if side.kind == "study":
            columns += [Column(f"{key}_{end}", end.title(), Format.FACTOR) for end in ("low", "high")]
        elif side.kind == "current":
            columns.append(Column(f"{key}_statement_year", "Statement", Format.YEAR))
            columns.append(Column(f"{key}_points", "Points", Format.AMOUNT))
        sources.append({"study": f"{risk}_risk_factors", "current": "factor_walk", "naic": "naic_factors"}[side.kind])
    kinds = {side.kind for side in _sides(compared).values()}
    return Exhibit(
        f"{risk.title()} risk factors",
        ", ".join(dict.fromkeys(sources)),
        [*columns, Column("change", "Change", Format.CHANGE)],
        rows,
        note=wording.sentences(
            "Low and high are the ends of a study's interval" if "study" in kinds else None,
            "Capped is the factor where max_change or charge_floor moves it. The change is in the indicated factor"
            if capped
            else None,
            "The current method is the NAIC's of 2007, on the latest statement in which some company passes its filters"
            if "current" in kinds
            else None,
        ),
        remark=MEDICAL_SPLIT if any(_doubts(row)["split"] for row in rows) else "",
        missing="Neither has a factor.",
    )


def _impact(bench: Workbench, compared: Comparison) -> Notes:
    items = [(f"{impact.risk.title()} risk.", impact.sentence()) for impact in compared.impact]
    if not items:
        return Notes("Impact on companies' charges", [("None.", "No company can be charged under both.")], "Impact")
    scope = "A line counts if both have a factor for it"
    for side in _sides(compared).values():
        if side.kind == "current" and any(bench.settings.studies[str(side.study)].expense_load.values()):
            scope += f". Here the current method's premium factors are given the expense load of study {side.study}"
    return Notes("Impact on companies' charges", [*items, ("Scope.", f"{scope}.")], "Impact")


def _walks(compared: Comparison, risk: str) -> Exhibit:
    """A column for each lob: its first factor, the change of each step, and its last factor."""
    walks = {walk["lob"]: walk["steps"] for walk in compared.walks if walk["risk"] == risk}
    factors = [row for row in compared.factors if row["risk"] == risk]
    ends = [
        {"step": side.title}
        | {lob: Cell(steps[place]["factor"], Format.FACTOR) for lob, steps in walks.items()}
        | {f"{row['lob']}_{mark.key}": row[f"{key}_{mark.key}"] for row in factors for mark in _MARKS}
        for (key, side), place in zip(_sides(compared).items(), (0, -1), strict=True)
    ]
    columns = [
        Column(lob, lob, Format.CHANGE, marks=tuple(mark._replace(key=f"{lob}_{mark.key}") for mark in _MARKS))
        for lob in walks
    ]
    changes: dict[str, Row] = {}
    for lob, steps in walks.items():
        for step in steps[1:]:
            changes.setdefault(step["name"], {"step": step_name(step["name"])})[lob] = step["change"]
    return Exhibit(
        f"Walk of the {risk} risk factors",
        "factor_walk" if "current" in (compared.before.kind, compared.after.kind) else "the filters, run for each step",
        [Column("step", "Step", Format.PROSE), *columns],
        [ends[0], *changes.values()] if walks else [],
        footer=ends[1:],
        note=ORDER_MATTERS,
        missing="No line has a factor on both sides.",
        sheet=f"{risk.title()} walk",
    )


def _every_step(compared: Comparison) -> Exhibit:
    return Exhibit(
        "Every step",
        "as for the walks",
        [
            Column("risk", "Risk"),
            Column("lob", "Line"),
            Column("name", "Step", Format.CODE),
            wording.POINTS,
            Column("factor", "Factor", Format.FACTOR),
            Column("change", "Change", Format.CHANGE),
        ],
        [walk | step for walk in compared.walks for step in walk["steps"]],
        only="workbook",
    )
