"""Sort the amounts of the blocks into segments, with one value for each cell."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from schedule_p.errors import InputError, Problem
from schedule_p.readers.files.grid import Log
from schedule_p.readers.triangles.faults import Fault, Kind
from schedule_p.readers.triangles.follow.figures import Entry, Figures
from schedule_p.readers.triangles.maps import LOSSES, UNSETTLED, Block
from schedule_p.settings.columns import folded

MOST_SEGMENTS = 100
Whose = tuple[str, str]


class Source(NamedTuple):
    block: Block
    figures: Figures

    @property
    def place(self) -> str:
        return self.figures.place(self.block.title)


@dataclass
class Gathered:
    """One segment's entries by measure and then by origin and valuation, and the block that each came from."""

    name: str
    line: str = ""
    entries: dict[str, dict[tuple[int, int | None], Entry]] = field(default_factory=dict)
    sources: dict[str, Source] = field(default_factory=dict)
    faults: list[Fault] = field(default_factory=list)

    @property
    def losses(self) -> list[Entry]:
        return [entry for measure in LOSSES for entry in self.entries.get(measure, {}).values()]

    @property
    def premium(self) -> dict[int, float]:
        return {start: entry.amount for (start, _), entry in self.entries.get("premium", {}).items()}


def segment_names(blocks: Sequence[tuple[str, Figures]]) -> list[dict[Whose, str]]:
    """For each block's segment and figures, the name that goes with each segment and line written in its rows.

    The name is blank where the file has only one segment, and does not name it.
    """
    written = [{whose: (f"{name} {whose[0]}".strip(), whose[1]) for whose in figures.whose} for name, figures in blocks]
    pairs = list(dict.fromkeys(pair for each in written for pair in each.values()))
    lines: dict[str, set[str]] = defaultdict(set)
    for segment, line in pairs:
        lines[segment] |= {line} - {""}
    spellings: dict[str, str] = {}
    names = {}
    for segment, line in pairs:
        # A line tells segments apart only where their own names do not.
        name = f"{segment} {line}".strip() if len(lines[segment]) > 1 or not segment else segment
        names[segment, line] = spellings.setdefault(folded(name), name)
    if len(spellings) == 2 and "" in spellings:
        names = dict.fromkeys(names, max(spellings.values()))
    return [{whose: names[pair] for whose, pair in each.items()} for each in written]


def gather(sources: Sequence[Source], names: Sequence[dict[Whose, str]], log: Log) -> list[Gathered]:
    segments = {name: Gathered(name) for own in names for name in own.values()}
    if len(segments) > MOST_SEGMENTS:
        raise InputError(Problem(log.file, f"has over {MOST_SEGMENTS} segments, the limit for a review"))
    repeats = 0
    for source, own in zip(sources, names, strict=True):
        measure = source.block.amount
        for fault in _faults(source):
            for name in [own[fault.whose]] if fault.whose else set(own.values()):
                segments[name].faults.append(fault)
        if source.block.unsettled:
            continue
        for entry in _latest_premium(source, log) if measure == "premium" else source.figures.entries:
            segment = segments[own[entry.segment, entry.line]]
            segment.line = segment.line or entry.line or source.block.line
            other = segment.sources.setdefault(measure, source).block
            first = segment.entries.setdefault(measure, {}).setdefault((entry.start, entry.end), entry)
            if (other.basis, other.measure) != (source.block.basis, source.block.measure):
                cause = f"{source.place} and {segment.sources[measure].place} give {measure} in different ways"
                segment.faults.append(source.figures.fault(Kind.TWO_VALUES, f"{cause}; ignore one"))
            elif first.amount != entry.amount:
                segment.faults.append(_conflict(source, first, entry))
            repeats += first is not entry and measure != "premium"
    if repeats:
        log.note(None, f"amounts that are given more than once, with the same value, count once: {repeats:,}")
    return list(segments.values())


def _faults(source: Source) -> Iterator[Fault]:
    block, figures = source
    unsettled = [
        f'the map gives {source.place} the {key} "{UNSETTLED}"; write the right one' for key in block.unsettled
    ]
    for doubt in (block.doubts or unsettled) if unsettled else ():
        yield figures.fault(Kind.DOUBT, doubt)
    # Premium belongs to no age.
    yield from (fault for fault in figures.faults if (block.measure, fault.kind) != ("premium", Kind.AGE))


def _latest_premium(source: Source, log: Log) -> Iterator[Entry]:
    """Once for each origin, however many rows give it."""
    yield from (entry for entry in source.figures.entries if entry.end is None)
    for row in source.figures.rows:
        given = [entry for entry in row if entry.amount] or row
        if len({entry.amount for entry in given}) > 1:
            log.note(None, f"{source.block.title!r} changes with age, and each year's latest is used")
        yield given[-1]._replace(end=None)


def _conflict(source: Source, first: Entry, entry: Entry) -> Fault:
    age = "" if entry.end is None else f" at {entry.end - entry.start} months"
    cause = (
        f"{source.block.amount} for {entry.start // 12}{age} is {entry.amount:,.10g} here and {first.amount:,.10g} at "
        f"row {first.cell.row}; if these are different segments, add a column named segment, or name the column that "
        'tells them apart under [review.columns], as "Class" = "segment"; if not, remove one'
    )
    return source.figures.fault(Kind.TWO_VALUES, cause, entry.cell)
