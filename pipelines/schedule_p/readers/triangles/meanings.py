"""Decide what each run of figures holds. The user's word stands; the file's words are tested against its numbers."""

from collections.abc import Iterator, Sequence
from pathlib import PurePath
from statistics import median

from schedule_p.errors import InputError, Problem
from schedule_p.methods.choices import BALANCES
from schedule_p.readers.triangles import behaviour, labels
from schedule_p.readers.triangles.counts_or_money import tell_counts_from_money
from schedule_p.readers.triangles.figures import Figures
from schedule_p.readers.triangles.guesses import LOSSES, UNNAMED, Guess, undecided
from schedule_p.readers.triangles.hints import Hints
from schedule_p.readers.triangles.workings import drop_workings
from schedule_p.settings.columns import IGNORE
from schedule_p.settings.review_columns import AMOUNTS, COUNTS, FORMS

_OTHER = "its heading names other figures"


def meanings_of(every: Sequence[Figures], hints: Hints) -> list[Guess]:
    guesses = [_from_words(figures, hints) for figures in every]
    for guess in guesses:
        _test_alone(guess)
    _name_the_unnamed(guesses, hints)
    for guess in guesses:
        if guess.measure and not guess.form_is_said and guess.measure not in BALANCES and hints.incremental:
            guess.incremental = not labels.is_cumulative(guess.label)
    tell_counts_from_money(guesses, hints)
    drop_workings(guesses)
    _test_loss_ratios(guesses)
    for guess in guesses:
        if doubt := _doubt_of_increments(guess, hints):
            raise undecided(guess, doubt, [guess.setting(f"{form} {guess.measure}", guesses) for form in FORMS])
    if not any(guess.measure in LOSSES for guess in guesses):
        _ask_what_they_hold(guesses)
    return guesses


def _from_words(figures: Figures, hints: Hints) -> Guess:
    """The nearest text that says anything: the heading, a title, the sheet's name or the file's."""
    sheet, file = (figures.sheet or "").rpartition("/")[2], PurePath(figures.file).name
    heading = figures.heading
    is_bare = not heading or "amount" in (labels.key_of(heading), hints.meaning_of(heading))
    context = [*figures.titles, sheet]
    label = heading or next(iter(figures.titles), "")
    form = _form_text(figures)
    incremental = labels.is_incremental(form) if form else figures.by_interval
    for text in [figures.address, figures.range, heading, *(context if is_bare else [])]:
        said_form, _, said = (hints.meaning_of(text) or "").rpartition(" ")
        if said == IGNORE:
            return Guess(figures, label, reason="the settings say to ignore it")
        if said in AMOUNTS:
            measure = said.removesuffix("_loss_ratio")
            incremental = said_form == "incremental" if said_form else incremental and measure not in BALANCES
            label = text if text in context else label
            return Guess(figures, label, measure, "", incremental, True, bool(said_form), of_premium=measure != said)
    for text in [heading, *([*context, *([] if hints.measure else [file])] if is_bare else [])]:
        guess = Guess(figures, text, incremental=incremental, borrowed=text not in (heading, *figures.titles))
        under_counts = not labels.says_money(text) and any(map(labels.says_counts, context))
        named = labels.measure_of(text)
        if labels.says_counts(text) or (labels.count_of(text) and (under_counts or not named) and not is_bare) or (
            named and under_counts
        ):  # fmt: skip
            kind = labels.count_of(text)
            guess.measure, guess.reason = (kind, "") if kind else (None, "counts of a kind that is not used")
        elif ratio := labels.loss_ratio_of(text):
            guess.measure, guess.of_premium = ratio, True
        elif named:
            guess.measure, guess.incremental = named, incremental and named not in ("bulk_ibnr", "premium")
        elif labels.names_other_figures(text) and text != file:
            guess.reason = _OTHER
        elif labels.says_claims(text) and (kind := labels.count_of(text)):
            guess.measure = kind
        else:
            continue
        return guess
    return Guess(figures, label, reason=UNNAMED, incremental=incremental)


def _form_text(figures: Figures) -> str:
    """The nearest text that says cumulative or incremental."""
    texts = [figures.heading, *figures.titles[:2], (figures.sheet or "").rpartition("/")[2]]
    return next((text for text in texts if labels.is_incremental(text) or labels.is_cumulative(text)), "")


def _doubt_of_increments(guess: Guess, hints: Hints) -> str | None:
    figures = guess.figures
    if guess.measure not in LOSSES or not guess.incremental or guess.form_is_said:
        return None
    by_ages_alone = figures.by_interval and not hints.incremental and not _form_text(figures)
    if by_ages_alone and not behaviour.falls_with_age(figures.entries):
        return f"{guess.place} is headed by intervals, as increments are, but does not fall with age as they do"
    if behaviour.levels_off(figures):
        return f"{guess.place} is said to be incremental, but it rises and levels off as cumulative losses do"
    return None


def _test_alone(guess: Guess) -> None:
    figures = guess.figures
    if not guess.measure and guess.reason != UNNAMED:
        return
    if behaviour.is_empty(figures) and not (guess.measure and figures.problems):
        if guess.measure != "case_reserves" or not figures.entries:
            guess.drop("it is empty, or all zero")
    elif not figures.has_ages and guess.measure != "premium":
        guess.drop("it has no ages")
    elif guess.is_said or guess.of_premium:
        return
    elif guess.measure != "premium" and behaviour.are_factors(figures):
        guess.drop("its figures are factors")
    elif guess.measure in COUNTS and (figures.problems or figures.in_percent):
        guess.drop("it cannot be read as counts")
    elif guess.measure in COUNTS and not behaviour.is_whole(figures) and not labels.says_counts(guess.label):
        guess.drop("its figures are not whole, as counts are")
    elif figures.in_percent and guess.measure in LOSSES:
        guess.of_premium = True
    elif figures.in_percent:
        guess.drop("its figures are percentages")


def _name_the_unnamed(guesses: list[Guess], hints: Hints) -> None:
    """`--measure` is for what nothing names. In a long table, that is a column of amounts before any other."""
    unnamed = [guess for guess in guesses if guess.reason == UNNAMED and _develops(guess.figures)]
    likely = [g for g in unnamed if not g.figures.heading or labels.key_of(g.figures.heading) == "amount"]
    if hints.measure:
        for guess in likely or unnamed:
            guess.measure, guess.reason, guess.is_said = hints.measure, "", True


def _develops(figures: Figures) -> bool:
    rows = list(behaviour.rows_of(figures.entries))
    return bool(figures.problems) or all(len(row) == 1 for row in rows) or any(
        len({entry.amount for entry in row}) > 1 for row in rows
    )  # fmt: skip


def _test_loss_ratios(guesses: list[Guess]) -> None:
    """Loss ratios stand in for amounts that the file does not give."""
    premium = next((guess for guess in guesses if guess.measure == "premium"), None)
    for guess in (guess for guess in guesses if guess.measure in LOSSES):
        if guess.of_premium:
            if any(other.measure == guess.measure and not other.of_premium for other in guesses):
                guess.drop("it holds loss ratios, and the amounts are given")
            elif premium is None:
                guess.drop("it holds loss ratios, and there is no premium to turn them into amounts")
        elif premium and not guess.is_said and not behaviour.is_whole(guess.figures):
            size = behaviour.typical(guess.figures)
            if size < 2 and behaviour.typical(premium.figures) > 200 * size:
                meanings = guess.measure, f"{guess.measure}_loss_ratio"
                doubt = f"{guess.place} is so small beside premium that it may hold loss ratios"
                raise undecided(guess, doubt, [guess.setting(str(meaning), guesses) for meaning in meanings])


def _ask_what_they_hold(guesses: list[Guess]) -> None:
    unnamed = [guess for guess in guesses if guess.reason == UNNAMED and _develops(guess.figures)]
    if problems := [problem for guess in unnamed[:1] for problem in guess.figures.problems]:
        raise InputError(problems)
    others = [guess for guess in guesses if guess.figures.has_ages and guess.reason == _OTHER]
    if candidates := (unnamed or others)[:8]:
        places = ", ".join(guess.place for guess in candidates)
        doubt = f"nothing says what this triangle holds: {places}" if unnamed else f"no heading names losses: {places}"
        flag = "--measure paid or --measure reported" if unnamed else ""
        raise undecided(candidates[0], doubt, [guess.setting("paid", guesses) for guess in candidates], flag)


def doubts_beside_paid(guesses: Sequence[Guess]) -> Iterator[Problem]:
    """Of one segment. Reported losses are rarely below paid."""
    paid = next((guess for guess in guesses if guess.measure == "paid" and not guess.of_premium), None)
    for guess in guesses:
        if paid and guess.measure in ("reported", "incurred") and not guess.of_premium and not guess.is_said:
            ratios = behaviour.ratios_between(guess.amounts, paid.amounts)
            if len(ratios) > 2 and 0.01 < median(ratios) < 0.85 and not behaviour.falls_with_age(guess.figures.entries):
                meanings = "reported", "case_reserves", "reported_count", IGNORE
                doubt = f"{guess.place} is mostly below {paid.place}, and reported losses rarely are"
                yield from undecided(guess, doubt, [guess.setting(meaning, guesses) for meaning in meanings]).problems
