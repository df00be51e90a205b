"""Find the triangles that only repeat another: copies, increments, projections and tables of results."""

from schedule_p.readers.triangles import labels
from schedule_p.readers.triangles.follow.figures import Figures
from schedule_p.readers.triangles.guess import behaviour
from schedule_p.readers.triangles.guess.guesses import Guess


def drop_workings(guesses: list[Guess]) -> None:
    """A triangle that is another one again, as increments or filled out with projections, is read once."""
    _drop_results(guesses)
    kept = [guess for guess in guesses if guess.measure not in (None, "premium") and not guess.figures.faults]
    kept = [guess for guess in kept if sum(other.measure == guess.measure for other in kept) > 1]
    # The one that the user or its own title names is kept, and then the one that ends first.
    kept.sort(key=lambda g: (g.figures.last_valuation, g.borrowed, behaviour.falls_with_age(g.figures.rows)))
    for index, guess in enumerate(kept):
        for first in (other for other in kept[:index] if other.measure == guess.measure):
            ours, theirs = guess.figures, first.figures
            if guess.of_premium != first.of_premium:
                continue
            if behaviour.agree(guess.amounts, first.amounts):
                if ours.last_valuation > theirs.last_valuation and _adds_no_year(ours, theirs):
                    guess.drop(f"it is {first.place} filled out")
                elif guess.incremental != first.incremental or (
                    _is_copy(guess, first) and len(ours.entries) <= len(theirs.entries)
                ):
                    guess.drop(f"it repeats {first.place}")
            elif behaviour.agree(behaviour.accumulated(ours), theirs.amounts):
                guess.drop(f"it holds the increments of {first.place}")
            elif guess.borrowed and not first.borrowed and ours.sheet == theirs.sheet:
                guess.leave_unnamed()
            if not guess.measure:
                break


def _drop_results(guesses: list[Guess]) -> None:
    """A table with one row for each year sums up a triangle. If its losses are not the triangle's, nothing in it is."""
    losses = [guess for guess in guesses if guess.amount_kind == "loss"]
    for guess in [
        guess for guess in losses if guess.heading and not guess.said and behaviour.is_one_diagonal(guess.figures)
    ]:
        alike = [o for o in losses if o.measure == guess.measure and not behaviour.is_one_diagonal(o.figures)]
        if alike and guess.measure:
            agrees = any(behaviour.agree(guess.amounts, other.amounts) for other in alike)
            for each in [guess] if agrees else guess.neighbours(guesses):
                if each.measure and not each.said and behaviour.is_one_diagonal(each.figures):
                    each.drop(f"it is in a table of results, and {alike[0].place} is a triangle")


def _adds_no_year(later: Figures, earlier: Figures) -> bool:
    return max(entry.start for entry in later.entries) <= max(entry.start for entry in earlier.entries)


def _is_copy(guess: Guess, first: Guess) -> bool:
    """Unless the two are laid out alike, under names that could be those of two segments."""
    ours, theirs = guess.figures, first.figures
    if any(map(labels.declared_segment, [*guess.titles, *first.titles])):
        return False
    if ours.sheet == theirs.sheet:
        return guess.label != first.label
    return ours.range != theirs.range or labels.says("workings", f"{ours.sheet} {theirs.sheet}")
