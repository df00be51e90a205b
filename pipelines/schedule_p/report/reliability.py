"""How the factors did in the back-test, and how they differ between groups of companies."""

from dataclasses import replace

from schedule_p.layout.formats import Format
from schedule_p.layout.model import Column, Exhibit
from schedule_p.report import wording
from schedule_p.report.published import GROUPS_SHOWN, Published


def backtest_verdicts(data: Published) -> Exhibit:
    rows = []
    for row in data.rows("backtest_verdicts", method="study"):
        current = data.row("backtest_verdicts", risk=row["risk"], lob=row["lob"], method="current")
        others = {f"current_{key}": current.get(key) for key in ("exceeded_share", "pinball_loss")}
        rows.append({**row, **others, "name": f"{row['risk'].title()}, {row['lob']}"})
    study, current_method = "This study", "Current method"
    return Exhibit(
        "Verdicts on the factors",
        wording.of_baseline("backtest_verdicts"),
        [
            Column("name", "Risk and line"),
            Column("tested_points", "Points", Format.AMOUNT),
            Column("exceeded_share", "Exceeded", Format.PERCENT, group=study, strong=True),
            Column("share_low", "Low", Format.PERCENT, group=study),
            Column("share_high", "High", Format.PERCENT, group=study),
            Column("verdict", "Verdict", group=study),
            Column("pinball_loss", "Pinball loss", Format.FACTOR, group=study),
            Column("current_exceeded_share", "Exceeded", Format.PERCENT, group=current_method),
            Column("current_pinball_loss", "Pinball loss", Format.FACTOR, group=current_method),
            Column("against_current", "Study against current"),
        ],
        rows,
        note="Each year's factor, from what was then known, against what followed. Both methods face the same points. "
        f"A sound factor is exceeded {wording.percent(round(1 - data.baseline['percentile'], 9))} of the time; low and "
        "high are a 90% interval over years. A lower pinball loss is a better percentile.",
        missing="This needs a factor as of one statement, and points of a later year.",
    )


def by_attribute(data: Published) -> list[Exhibit]:
    """Nothing, unless the companies file has a further column with few enough values."""
    if not (rows := data.rows("factors_by_attribute")):
        return []
    columns = [
        Column("attribute", "Column"),
        Column("risk", "Risk"),
        Column("lob", "Line"),
        Column("value", "Group"),
        wording.POINTS,
        replace(wording.POINTS, key="entities", heading="Entities"),
        wording.FACTOR,
        Column("difference", "Against all", Format.CHANGE),
    ]
    note = f"By each further column of the companies file that has {GROUPS_SHOWN} values or fewer."
    return [
        Exhibit("Factors by kind of company", wording.of_baseline("factors_by_attribute"), columns, rows, note=note)
    ]
