"""Turn one segment's entries into cumulative triangles by year."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable

import numpy as np

from schedule_p.methods.choices import BALANCES
from schedule_p.methods.triangles.book import Diagonal, Segment
from schedule_p.methods.triangles.link_ratios import Floats
from schedule_p.readers.files.grid import Log
from schedule_p.readers.triangles.follow.segments import Gathered
from schedule_p.settings.review_columns import COUNTS

# Amounts by the first month of the origin, and the months ended at the valuation.
Cells = dict[tuple[int, int], float]


def cumulative_cells(gathered: Gathered, last: int, log: Log) -> dict[str, Cells]:
    """Each measure by whole years, up to the `last` valuation."""
    premium, latest = gathered.premium, max((entry.end or 0 for entry in gathered.losses if entry.amount), default=0)
    found = {}
    for measure, entries in gathered.entries.items():
        (block, figures), name = gathered.sources[measure], measure.replace("_", " ")
        undated = latest if block.age_unit == "latest" else 0
        cells = {(start, end or undated): entry.amount for (start, end), entry in entries.items()}
        cells = {(start, end): amount for (start, end), amount in cells.items() if start < end <= last}
        if measure == "premium" or not cells or (measure not in BALANCES and not any(cells.values())):
            continue
        if block.of_premium:
            scale = 100 if block.percent else 1
            cells = {key: ratio / scale * premium[key[0]] for key, ratio in cells.items() if key[0] in premium}
            log.note(None, f"{name} losses are the loss ratios times premium")
            if not cells:
                continue
        if block.basis == "incremental":
            cells = _added_up_by_age(cells, last)
            log.note(None, f"{name} is incremental, and was added up by age; an increment that is absent is zero")
        elif unrecorded := _unrecorded(cells):
            cells = {key: amount for key, amount in cells.items() if key not in unrecorded}
            until = (max(end for _, end in unrecorded) - 1) // 12
            if measure not in COUNTS:
                log.note(None, f"{name} is zero at every valuation up to {until}, which is taken as not recorded")
        if figures.calendar.length < 12:
            cells = _by_year(cells)
            log.note(None, f"origin periods of {figures.calendar.length} months were added up into years")
        found[measure] = cells
    return _with_reported(found, log)


def latest_only(cells: Cells, start: int) -> Cells:
    """Without the earlier valuations of one origin, which then has no link ratios."""
    last = max((end for own, end in cells if own == start), default=0)
    return {(own, end): amount for (own, end), amount in cells.items() if own != start or end == last}


def _added_up_by_age(cells: Cells, last: int) -> Cells:
    ends, oldest = sorted({last, *(end for _, end in cells)}), max(end - start + start % 12 for start, end in cells)
    totals = {}
    for start in {start for start, _ in cells}:
        total = 0.0
        for end in (end for end in ends if start < end <= start - start % 12 + oldest):
            totals[start, end] = total = total + cells.get((start, end), 0.0)
    return totals


def _unrecorded(cells: Cells) -> set[tuple[int, int]]:
    """Zeros before the first valuation that shows anything, unless later years were zero at those ages too."""
    first = min((end for (_, end), amount in cells.items() if amount), default=0)
    early = {(start, end) for start, end in cells if end < first}
    ages = {end - start for start, end in early}
    later = [amount for (start, end), amount in cells.items() if end >= first and end - start in ages]
    is_jump = any(cells.get((start, first)) for start, _ in early)
    return early if is_jump and later and all(later) else set()


def _by_year(cells: Cells) -> Cells:
    """A period counts as zero before its first amount. After that, a blank leaves the year's cell blank."""
    first: dict[int, int] = {}
    for start, end in sorted(cells):
        first.setdefault(start, end)
    periods = defaultdict(list)
    for start in first:
        periods[start - start % 12].append(start)
    return {
        (year, end): sum(cells.get((start, end), 0.0) for start in periods[year])
        for year, end in {(start - start % 12, end) for start, end in cells}
        if all((start, end) in cells or end < first[start] for start in periods[year])
    }


def _with_reported(given: dict[str, Cells], log: Log) -> dict[str, Cells]:
    """Reported losses, from whichever amounts the file gives."""

    def joined(one: Cells, other: Cells, sign: int) -> Cells:
        return {key: amount + sign * other[key] for key, amount in one.items() if key in other}

    case_reserves, bulk = given.pop("case_reserves", None), given.pop("bulk_ibnr", None)
    if with_ibnr := "incurred_with_ibnr" in given:
        # Beside incurred that says it includes IBNR, plain incurred does not.
        if "incurred" in given:
            given.setdefault("reported", given["incurred"])
        given["incurred"] = given.pop("incurred_with_ibnr")
    if "reported" not in given:
        if case_reserves is not None and "paid" in given:
            given["reported"] = joined(given["paid"], case_reserves, 1)
            log.note(None, "reported is taken as paid plus case reserves")
        elif "incurred" in given and bulk is not None:
            given["reported"] = joined(given["incurred"], bulk, -1)
            when = "at the one date for which IBNR is given" if len({e for _, e in bulk}) == 1 else "as in Schedule P"
            log.note(None, f"incurred includes IBNR; reported is taken as incurred less bulk and IBNR, {when}")
        elif with_ibnr:
            log.note(None, "incurred includes IBNR, so it is shown as carried, and there are no reported losses")
        elif "incurred" in given:
            given["reported"] = given.pop("incurred")
            log.note(None, "incurred is taken as paid plus case reserves, without IBNR, and shown as reported")
    if "paid" not in given and "reported" in given and case_reserves:
        given["paid"] = joined(given["reported"], case_reserves, -1)
        log.note(None, "paid is taken as reported less case reserves")
    # With the same figures under both names, incurred says nothing of what is carried.
    if "incurred" in given and not with_ibnr and _are_same(given["incurred"], given.get("reported", {})):
        del given["incurred"]
    return given


def _are_same(one: Cells, other: Cells) -> bool:
    """But for rounding, as when paid and case reserves were each rounded before they were added."""
    return one.keys() == other.keys() and all(
        math.isclose(amount, other[key], rel_tol=1e-6, abs_tol=1.01 if abs(amount) > 50 else 0.011)
        for key, amount in one.items()
    )


def segment_from(name: str, line: str | None, cells: dict[str, Cells], earned: dict[int, float], log: Log) -> Segment:
    """The valuations that come at even steps make the triangle. A last one that does not is kept beside it."""
    losses = [key for measure, own in cells.items() if measure not in COUNTS for key in own]
    last = max(end for _, end in losses)
    step, phase = _cycle({end for _, end in losses})
    years = np.arange(min(start for start, _ in losses) // 12, max(start for start, _ in losses) // 12 + 1)
    oldest = max((end - start for start, end in losses if end % step == phase), default=step)
    ages = np.arange(phase or step, oldest + 1, step)
    if any(end % step != phase and end != last for _, end in losses):
        log.note(None, f"valuations between those that come every {step} months were not used, but for the last")

    def placed(own: Cells, columns: Iterable[int], by_age: bool = True) -> Floats:
        rows = [[own.get((12 * year, 12 * year * by_age + at), np.nan) for at in columns] for year in years.tolist()]
        return np.array(rows, dtype=float)

    triangles = {measure: placed(own, ages.tolist()) for measure, own in cells.items()}
    diagonal = None
    if last % step != phase:
        amounts = {measure: placed(own, [last], by_age=False)[:, 0] for measure, own in cells.items()}
        diagonal = Diagonal(last, amounts)
    premium = np.full(len(years), np.nan)
    for start, amount in earned.items():
        if years[0] <= start // 12 <= years[-1]:
            premium[start // 12 - years[0]] = np.nansum([premium[start // 12 - years[0]], amount])
    counts = {kind.removesuffix("_count"): triangles.pop(kind) for kind in COUNTS if kind in triangles}
    return Segment(name, years, triangles, premium, line, age_months=ages, counts=counts, diagonal=diagonal)


def _cycle(ends: set[int]) -> tuple[int, int]:
    """The shortest step at which the valuations come from first to last, and the month of one of them within it."""
    first, last = min(ends), max(ends)
    for step in (1, 3, 6):
        for phase in dict.fromkeys([last % step, 0]):
            due = [end for end in range(first, last + 1) if end % step == phase]
            if len(due) > 2 and sum(end in ends for end in due) > 0.9 * len(due):
                return step, phase
    months = Counter(end % 12 for end in ends)
    return 12, max(months, key=lambda month: (months[month], month == last % 12))
