"""Sort the figures that were taken into segments, with one value for each cell."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

from schedule_p.errors import InputError, Problem
from schedule_p.readers.files.grid import Log, column_letters
from schedule_p.readers.triangles import behaviour, labels
from schedule_p.readers.triangles.figures import Entry
from schedule_p.readers.triangles.guesses import LOSSES, Guess, undecided
from schedule_p.settings.columns import IGNORE, folded
from schedule_p.settings.review_columns import COUNTS

MOST_SEGMENTS = 100


@dataclass
class Gathered:
    """One segment's entries by measure and then by origin and valuation, and the figures that each came from."""

    name: str
    line: str = ""
    entries: dict[str, dict[tuple[int, int | None], Entry]] = field(default_factory=dict)
    sources: dict[str, Guess] = field(default_factory=dict)


def gather(guesses: Sequence[Guess], log: Log) -> list[Gathered]:
    taken = [guess for guess in guesses if guess.measure]
    for guess, name in zip(taken, _table_names(taken), strict=True):
        guess.segment = name
    names = _segment_names(taken)
    if len(set(names.values())) > MOST_SEGMENTS:
        raise InputError(Problem(log.file, f"has over {MOST_SEGMENTS} segments, the limit for a review"))
    segments: dict[str, Gathered] = {}
    repeats = 0
    # Premium on the losses' own basis comes before any other.
    bases = {labels.reinsurance_basis(guess.label) for guess in taken if guess.measure in LOSSES} - {None} or {"net"}
    taken.sort(key=lambda g: (g.measure == "premium") * (1 + (labels.reinsurance_basis(g.label) not in bases)))
    taken.sort(key=lambda guess: (guess.measure == "premium", not guess.is_said))
    for guess in taken:
        measure = str(guess.measure)
        entries = list(_latest_premium(guess, log)) if measure == "premium" else guess.figures.entries
        placed = [(names[entry.segment or guess.segment, entry.line], entry) for entry in entries]
        if rival := _rival(guess, placed, segments):
            if measure not in ("premium", *COUNTS) and guess.is_said >= rival.is_said:
                raise _which_one(rival, guess, guesses)
            guess.drop(f"it differs from {rival.place}, which is used")
            continue
        for name, entry in placed:
            segment = segments.setdefault(name, Gathered(name))
            segment.line = segment.line or entry.line
            segment.sources.setdefault(measure, guess)
            first = segment.entries.setdefault(measure, {}).setdefault((entry.start, entry.end), entry)
            if first.amount != entry.amount:
                log.report([_conflict(guess, first, entry)])
            repeats += first is not entry and measure != "premium"
    log.raise_problems()
    if repeats:
        log.note(None, f"amounts that are given more than once, with the same value, count once: {repeats:,}")
    return list(_with_losses(list(segments.values()), log))


def _with_losses(segments: list[Gathered], log: Log) -> Iterator[Gathered]:
    for segment in segments:
        measure, guess = next(iter(segment.sources.items()))
        if segment.entries.keys() & set(LOSSES):
            yield segment
        elif segment.name and segment.entries.keys() <= {"premium", *COUNTS}:
            log.note(None, f"{segment.name!r} has no paid or reported losses, and is not reviewed")
        elif measure in COUNTS:
            guess.drop("it does not say which of the segments it belongs to")
        elif not segment.name and len(segments) > 1:
            cause = f"this table of {measure} does not say which of the segments it belongs to"
            raise InputError(guess.figures.problem(cause))
        else:
            whose = f" for {segment.name!r}" if segment.name else ""
            raise InputError(guess.figures.problem(f"has {measure} but no paid or reported losses{whose}"))


def _latest_premium(guess: Guess, log: Log) -> Iterator[Entry]:
    """Once for each origin, however many rows give it."""
    yield from (entry for entry in guess.figures.entries if entry.end is None)
    for row in behaviour.rows_of(guess.figures.entries):
        given = [entry for entry in row if entry.amount] or row
        if len({entry.amount for entry in given}) > 1:
            log.note(None, f"{guess.label!r} changes with age, and each year's latest is used")
        yield given[-1]._replace(end=None)


def _rival(guess: Guess, placed: list[tuple[str, Entry]], segments: dict[str, Gathered]) -> Guess | None:
    """Other figures that give the same measure of the same segment differently."""
    measure = str(guess.measure)
    for name, entry in placed:
        if (segment := segments.get(name)) and measure in segment.entries:
            first, source = segment.entries[measure].get((entry.start, entry.end)), segment.sources[measure]
            is_alike = (source.incremental, source.of_premium) == (guess.incremental, guess.of_premium)
            if not is_alike or (first and first.amount != entry.amount):
                return source
    return None


def _which_one(first: Guess, second: Guess, guesses: Sequence[Guess]) -> InputError:
    doubt = (
        f"{first.place} and {second.place} both give {first.measure}, and they differ. If they are two segments, head "
        "them as 'Segment: Heavy'. If not, ignore one, or say what else it holds"
    )
    flag = "--sheet NAME" if first.figures.sheet != second.figures.sheet else ""
    return undecided(second, doubt, [each.setting(IGNORE, guesses) for each in (first, second)], flag)


def _conflict(guess: Guess, first: Entry, entry: Entry) -> Problem:
    age = "" if entry.end is None else f" at {entry.end - entry.start} months"
    cause = (
        f"{guess.measure} for {entry.start // 12}{age} is {entry.amount:,.10g} here and {first.amount:,.10g} at row "
        f"{first.cell.row}; if these are different segments, add a column named segment, or name the column that tells "
        'them apart under [review.columns], as "Class" = "segment"; if not, remove one'
    )
    figures = guess.figures
    return Problem(
        figures.file, cause, figures.sheet, entry.cell.row, figures.heading or column_letters(entry.cell.column)
    )


def _segment_names(taken: Sequence[Guess]) -> dict[tuple[str, str], str]:
    """By the segment and line as written. It is blank where the file has only one."""
    pairs = list(dict.fromkeys((e.segment or guess.segment, e.line) for guess in taken for e in guess.figures.entries))
    lines: dict[str, set[str]] = defaultdict(set)
    for segment, line in pairs:
        lines[segment] |= {line} - {""}
    # A line tells segments apart only where their own names do not.
    names = {
        (segment, line): f"{segment} {line}".strip() if len(lines[segment]) > 1 or not segment else segment
        for segment, line in pairs
    }
    spellings: dict[str, str] = {}
    names = {pair: spellings.setdefault(folded(name), name) for pair, name in names.items()}
    return dict.fromkeys(names, max(spellings.values())) if len(spellings) == 2 and "" in spellings else names


def _table_names(taken: Sequence[Guess]) -> list[str]:
    """Segments from headings or sheet names: the first reading that gives each segment its losses once."""
    unnamed = [g for g in taken if g.measure not in COUNTS and not any(any(e[:2]) for e in g.figures.entries[:1])]
    declared = _carried_down(taken, lambda g: next(filter(None, map(labels.declared_segment, g.figures.titles)), ""))
    losses = [guess.measure for guess in unnamed if guess.measure != "premium"]
    if any(declared) or len(losses) == len(set(losses)):
        return declared
    readings: list[Callable[[Guess], str]] = [
        lambda guess: labels.name_in(guess.figures.sheet or ""),
        lambda guess: "" if guess.figures.heading else labels.name_in(guess.label),
        lambda guess: next((title for title in guess.figures.titles if not _describes_table(title)), ""),
    ]
    for reading in readings:
        names = _carried_down(taken, reading)
        measures: dict[str, list[str | None]] = defaultdict(list)
        for name, guess in zip(names, taken, strict=True):
            if guess in unnamed and guess.measure != "premium":
                measures[folded(name)].append(guess.measure)
        kinds = {frozenset(each) - {"alae"} for each in measures.values()}
        if "" not in measures and len(kinds) == 1 and all(len(set(each)) == len(each) for each in measures.values()):
            return names
    return declared


def _describes_table(title: str) -> bool:
    return bool(labels.measure_of(title)) or bool({"age", "months", "accident"} & set(folded(title).split()))


def _carried_down(guesses: Sequence[Guess], reading: Callable[[Guess], str]) -> list[str]:
    """A name holds for the tables below it on its sheet, until the next one."""
    latest: dict[str | None, str] = {}
    names = []
    for guess in guesses:
        sheet = guess.figures.sheet
        latest[sheet] = reading(guess) or latest.get(sheet, "")
        names.append(latest[sheet])
    return names
