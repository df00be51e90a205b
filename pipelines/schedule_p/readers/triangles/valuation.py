"""Value every segment of a file at one date, and leave out those that cannot be."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from schedule_p.errors import InputError, Problem
from schedule_p.methods.choices import BALANCES
from schedule_p.methods.triangles.book import COMBINED, MEASURE_NAMES, Segment, added_up
from schedule_p.methods.triangles.link_ratios import divide
from schedule_p.readers.files.grid import Log
from schedule_p.readers.labels.labels import BadLabel, parse_line
from schedule_p.readers.triangles import behaviour, labels
from schedule_p.readers.triangles.cumulative import Cells, cumulative_cells, segment_from
from schedule_p.readers.triangles.guesses import LOSSES, undecided
from schedule_p.readers.triangles.meanings import doubts_beside_paid
from schedule_p.readers.triangles.segments import Gathered
from schedule_p.settings.columns import folded
from schedule_p.settings.review_columns import COUNTS, FORMS

_TOTALS = ("total", "totals", "grand total", "all", "all lines", "all segments", "summary", "combined")


def valuation_of(segments: Sequence[Gathered], as_of: int | None, log: Log) -> int:
    """Spreadsheets fill the future with zeros or dashes, so the last diagonal is the last with any other amount."""
    entries = [entry for each in segments for measure in LOSSES for entry in each.entries.get(measure, {}).values()]
    last = max((entry.end or 0 for entry in entries if entry.amount), default=0)
    if not last:
        raise InputError(Problem(log.file, "every loss in it is zero or blank"))
    if any((entry.end or 0) > last for entry in entries):
        log.note(None, "cells after the last diagonal are all zero, and were taken as blank")
    if as_of is not None:
        if 12 * (as_of + 1) > last:
            raise InputError(Problem(log.file, f"--as-of {as_of} is after the file's last year-end, {last // 12 - 1}"))
        return 12 * (as_of + 1)
    entries = [entry for entry in entries if (entry.end or 0) <= last]
    starts, ages = {entry.start for entry in entries}, [(entry.end or 0) - entry.start for entry in entries]
    last_start = max(starts)
    newest = {(entry.end or 0) - entry.start for entry in entries if entry.start == last_start}
    if len(starts) > 1 and len(newest) > 1 and {min(ages), max(ages)} <= newest:
        year = last_start // 12
        log.note(None, f"every accident year runs to the last age, so the review is as at {year}; --as-of moves it")
        return max((last_start + age for age in newest if last_start + age <= 12 * (year + 1)), default=last)
    if last > 12 * (last_start // 12 + 1):
        log.note(None, f"the losses are valued in {(last - 1) // 12}, but the last accident year is {last_start // 12}")
    return last


def valued_segments(every: Sequence[Gathered], valuation: int, log: Log) -> tuple[list[Segment], dict[str, str]]:
    """The segments that can be reviewed, and the reason for each of the others. With none, that is the error."""
    segments, refused = [], {}
    for gathered in every:
        cells = cumulative_cells(gathered, valuation, log)
        if not cells.keys() & {"paid", "reported"}:
            if not any(entry.amount for m in LOSSES for entry in gathered.entries.get(m, {}).values()):
                log.note(None, f"{gathered.name!r} has no losses")
            continue
        problems = [*_of_behaviour(gathered), *doubts_beside_paid(list(gathered.sources.values()))]
        segment = segment_from(gathered, _line(gathered.line, log), cells, log)
        causes = [] if problems else list(_faults(gathered, segment, cells, valuation))[:2]
        whose = f"in {gathered.name!r}, " if gathered.name else ""
        if problems := problems + [Problem(log.file, cause) for cause in causes]:
            refused[gathered.name] = [replace(problem, cause=whose + problem.cause) for problem in problems], problems
        else:
            _note_doubts(gathered, segment, log)
            segments.append(segment)
    if not segments:
        nothing = Problem(log.file, f"has no paid or reported losses by the end of {valuation // 12 - 1}")
        raise InputError([problem for named, _ in list(refused.values())[:3] for problem in named] or nothing)
    return segments, {
        name: problems[0].cause.replace(":\n  ", ": ").replace("\n  ", " or ")
        for name, (_, problems) in refused.items()
    }


def _of_behaviour(gathered: Gathered) -> Iterator[Problem]:
    for measure, guess in gathered.sources.items():
        if measure in (*BALANCES, *COUNTS) or guess.incremental or guess.form_is_said:
            continue
        if behaviour.falls_with_age(gathered.entries[measure].values()):
            meanings = [*(f"{form} {measure}" for form in FORMS), *["case_reserves"] * (measure != "paid")]
            doubt = f"{measure} mostly falls with age in {guess.place}, and cumulative losses rarely do"
            among = gathered.sources.values()
            yield from undecided(guess, doubt, [guess.setting(m, among) for m in meanings], "--incremental").problems
            return


def _faults(gathered: Gathered, segment: Segment, cells: dict[str, Cells], valuation: int) -> Iterator[str]:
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


def _note_doubts(gathered: Gathered, segment: Segment, log: Log) -> None:
    """What can be read, but may not be what was meant."""
    sources = gathered.sources
    bases = {labels.reinsurance_basis(guess.label): guess.label for guess in sources.values()}
    if "gross" in bases and "net" in bases:
        log.note(None, f"{bases['gross']!r} and {bases['net']!r} are used together; put them on one basis")
    if "alae" in sources and "paid" in sources and labels.includes_expense(label := sources["paid"].label):
        log.note(None, f"{label!r} seems to include ALAE, so unpaid loss and ALAE together count it twice")
    earned = {start // 12 for (start, _), entry in gathered.entries.get("premium", {}).items() if entry.amount}
    if lone := sorted(earned - set(segment.years[segment.has_losses].tolist())):
        whose = f"in {segment.name!r}, " if segment.name else ""
        log.note(None, f"{whose}premium for {', '.join(map(str, lone))} has no losses beside it, and was not used")
    first = min(start for measure in LOSSES for start, _ in gathered.entries.get(measure, ()))
    if first % 12:
        log.note(
            None, f"the origin periods start in month {first % 12 + 1} of {first // 12}, so that year is not whole"
        )


def _line(label: str, log: Log) -> str | None:
    try:
        return parse_line(label) if label else None
    except BadLabel:
        log.note(None, f"{label!r} does not name one Schedule P line, so it only names a segment")
        return None


def parts_and_whole(segments: list[Segment], log: Log) -> tuple[list[Segment], Segment | None]:
    """A segment that is the total of the others, by its name or by its amounts, must not be added to them."""
    if len(segments) == 1:
        return segments, None
    parts, whole = segments, added_up(segments)
    totals = [each for each in segments if folded(each.name) in _TOTALS]
    if len(segments) > 2:
        totals += [each for each in segments if _is_half(each, whole)]
    if totals:
        parts = [each for each in segments if each is not totals[0]]
        log.note(None, f"{totals[0].name!r} is taken as the segments combined, and is not added to them")
        if not _is_half(totals[0], whole):
            log.note(None, f"{totals[0].name!r} differs from the sum of the other segments")
        whole = replace(totals[0], name=COMBINED)
    for each in parts:
        if re.search(r"\b((sub)?totals?|combined)\b", folded(each.name)):
            log.note(None, f"{each.name!r} is added to the other segments; if it is a subtotal, remove it")
        if len(each.years) == 1:
            log.note(None, f"{each.name!r} has one accident year; check that it is not another segment, misspelt")
    return parts, whole


def _is_half(segment: Segment, whole: Segment | None) -> bool:
    """So the segment equals the sum of the others, but for rounding."""
    if whole is None or (len(segment.years), segment.ages) != (len(whole.years), whole.ages):
        return False
    return all(
        np.nansum(abs(2 * segment.triangles[measure] - total)) < 1e-3 * np.nansum(abs(total))
        for measure, total in whole.triangles.items()
    )
