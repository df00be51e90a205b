"""Value every segment of a file at one date, and find what keeps a segment from being valued."""

from collections.abc import Iterator, Sequence

import numpy as np

from schedule_p.errors import InputError, Problem
from schedule_p.methods.triangles.book import MEASURE_NAMES, Segment
from schedule_p.methods.triangles.link_ratios import divide
from schedule_p.readers.files.grid import Log
from schedule_p.readers.triangles.follow.cumulative import Cells
from schedule_p.readers.triangles.follow.segments import Gathered


def valuation_of(segments: Sequence[Gathered], as_of: int | None, log: Log) -> int:
    """Spreadsheets fill the future with zeros or dashes, so the last diagonal is the last with any other amount."""
    cells = {(entry.start, entry.end or 0, bool(entry.amount)) for each in segments for entry in each.losses}
    last = max((end for _, end, is_filled in cells if is_filled), default=0)
    if not last:
        raise InputError(Problem(log.file, "every loss in it is zero or blank"))
    if not any(entry.amount > 0 for each in segments for entry in each.losses):
        raise InputError(Problem(log.file, "every loss in it is negative, as in a ledger; change their signs"))
    if any(end > last for _, end, _ in cells):
        log.note(None, "cells after the last diagonal are all zero, and were taken as blank")
    if as_of is not None:
        if 12 * (as_of + 1) > last:
            raise InputError(Problem(log.file, f"--as-of {as_of} is after the file's last year-end, {last // 12 - 1}"))
        return 12 * (as_of + 1)
    starts, ages = {start for start, end, _ in cells if end <= last}, {end - start for start, end, _ in cells}
    year = max(starts) // 12
    # In a triangle, every year reaches the last diagonal or the last age. In a square, one corner juts out beyond them.
    on_last = {start for start, end, is_filled in cells if is_filled and end == last}
    corner = last - max(ages)
    is_whole_row = any((corner, corner + min(ages), is_filled) in cells for is_filled in (True, False))
    due = [end for _, end, _ in cells if end <= 12 * (year + 1) < last]
    if due and len(ages) > 1 and on_last == {corner} and corner > min(starts) and is_whole_row:
        log.note(None, f"the accident years run to the last age, so the review is as at {year}; --as-of moves it")
        return max(due)
    if last > 12 * (year + 1):
        log.note(None, f"the losses are valued in {(last - 1) // 12}, but the last accident year is {year}")
    return last


def shape_faults(gathered: Gathered, segment: Segment, cells: dict[str, Cells], valuation: int) -> Iterator[str]:
    """What would put a loss at the wrong age or leave it out: a short row, a lost row, or a slipped one."""
    when = (
        f"the end of {valuation // 12 - 1}" if valuation % 12 == 0 else f"month {valuation % 12} of {valuation // 12}"
    )
    if (last := max(end for own in cells.values() for _, end in own)) < valuation:
        yield (
            f"there is nothing after {(last - 1) // 12}, but the valuation is at {when}; check the segment's "
            "spelling, or bring it up to date"
        )
        return
    starts = segment.known.argmax(axis=1)[segment.known.any(axis=1)]
    if len(starts) > 2 and (np.diff(starts) > 0).all():
        yield "each accident year starts a column later; if the columns are year-ends, head them so"
        return
    oldest = max(end - start for own in cells.values() for start, end in own)
    for measure, name in MEASURE_NAMES.items():
        if not (own := cells.get(measure)):
            continue
        first = min(start for start, _ in own)
        due = {year: min(valuation - 12 * year, oldest) for year in segment.years[segment.has_losses].tolist()}
        blank = [
            (year, age) for year, age in due.items() if 12 * year >= first and (12 * year, 12 * year + age) not in own
        ]
        if blank:
            if measure == "reported" and measure not in gathered.sources and "case_reserves" in gathered.sources:
                name = "the triangle of case reserves"
            places = ", ".join(f"{year} at {age} months" for year, age in blank[:3])
            more = f" and {len(blank) - 3} more" if len(blank) > 3 else ""
            yield (
                f"the latest losses are at {when}, but {name} is blank for {places}{more}; write 0 for nothing, "
                "and check that no row has slipped or been cut short"
            )
    both = np.isfinite(segment.latest("paid") + segment.latest("reported"))
    paid_share = divide(segment.latest("paid")[both].sum(), segment.latest("reported")[both].sum())
    if paid_share > 100 or (0 < paid_share < 0.01 and both.sum() > 2):
        yield (
            "paid and reported losses are over a hundred times apart; put them in one unit, or ignore one of them "
            "under [review.columns]"
        )
