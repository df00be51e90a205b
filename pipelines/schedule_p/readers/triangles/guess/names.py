"""Name the segments of blocks that no column names, from their titles or sheets."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import combinations

from schedule_p.lines import LINE_NAMES, SUMMARY
from schedule_p.readers.triangles import labels
from schedule_p.readers.triangles.guess.guesses import Guess
from schedule_p.readers.triangles.guess.meanings import MEASURE_FLAG
from schedule_p.readers.triangles.maps import LOSSES
from schedule_p.settings.columns import folded


def name_segments(taken: Sequence[Guess]) -> None:
    """Give each guess its declared segment. If that leaves two for one measure, their words name them."""
    lines = {guess.line for guess in taken} - {""}
    declared = _carried_down(taken, lambda guess: _declared(guess, by_line=len(lines) > 1))
    for guess, name in zip(taken, declared, strict=True):
        guess.segment = name
    money = [guess for guess in taken if guess.amount_kind in ("loss", "other")]
    if not _clash(money, [guess.segment for guess in money]):
        return
    readings = [_sheet_name, _label_name, _title_name]
    found = [(reading, _carried_down(money, reading)) for reading in readings]
    found += [
        (other, [f"{a} {b}".strip() for a, b in zip(found[0][1], names, strict=True)]) for other, names in found[1:]
    ]
    fitting = []
    for reading, own in found:
        names = [f"{guess.segment} {name}".strip() for guess, name in zip(money, own, strict=True)]
        measures: dict[str, set[str]] = defaultdict(set)
        for guess, name in zip(money, names, strict=True):
            measures[folded(name)] |= {str(guess.measure)} & set(LOSSES)
        if all(own) and all(measures.values()) and not _clash(money, names):
            fitting.append((not set.intersection(*measures.values()), reading, own, names))
    if not fitting:
        return
    _, reading, own, names = min(fitting, key=lambda each: each[0])
    are_known = all(labels.kinds_of_part(name) or labels.is_whole(name) for name in names)
    is_by_flag = any(guess.said == MEASURE_FLAG and not labels.measure_of(guess.label) for guess in money)
    # Under titles that are not understood, these may as well be paid, incurred and counts.
    if is_by_flag and not are_known and reading is not _sheet_name and not any(labels.says("view", n) for n in names):
        return
    for guess, undeclared, name in zip(money, own, names, strict=True):
        guess.segment, guess.undeclared = name, undeclared
    _name_the_rest(taken, money, reading)


def _name_the_rest(taken: Sequence[Guess], money: Sequence[Guess], reading: Callable[[Guess], str]) -> None:
    """Premium and counts go by their own name, or by the losses before them if more than one segment has such."""
    known = {folded(guess.segment): guess.segment for guess in money}
    latest: dict[str, str] = {}
    followers: dict[Guess, str] = {}
    for guess in taken:
        if guess in money:
            latest[guess.layout.sheet] = guess.segment
        elif own := next(filter(None, (known.get(folded(each(guess))) for each in (reading, _label_name))), None):
            guess.segment = own
        elif beside := {each.segment for each in guess.neighbours(money)}:
            guess.segment = beside.pop() if len(beside) == 1 else guess.segment
        elif guess.layout.sheet in latest:
            followers[guess] = latest[guess.layout.sheet]
    for guess, name in followers.items():
        if len(set(followers.values())) > 1:
            guess.segment = name


def _clash(guesses: Sequence[Guess], names: Sequence[str]) -> bool:
    """Whether two of them would give the same measure of the same segment."""
    return any(
        (one.measure, folded(name)) == (other.measure, folded(other_name))
        and bool(set(one.figures.whose) & set(other.figures.whose))
        for (one, name), (other, other_name) in combinations(zip(guesses, names, strict=True), 2)
    )


def _declared(guess: Guess, by_line: bool) -> str:
    if by_line and guess.line:
        return "Summary" if guess.line == SUMMARY else LINE_NAMES[guess.line]
    return next(filter(None, map(labels.declared_segment, guess.titles)), "")


def _sheet_name(guess: Guess) -> str:
    return labels.name_in(guess.layout.sheet)


def _label_name(guess: Guess) -> str:
    return "" if guess.borrowed or guess.layout.age_unit == "latest" else labels.name_in(guess.label)


def _title_name(guess: Guess) -> str:
    """The nearest title that does not describe the table, and is not a sentence."""
    titles = (
        title for title in guess.titles if not labels.measure_of(title) and not labels.says("describes_table", title)
    )
    return next((title for title in titles if len(title.split()) < 12 and not labels.declared_segment(title)), "")


def _carried_down(guesses: Sequence[Guess], reading: Callable[[Guess], str]) -> list[str]:
    """A name holds for the tables below it on its sheet, until the next one."""
    latest: dict[str, str] = {}
    names = []
    for guess in guesses:
        sheet = guess.layout.sheet
        latest[sheet] = reading(guess) or latest.get(sheet, "")
        names.append(latest[sheet])
    return names
