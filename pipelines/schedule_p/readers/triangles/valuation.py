"""Turn the triangles of a file into cumulative paid and reported losses, all valued at one year-end."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import polars as pl

from schedule_p.errors import InputError, Problem
from schedule_p.methods.link_ratios import link_ratios
from schedule_p.readers.files.grid import Log
from schedule_p.readers.triangles.book import COMBINED, MEASURE_NAMES, Book, Segment, added_up, as_at, year_ends
from schedule_p.readers.triangles.labels import includes_ibnr
from schedule_p.settings.columns import folded

_TOTALS = ("total", "totals", "grand total", "all", "all lines", "all segments", "summary", "combined")


def cumulative_losses(segment: Segment, cells: pl.DataFrame, log: Log) -> Segment:
    """Reported losses, from whichever amounts the file gives. Increments are added up."""
    given = dict(segment.triangles)
    for measure in set(cells.filter("incremental")["measure"]) & given.keys():
        given[measure] = np.cumsum(given[measure], axis=1)
        log.note(None, f"{MEASURE_NAMES.get(measure, measure)} is incremental, and was added up by age")
    case_reserves, bulk = given.pop("case_reserves", None), given.pop("bulk_ibnr", None)
    if "reported" not in given:
        if case_reserves is not None and "paid" in given:
            given["reported"] = given["paid"] + case_reserves
            log.note(None, "reported is taken as paid plus case reserves")
        elif "incurred" in given and bulk is not None:
            given["reported"] = given["incurred"] - bulk
            log.note(None, "reported is taken as incurred less bulk and IBNR, as in Schedule P")
        elif any(map(includes_ibnr, cells["label"].unique())):
            log.note(None, "incurred includes IBNR, so it is shown as carried, and there are no reported losses")
        elif "incurred" in given:
            given["reported"] = given.pop("incurred")
            log.note(None, "incurred is taken as paid plus case reserves, without IBNR, and shown as reported")
    # With the same figures under both names, incurred says nothing of what is carried.
    if given.keys() >= {"incurred", "reported"} and np.array_equal(
        given["incurred"], given["reported"], equal_nan=True
    ):
        del given["incurred"]
    if lone := sorted(
        set(cells.filter(pl.col("measure") == "premium", pl.col("amount") != 0)["accident_year"])
        - set(segment.years[segment.has_losses])
    ):
        log.note(
            None, f"{_of(segment)}premium for {', '.join(map(str, lone))} has no losses beside it, and was not used"
        )
    return replace(segment, triangles=given)


def valued_book(name: str, source: str, segments: Sequence[Segment], as_of: int | None, log: Log) -> Book:
    last = _last_year_end(segments, log)
    newest = max(int(each.years[-1]) for each in segments)
    if as_of is not None and as_of > last:
        raise InputError(Problem(log.file, f"--as-of {as_of} is after the file's last year-end, {last}"))
    log.report([Problem(log.file, cause) for cause in _misplaced(segments, last)])
    log.raise_problems()
    square = all(len(each.years) > 1 and each.years[-1] + each.ages - 1 <= last for each in segments)
    if as_of is None and square and last > newest:
        as_of = newest
        log.note(None, f"every accident year runs to the last age, so the review is as at {newest}; --as-of moves it")
    year = last if as_of is None else as_of
    valued = [found for each in segments if (found := as_at(each, year))]
    if not valued:
        raise InputError(Problem(log.file, f"has no paid or reported losses by the end of {year}"))
    if year > newest:
        log.note(None, f"the losses are valued at the end of {year}, but the last accident year is {newest}")
    for each in valued:
        log.report([Problem(log.file, _of(each) + cause) for cause in _faults(each, year)])
    log.raise_problems()

    parts, combined = _parts_and_whole(valued, log)
    return Book(name, source, year, parts, combined, [note[0].upper() + note[1:] + "." for note in log.notes])


def _parts_and_whole(segments: list[Segment], log: Log) -> tuple[list[Segment], Segment | None]:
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


def _misplaced(segments: Sequence[Segment], last: int) -> Iterator[str]:
    """Shapes that no triangle has: a stray cell under a misspelt name, or calendar years headed as ages."""
    for each in segments:
        starts, ends = each.known.argmax(axis=1)[each.has_losses], year_ends(each)[each.known].max()
        if ends < last:
            yield (
                f"segment {each.name!r} has nothing after {ends}, and others run to {last}; check its spelling, or "
                "bring it up to date"
            )
        if len(starts) > 2 and (np.diff(starts) > 0).all():
            yield f"{_of(each)}each accident year starts a column later; if the columns are year-ends, head them so"


def _last_year_end(segments: Sequence[Segment], log: Log) -> int:
    """Spreadsheets fill the future with zeros or dashes, so the last diagonal is the last with any other amount."""
    cells = [(year_ends(each), triangle) for each in segments for triangle in each.triangles.values()]
    last = max(int(years[np.abs(triangle) > 0].max(initial=0)) for years, triangle in cells)
    if not last:
        raise InputError(Problem(log.file, "every loss in it is zero or blank"))
    if any((triangle[years > last] == 0).any() for years, triangle in cells):
        log.note(None, f"cells after the end of {last} are all zero, and were taken as blank")
    return last


def _faults(segment: Segment, year: int) -> list[str]:
    """What would put a loss at the wrong age or leave it out: a short row, a lost row, or increments."""
    faults = []
    due = np.minimum(year - segment.years, segment.ages - 1).clip(0)
    for measure, name in MEASURE_NAMES.items():
        if measure not in segment.triangles:
            continue
        triangle = segment.triangles[measure]
        begun = np.logical_or.accumulate(np.isfinite(triangle).any(axis=1))
        blank = np.isnan(triangle[np.arange(len(due)), due]) & begun & segment.has_losses
        if blank.any():
            places = [
                f"{ay} at {12 * (age + 1)} months" for ay, age in zip(segment.years[blank], due[blank], strict=True)
            ]
            more = f" and {len(places) - 3} more" if len(places) > 3 else ""
            faults.append(
                f"the latest losses are at the end of {year}, but {name} is blank for {', '.join(places[:3])}{more}; "
                "write 0 for nothing, and check that no row has slipped or been cut short"
            )
        ratios = link_ratios(triangle)[:, 1:]
        if (ratios < 0.9).sum() > max(np.isfinite(ratios).sum() / 2, 2):
            faults.append(f"{name} mostly falls with age; if it is incremental, put that word in its heading")
    return faults


def _is_half(segment: Segment, whole: Segment | None) -> bool:
    """So the segment equals the sum of the others, but for rounding."""
    if whole is None or (len(segment.years), segment.ages) != (len(whole.years), whole.ages):
        return False
    return all(
        np.nansum(abs(2 * segment.triangles[measure] - total)) < 1e-3 * np.nansum(abs(total))
        for measure, total in whole.triangles.items()
    )


def _of(segment: Segment) -> str:
    return f"in {segment.name!r}, " if segment.name else ""
