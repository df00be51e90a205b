"""Decide what each block holds. The user's word beats a title, and a title beats the name of a sheet or file."""

from collections.abc import Sequence
from pathlib import PurePath

from schedule_p.methods.choices import BALANCES
from schedule_p.readers.triangles import labels
from schedule_p.readers.triangles.edits import said_of
from schedule_p.readers.triangles.guess import behaviour
from schedule_p.readers.triangles.guess.guesses import Guess
from schedule_p.readers.triangles.hints import Hints
from schedule_p.readers.triangles.maps import LOSSES
from schedule_p.settings.columns import IGNORE, folded
from schedule_p.settings.review_columns import COUNTS

MEASURE_FLAG = "--measure"


def give_meanings(guesses: Sequence[Guess], hints: Hints) -> None:
    for guess in guesses:
        guess.label = guess.heading or next(iter(guess.titles), "")
        basis = basis_in_words(guess)
        guess.incremental = basis == "incremental" if basis else guess.by_interval
        if not _from_settings(guess, hints):
            _from_words(guess, hints)
            _from_schedule_p(guess)
    _join_ibnr_columns(guesses)
    for guess in guesses:
        _test_alone(guess)
    if hints.measure:
        _from_measure_flag(guesses, hints.measure)
    if hints.incremental:
        flows = [g for g in guesses if g.measure and not g.basis_is_said and g.measure not in BALANCES]
        # It is for the triangles that do not say. If all of them say cumulative, it overrules them.
        for guess in [guess for guess in flows if labels.basis_of(guess.label) != "cumulative"] or flows:
            guess.incremental = True


def basis_in_words(guess: Guess) -> str | None:
    return next(filter(None, map(labels.basis_of, [guess.heading, *guess.titles[:2], _sheet(guess)])), None)


def _sheet(guess: Guess) -> str:
    return guess.layout.sheet.rpartition("/")[2]


def _is_bare(guess: Guess, hints: Hints) -> bool:
    """Its own heading says nothing, so the titles speak for it."""
    return not guess.heading or "amount" in (labels.key_of(guess.heading), hints.meaning_of(guess.heading))


def _from_settings(guess: Guess, hints: Hints) -> bool:
    figures, context = guess.figures, [*guess.titles, _sheet(guess)]
    own = [figures.address, figures.range, guess.layout.cells, guess.heading]
    said = said_of([*own, *context], hints)
    if not said or (said.text not in own and said.measure != IGNORE and not _is_bare(guess, hints)):
        return False
    guess.said = folded(said.text)
    if said.measure == IGNORE:
        guess.drop("the settings say to ignore it")
        return True
    guess.take(said.measure.removesuffix("_loss_ratio"), f"the settings say so of {said.text!r}")
    guess.of_premium, guess.basis_is_said = guess.measure != said.measure, bool(said.basis)
    guess.incremental = (
        said.basis == "incremental" if said.basis else guess.incremental and guess.measure not in BALANCES
    )
    guess.label = said.text if said.text in context else guess.label
    if guess.measure == "bulk_ibnr" and not guess.has_ages:
        guess.layout = guess.layout.model_copy(update={"age_unit": "latest"})
    return True


def _from_words(guess: Guess, hints: Hints) -> None:
    """The nearest text that says anything: the heading, a title, the sheet's name or the file's."""
    file, is_bare = PurePath(guess.figures.page.grid.file).name, _is_bare(guess, hints)
    context = [*guess.titles, _sheet(guess)]
    for text in [guess.heading, *([*context, *([] if hints.measure else [file])] if is_bare else [])]:
        named, count, evidence = labels.measure_of(text), labels.count_of(text), f"{text!r} says so"
        under_counts = named != "bulk_ibnr" and not labels.says_money(text) and any(map(labels.says_counts, context))
        if labels.says_counts(text) or (count and not named and not is_bare) or (under_counts and (named or count)):
            guess.take(count, evidence) if count else guess.drop("counts of a kind that is not used")
        elif ratio := labels.loss_ratio_of(text):
            guess.take(ratio, evidence)
            guess.of_premium = True
        elif named:
            guess.take(named, evidence)
            guess.incremental |= text == file and not basis_in_words(guess) and labels.basis_of(file) == "incremental"
            guess.incremental &= named not in ("bulk_ibnr", "premium")
        elif labels.names_other_figures(text) and text != file:
            guess.drop("its heading names other figures")
            guess.names_other_figures = True
        elif labels.says_claims(text) and count:
            guess.take(count, evidence)
        else:
            continue
        guess.label, guess.borrowed = text, text not in (guess.heading, *guess.titles)
        return


def _from_schedule_p(guess: Guess) -> None:
    """The number of a part says what its triangle holds, where the words do not. Of the others, net premium is used."""
    if not (title := next((title for title in [*guess.titles, _sheet(guess)] if labels.part_of(title)), None)):
        return
    measure, line = labels.part_of(title) or (None, None)
    # Any workbook may have a "Part 2", but the form's triangles go by calendar years.
    is_the_form = labels.says("form_title", title)
    if not is_the_form and guess.layout.age_unit != "dates":
        return
    guess.line = line or ""
    is_net_premium = (guess.measure, labels.reinsurance_basis(guess.label)) == ("premium", "net") and not guess.has_ages
    if measure and guess.has_ages and not guess.heading:
        if guess.amount_kind not in ("loss", "other") or (guess.measure, measure) == ("incurred", "incurred_with_ibnr"):
            guess.take(measure, f"{title!r} is that part of Schedule P")
            guess.label, guess.incremental, guess.borrowed = title, False, False
    elif is_the_form and not measure and guess.amount_kind != "count" and not is_net_premium:
        guess.drop("of Schedule P, only Parts 2, 3 and 4, counts and net premium are read")


def _join_ibnr_columns(guesses: Sequence[Guess]) -> None:
    """A 10-K gives the latest IBNR in a column beside incurred. Beside an ultimate, IBNR is only a result."""
    for ibnr in (guess for guess in guesses if guess.measure == "bulk_ibnr" and not guess.has_ages):
        beside = ibnr.neighbours(guesses)
        for guess in beside:
            is_like_ten_k = (
                guess.measure == "incurred"
                and guess.layout.age_unit == "dates"
                and not any(labels.says("ultimate", each.heading) for each in beside)
                and max(behaviour.link_ratios(guess.amounts)[:1], default=1) < 1.25
            )
            if is_like_ten_k or guess.measure == "incurred_with_ibnr":
                guess.take("incurred_with_ibnr", f"{ibnr.place} is the IBNR that it includes")
                ibnr.layout = ibnr.layout.model_copy(update={"age_unit": "latest"})


def _test_alone(guess: Guess) -> None:
    figures = guess.figures
    if guess.reason:
        return
    if behaviour.is_empty(figures) and not (guess.measure and figures.faults):
        if guess.measure not in ("case_reserves", "bulk_ibnr") or not figures.entries:
            guess.drop("it is empty, or all zero")
    elif not guess.has_ages and guess.measure != "premium":
        guess.drop("it has no ages")
    elif guess.said or guess.of_premium:
        return
    elif guess.measure != "premium" and behaviour.are_factors(figures):
        guess.drop("its figures are factors")
    elif guess.measure in COUNTS and (figures.faults or figures.in_percent):
        guess.drop("it cannot be read as counts")
    elif guess.measure in COUNTS and not behaviour.is_whole(figures) and not labels.says_counts(guess.label):
        guess.drop("its figures are not whole, as counts are")
    elif figures.in_percent and guess.measure in ("paid", "reported", "incurred"):
        guess.of_premium = True
    elif figures.in_percent:
        guess.drop("its figures are percentages")


def unnamed_triangles(guesses: Sequence[Guess]) -> list[Guess]:
    """In a long table, a column of amounts comes before any other."""
    unnamed = [guess for guess in guesses if guess.is_unnamed and behaviour.develops(guess.figures)]
    unnamed = [guess for guess in unnamed if labels.key_of(guess.heading) in (None, "amount")]
    return [guess for guess in unnamed if not guess.heading or labels.key_of(guess.heading)] or unnamed


def _from_measure_flag(guesses: Sequence[Guess], measure: str) -> None:
    """It is for what nothing names. Where that leaves it nothing to do, it overrules the one measure that is named."""
    agreeing = [guess for guess in guesses if guess.measure and guess.measure.startswith(measure) and guess.has_ages]
    sheets = {guess.layout.sheet for guess in agreeing}
    targets = [guess for guess in unnamed_triangles(guesses) if guess.layout.sheet not in sheets]
    if not targets and not agreeing:
        named = [g for g in guesses if g.amount_kind in ("loss", "other") and not g.said and not g.of_premium]
        targets = [
            guess for guess in named if guess.measure == "incurred" and measure in ("reported", "incurred_with_ibnr")
        ]
        if not targets and len({guess.measure for guess in named}) == 1:
            targets = named
        elif not named and not any(guess.measure in LOSSES for guess in guesses):
            others = [
                guess for guess in guesses if guess.has_ages and not guess.said and behaviour.develops(guess.figures)
            ]
            targets = [g for g in others if g.amount_kind != "premium" and not behaviour.are_factors(g.figures)]
    for guess in targets:
        guess.take(measure, f"{MEASURE_FLAG} says so")
        guess.said = MEASURE_FLAG
