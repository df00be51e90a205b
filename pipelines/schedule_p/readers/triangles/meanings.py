"""Decide what each run of figures holds. The user's word stands; the file's words are tested against its numbers."""

import json
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import PurePath
from statistics import median

from schedule_p.errors import InputError, Problem
from schedule_p.readers.triangles import behaviour, labels
from schedule_p.readers.triangles.figures import Figures
from schedule_p.readers.triangles.reading import Hints
from schedule_p.settings.columns import IGNORE
from schedule_p.settings.review_columns import AMOUNTS, BALANCES, COUNTS, FORMS

LOSSES = ("paid", "reported", "incurred")
UNNAMED = "nothing says what it holds"
_OTHER = "its heading names other figures"


@dataclass(eq=False)
class Guess:
    """A `measure`, or the `reason` for passing the figures over. `is_said` if it is the user's word.

    A guess is `borrowed` if it comes from the name of the sheet or file, and so may be meant for a neighbour.
    """

    figures: Figures
    label: str
    measure: str | None = None
    reason: str = ""
    incremental: bool = False
    is_said: bool = False
    form_is_said: bool = False
    borrowed: bool = False
    of_premium: bool = False
    segment: str = ""

    @property
    def place(self) -> str:
        return self.figures.place(self.label)

    @property
    def amounts(self) -> behaviour.Amounts:
        return behaviour.accumulated(self.figures) if self.incremental else self.figures.amounts

    def drop(self, reason: str) -> None:
        self.measure, self.reason = None, reason

    def setting(self, meaning: str, among: Iterable["Guess"] = ()) -> str:
        """The line for `[review.columns]`. It names the cells where the label alone would name another table too."""
        shared = any(other is not self and other.label == self.label for other in among)
        key = self.figures.address if shared or self.borrowed or not self.label else self.label
        return f'{json.dumps(key, ensure_ascii=False)} = "{meaning}"'


def undecided(guess: Guess, doubt: str, settings: Iterable[str], flag: str = "") -> InputError:
    lines = "".join(f"\n  {line}" for line in settings)
    how = f"{f'Give {flag}, or put' if flag else 'Put'} the right one under [review.columns] in the settings:"
    return InputError(guess.figures.problem(f"{doubt}. {how}{lines}"))


def meanings_of(every: Sequence[Figures], hints: Hints) -> list[Guess]:
    guesses = [_from_words(figures, hints) for figures in every]
    for guess in guesses:
        _test_alone(guess)
    _name_the_unnamed(guesses, hints)
    for guess in guesses:
        if guess.measure and not guess.form_is_said and guess.measure not in BALANCES and hints.incremental:
            guess.incremental = not labels.is_cumulative(guess.label)
    _tell_counts_from_money(guesses, hints)
    _drop_workings(guesses)
    _test_loss_ratios(guesses)
    for guess in guesses:
        if guess.measure in LOSSES and guess.incremental and not guess.form_is_said:
            if behaviour.levels_off(guess.figures):
                doubt = f"{guess.place} is said to be incremental, but it rises and levels off as cumulative losses do"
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
    form = next((text for text in [heading, *figures.titles[:2], sheet] if _says_form(text)), "")
    incremental = labels.is_incremental(form)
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


def _says_form(text: str) -> bool:
    return labels.is_incremental(text) or labels.is_cumulative(text)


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


def _tell_counts_from_money(guesses: list[Guess], hints: Hints) -> None:
    """ "Reported" and "Reported claims" are money to some people, and counts to others."""

    def may_count(guess: Guess) -> bool:
        is_plain = not guess.is_said and not guess.of_premium and not labels.says_money(guess.label)
        return is_plain and bool(labels.count_of(guess.label)) and behaviour.is_whole(guess.figures)

    def beside(guess: Guess, *measures: str) -> list[Guess]:
        """On its own sheet if it has such neighbours there, and otherwise anywhere."""
        found = [other for other in guesses if other is not guess and other.measure in measures]
        return [other for other in found if other.figures.sheet == guess.figures.sheet] or found

    def paid_beside(guess: Guess) -> Guess | None:
        sound = [o for o in beside(guess, "paid") if o.incremental or not behaviour.falls_with_age(o.figures.entries)]
        return min(sound, key=lambda other: abs(other.figures.header_row - guess.figures.header_row), default=None)

    def meets_paid(guess: Guess) -> bool:
        return (paid := paid_beside(guess)) is not None and 0.8 < _mature_ratio(guess, paid) < 2

    # Of two that are both called reported, the one that paid losses catch up with is money.
    for guess in [
        guess for guess in guesses if guess.measure == "reported" and may_count(guess) and not meets_paid(guess)
    ]:
        rivals = [
            o
            for o in beside(guess, "reported")
            if o.figures.sheet == guess.figures.sheet and not labels.name_in(o.label)
        ]
        if not labels.name_in(guess.label) and any(map(meets_paid, rivals)):
            guess.measure = "reported_count"
    for guess in guesses:
        if guess.measure not in ("paid", "reported", "case_reserves") or not may_count(guess):
            continue
        kind, says_claims = labels.count_of(guess.label), labels.says_claims(guess.label)
        alike = beside(guess, guess.measure)
        surer = [o for o in alike if labels.says_money(o.label) or says_claims > labels.says_claims(o.label)]
        if said := next((o for o in alike if o.is_said and o.figures.header_row == guess.figures.header_row), None):
            guess.drop(f"{said.place} is used")
        elif surer and (says_claims or surer[0].figures.header_row == guess.figures.header_row):
            guess.measure = kind
        elif guess.measure == "reported":
            paid = paid_beside(guess)
            is_money = _reported_is_money(
                guess, paid, beside(guess, "incurred"), beside(guess, *COUNTS), beside(guess, "premium")
            )
            if is_money is None and hints.measure != "reported":
                rivals = [g for g in guesses if g.measure == "reported" and may_count(g)]
                doubt = f"{' and '.join(g.place for g in rivals)} could be money or claim counts"
                lines = [g.setting(meaning, guesses) for g in rivals for meaning in ("reported", "reported_count")]
                raise undecided(guess, doubt, lines, "--measure reported" if len(rivals) == 1 else "")
            if is_money is False:
                guess.measure = kind


def _mature_ratio(guess: Guess, base: Guess) -> float:
    """In the oldest cells, or 0 if the two share none."""
    ratios = behaviour.ratios_between(guess.amounts, base.amounts)
    return median(ratios[: max(len(ratios) // 4, 1)] or [0.0])


def _reported_is_money(
    guess: Guess, paid: Guess | None, incurred: list[Guess], counts: list[Guess], premium: list[Guess]
) -> bool | None:
    """None where both readings fit."""
    says_claims = labels.says_claims(guess.label)
    if any(other.measure == "reported_count" for other in counts):
        return True
    if incurred and any(not labels.says_counts(other.label) for other in counts):
        return False
    base = paid or next(iter(incurred), None)
    if base and (mature := _mature_ratio(guess, base)):
        if mature < (0.8 if paid else 0.5) and not behaviour.falls_with_age(guess.figures.entries):
            # Counts settle sooner than payments do. Far below paid, nothing else is plausible.
            return False if says_claims or incurred or counts or mature < 0.25 else True
        if not says_claims or labels.says_claims(base.label):
            return True
        return False if mature > 5 or incurred else None
    if not says_claims:
        return True
    earned = behaviour.typical(premium[0].figures) if premium else 0
    return True if earned and 0.1 < behaviour.typical(guess.figures) / earned < 3 else None


def _drop_workings(guesses: list[Guess]) -> None:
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
