"""Follow a map to a book: its segments at one valuation, their total, and what was taken as what."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from schedule_p.errors import InputError, Problem
from schedule_p.methods.triangles.book import COMBINED, Book, Segment, added_up
from schedule_p.methods.triangles.reading import Reading
from schedule_p.readers.files.grid import Log
from schedule_p.readers.triangles import labels
from schedule_p.readers.triangles.faults import Fault, Kind, told_once
from schedule_p.readers.triangles.follow import account
from schedule_p.readers.triangles.follow.cumulative import Cells, cumulative_cells, latest_only, segment_from
from schedule_p.readers.triangles.follow.figures import read_figures
from schedule_p.readers.triangles.follow.segments import Gathered, Source, gather, segment_names
from schedule_p.readers.triangles.follow.valuation import shape_faults, valuation_of
from schedule_p.readers.triangles.maps import LOSSES, Map
from schedule_p.readers.triangles.pages.page import Page
from schedule_p.settings.columns import folded

NO_TABLE = (
    "has no column of accident years under a row of headers, such as accident_year, age_months, paid, reported, "
    'premium, or accident_year, 12, 24, 36; name yours under [review.columns], as "Vintage" = "accident_year"'
)


@dataclass
class _Valued:
    """The segments that can be reviewed, with the cells that each was made from."""

    log: Log
    segments: dict[str, Segment] = field(default_factory=dict)
    cells: dict[str, dict[str, Cells]] = field(default_factory=dict)
    premium: dict[str, dict[int, float]] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    def add(self, gathered: Gathered, valuation: int) -> None:
        """Or add to the segment's faults."""
        name, log, cells = gathered.name, self.log, cumulative_cells(gathered, valuation, self.log)
        if not cells.keys() & {"paid", "reported"}:
            if gathered.sources.keys() & {"incurred_with_ibnr", "case_reserves", "bulk_ibnr", "alae"} and cells:
                measure, source = next(iter(gathered.sources.items()))
                cause = f"has {measure.replace('_', ' ')} but no paid or reported losses, which a review needs"
                gathered.faults.append(source.figures.fault(Kind.SHAPE, cause))
            elif not name and not gathered.losses:
                self.warnings += [
                    f"{each.place} is of no segment, and was not used" for each in gathered.sources.values()
                ]
            elif not any(entry.amount for entry in gathered.losses):
                log.note(None, f"{name!r} has no paid or reported losses, and is not reviewed")
            return
        starts = {entry.start for entry in gathered.losses}
        year, month = divmod(min(starts), 12)
        if month >= 3 and max(starts) // 12 > year + 1:
            cells = {measure: latest_only(own, 12 * year) for measure, own in cells.items()}
            self.warnings.append(
                f"{_in(name)}{year} has origins only from month {month + 1}, so it is left out of the link ratios"
            )
        elif month:
            log.note(None, f"the origin periods start in month {month + 1} of {year}, so that year is not whole")
        line = labels.line_of(gathered.line) if gathered.line else None
        if gathered.line and not line:
            log.note(None, f"{gathered.line!r} does not name one Schedule P line, so it only names a segment")
        segment = segment_from(name, line, cells, gathered.premium, log)
        causes = list(shape_faults(gathered, segment, cells, valuation))[:2]
        gathered.faults += [Fault(Kind.SHAPE, Problem(log.file, cause)) for cause in causes]
        if not causes:
            _note_what_may_not_be_meant(gathered, segment, log)
            self.segments[name], self.cells[name], self.premium[name] = segment, cells, gathered.premium

    def tie_to(self, total: str) -> bool:
        """Whether the other segments make up the total. If they fall short of it, the rest becomes a segment."""
        parts, whole = [name for name in self.segments if name != total], self.cells[total]
        rest = {
            measure: {
                key: amount - sum(self.cells[p][measure].get(key, 0) for p in parts) for key, amount in own.items()
            }
            for measure, own in whole.items()
            if all(measure in self.cells[part] for part in parts)
        }
        if not (measure := next((each for each in ("paid", "reported") if each in rest), None)):
            return False
        slack = {
            key: 1e-3 * abs(amount) + len(parts) / 2 * (abs(amount) > 50) for key, amount in whole[measure].items()
        }
        if any(amount < -slack[key] for key, amount in rest[measure].items()):
            return False
        if any(amount > slack[key] for key, amount in rest[measure].items()):
            has_premium = all(self.premium[part] for part in parts)
            premium = {
                start: amount - sum(self.premium[part].get(start, 0) for part in parts)
                for start, amount in self.premium[total].items()
                if has_premium
            }
            name = f"Rest of {total}"
            self.segments[name] = segment_from(name, None, rest, premium, self.log)
            self.warnings.append(f"{total!r} is more than the other segments together; the difference is {name!r}")
        return True


def follow(chart: Map, pages: Mapping[str, Page], as_of: int | None, log: Log) -> Book:
    """The book has no name or source yet."""
    sources = [Source(block, read_figures(pages[block.sheet], block)) for block in chart.block if block.is_read]
    _require_losses(chart, sources, pages, log)
    for page in (page for page in pages.values() if page.grid.open_ended):
        log.note(page.grid.sheet, f"row {page.lines[-1].number} has no line end; check that it was not cut short")
    names = segment_names([(block.segment, figures) for block, figures in sources])
    every = _as_the_map_says(gather(sources, names, log), chart, log)
    valued, valuation = _Valued(log), 0
    if sound := [each for each in every if not each.faults]:
        if any(each.losses for each in sound) or len(sound) == len(every):
            valuation = valuation_of(sound, as_of, log)
        for gathered in sound:
            valued.add(gathered, valuation)
    # A doubt about a table of no segment may concern any of them.
    if not valued.segments or any(f.kind is Kind.DOUBT for each in every if not each.name for f in each.faults):
        nothing = Problem(log.file, f"has no paid or reported losses by the end of {valuation // 12 - 1}")
        raise InputError(_problems(every) or nothing)
    left_out = {each.name or "Unnamed": _reason(each) for each in every if each.faults}
    total = next((name for name in valued.segments if chart.total and folded(name) == folded(chart.total)), None)
    adds_up, combined = chart.add_up or len(valued.segments) == 1, None
    if total is not None and adds_up and len(valued.segments) > 1:
        if adds_up := bool(left_out) or valued.tie_to(total):
            combined = replace(valued.segments.pop(total), name=COMBINED)
            log.note(None, f"{total!r} is taken as the segments combined, and is not added to them")
        else:
            valued.warnings.append(f"the other segments do not add up to {total!r}, so each is reviewed with no total")
    elif not adds_up:
        valued.warnings.append(
            f"the segments are each reviewed, and are not added up: {chart.why_not or 'see the map'}"
        )
    segments = list(valued.segments.values())
    if adds_up and not combined and len(segments) > 1:
        combined = added_up(segments)
    calendar = account.calendar_of([source for source in sources if not source.block.unsettled], log)
    passed_over, unread = account.passed_over(chart, pages)
    warnings = [*unread, *_unlabelled(sources), *chart.warnings, *valued.warnings, *_short_of_years(segments)]
    for note in chart.notes:
        log.note(None, note)
    reading = Reading(account.taken(sources, names, valuation), passed_over, _sentences(warnings))
    return Book(
        "",
        "",
        valuation,
        segments,
        combined,
        _sentences(log.notes),
        calendar=calendar,
        left_out=left_out,
        adds_up=adds_up,
        reading=reading,
    )


def _require_losses(chart: Map, sources: Sequence[Source], pages: Mapping[str, Page], log: Log) -> None:
    if not any(block.amount in LOSSES or block.unsettled for block, _ in sources):
        found = [f"{source.place}: taken as {source.block.measure}" for source in sources]
        found += map(str, account.ignored(chart, pages))
        cause = "; ".join(["holds no triangles of losses", *(found[:6] or [f"it {NO_TABLE}"])])
        raise InputError(Problem(log.file, cause))


def _as_the_map_says(every: list[Gathered], chart: Map, log: Log) -> list[Gathered]:
    by_name = {folded(each.name): each for each in every}
    if unknown := [n for n in (chart.total, *chart.subtotals, *chart.leave_out) if n and folded(n) not in by_name]:
        has = ", ".join(repr(each.name) for each in every)
        raise InputError(Problem(log.file, f"has no segment {unknown[0]!r}, which the map names; it has {has}"))
    for name, reason in chart.leave_out.items():
        by_name[folded(name)].faults.append(Fault(Kind.DOUBT, Problem(log.file, reason or "the map says so")))
    for name in chart.subtotals:
        log.note(None, f"{name!r} repeats other segments, and is not added to them")
    return [each for each in every if folded(each.name) not in set(map(folded, chart.subtotals))]


def _problems(segments: Sequence[Gathered]) -> list[Problem]:
    """A fault that only one of several segments has names that segment."""
    owners: dict[Fault, list[str]] = {}
    for segment in segments:
        for fault in segment.faults:
            owners.setdefault(fault, []).append(segment.name)
    return told_once(
        fault._replace(problem=replace(fault.problem, cause=_in(names[0]) + fault.problem.cause))
        if len(set(names)) == 1 and fault.problem.row is None
        else fault
        for fault, names in owners.items()
    )


def _reason(segment: Gathered) -> str:
    problem = told_once(segment.faults)[0]
    place = problem.place.removeprefix(problem.file).removeprefix(", ")
    cause = problem.cause.replace(":\n  ", ": ").replace("\n  ", " or ")
    return f"{place}: {cause}" if place else cause


def _unlabelled(sources: Sequence[Source]) -> Iterator[str]:
    for source in (source for source in sources if source.block.amount in LOSSES):
        block = source.block
        if not block.origins and not source.figures.calendar.dated:
            yield f"{source.place} has no origins, so its rows are taken as years numbered from {block.first_origin}"
        if not block.ages:
            yield f"{source.place} has no ages, so its columns are taken as {block.age_unit} 1, 2, 3 and so on"


def _short_of_years(segments: Sequence[Segment]) -> list[str]:
    last_years = {each.name: int(each.years[-1]) for each in segments}
    last = max(last_years.values())
    return [
        f"{name!r} has no accident year after {year}, though other segments run to {last}; check that no rows are lost"
        for name, year in last_years.items()
        if year < last
    ]


def _note_what_may_not_be_meant(gathered: Gathered, segment: Segment, log: Log) -> None:
    titles = {measure: source.block.title for measure, source in gathered.sources.items()}
    bases = {labels.reinsurance_basis(title): title for title in titles.values()}
    if "gross" in bases and "net" in bases:
        log.note(None, f"{bases['gross']!r} and {bases['net']!r} are used together; put them on one basis")
    if "alae" in titles and labels.includes_expense(titles.get("paid", "")):
        log.note(None, f"{titles['paid']!r} seems to include ALAE, so unpaid loss and ALAE together count it twice")
    earned = {start // 12 for start, amount in gathered.premium.items() if amount}
    if lone := sorted(earned - set(segment.years[segment.has_losses].tolist())):
        years = ", ".join(map(str, lone))
        log.note(None, f"{_in(segment.name)}premium for {years} has no losses beside it, and was not used")
    if segment.name and len(segment.years) == 1:
        log.note(None, f"{segment.name!r} has one accident year; check that it is not another segment, misspelt")


def _in(name: str) -> str:
    return f"in {name!r}, " if name else ""


def _sentences(texts: Sequence[str]) -> list[str]:
    return [text[0].upper() + text[1:].removesuffix(".") + "." for text in dict.fromkeys(texts) if text]
