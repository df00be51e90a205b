"""Find the triangles that only repeat another: copies, increments and projections."""

import re

from schedule_p.readers.triangles import behaviour, labels
from schedule_p.readers.triangles.figures import Figures
from schedule_p.readers.triangles.guesses import UNNAMED, Guess


def drop_workings(guesses: list[Guess]) -> None:
    """A triangle that is another one again, as increments or filled out with projections, is read once."""
    kept = [guess for guess in guesses if guess.measure not in (None, "premium") and not guess.figures.problems]
    # The one that the user or its own title names is kept, and then the one that ends first.
    kept.sort(
        key=lambda guess: (_last_valuation(guess), guess.borrowed, behaviour.falls_with_age(guess.figures.entries))
    )
    for index, guess in enumerate(kept):
        for first in (other for other in kept[:index] if other.measure == guess.measure):
            ours, theirs = guess.figures, first.figures
            if guess.of_premium != first.of_premium:
                continue
            if behaviour.agree(guess.amounts, first.amounts):
                if _last_valuation(guess) > _last_valuation(first) and _adds_no_year(ours, theirs):
                    guess.drop(f"it is {first.place} filled out")
                elif guess.incremental != first.incremental or (
                    _is_copy(guess, first) and len(ours.entries) <= len(theirs.entries)
                ):
                    guess.drop(f"it repeats {first.place}")
            elif behaviour.agree(behaviour.accumulated(ours), theirs.amounts):
                guess.drop(f"it holds the increments of {first.place}")
            elif guess.borrowed and not first.borrowed and ours.sheet == theirs.sheet:
                guess.drop(UNNAMED)
            if not guess.measure:
                break


def _last_valuation(guess: Guess) -> int:
    return max((entry.end or 0 for entry in guess.figures.entries if entry.amount), default=0)


def _adds_no_year(later: Figures, earlier: Figures) -> bool:
    return max(entry.start for entry in later.entries) <= max(entry.start for entry in earlier.entries)


def _is_copy(guess: Guess, first: Guess) -> bool:
    """Unless the two are laid out alike, under names that could be those of two segments."""
    ours, theirs = guess.figures, first.figures
    if any(map(labels.declared_segment, [*ours.titles, *theirs.titles])):
        return False
    workings = (
        r"(?i)\d|calc|method|chain|ladder|\bcl\b|\bbf\b|mack|copy|data|input|summary|exhibit|triangle|work|analysis"
    )
    if ours.sheet == theirs.sheet:
        return guess.label != first.label
    return ours.range != theirs.range or bool(re.search(workings, f"{ours.sheet} {theirs.sheet}"))
