"""Some people mean money by "Reported claims", and others a count. The numbers tell which."""

from schedule_p.readers.triangles import labels
from schedule_p.readers.triangles.guess import behaviour
from schedule_p.readers.triangles.guess.guesses import Guess
from schedule_p.readers.triangles.hints import Hints
from schedule_p.settings.columns import folded
from schedule_p.settings.review_columns import COUNTS


def tell_counts_from_money(guesses: list[Guess], hints: Hints) -> None:
    def may_count(guess: Guess) -> bool:
        is_plain = not guess.said and not guess.of_premium and not labels.says_money(guess.label)
        return is_plain and bool(labels.count_of(guess.label)) and behaviour.is_whole(guess.figures)

    def beside(guess: Guess, *measures: str) -> list[Guess]:
        """On its own sheet, and then under its own name, if it has such neighbours."""
        found = [other for other in guesses if other is not guess and other.measure in measures]
        found = [other for other in found if other.figures.sheet == guess.figures.sheet] or found
        return [other for other in found if _name(guess) and _name(other) == _name(guess)] or found

    def paid_beside(guess: Guess) -> Guess | None:
        sound = [o for o in beside(guess, "paid") if o.incremental or not behaviour.falls_with_age(o.figures.rows)]
        return min(sound, key=lambda other: abs(other.header_row - guess.header_row), default=None)

    def meets_paid(guess: Guess) -> bool:
        return (paid := paid_beside(guess)) is not None and 0.8 < behaviour.mature_ratio(
            guess.amounts, paid.amounts
        ) < 2

    # Of two that are both called reported, the one that paid losses catch up with is money.
    called = [guess for guess in guesses if guess.measure == "reported" and not labels.name_in(guess.label)]
    for guess in called:
        rivals = [other for other in called if other is not guess and other.figures.sheet == guess.figures.sheet]
        if any(map(meets_paid, rivals)) and may_count(guess) and not meets_paid(guess):
            guess.take("reported_count", "paid losses catch up with another triangle that is called reported")
    for guess in guesses:
        if guess.measure not in ("paid", "reported", "case_reserves") or not may_count(guess):
            continue
        kind, says_claims = labels.count_of(guess.label), labels.says_claims(guess.label)
        alike = beside(guess, guess.measure)
        surer = [o for o in alike if labels.says_money(o.label) or says_claims > labels.says_claims(o.label)]
        # "Paid medical" beside "Paid indemnity" is another segment, and not its count.
        surer = [other for other in surer if _name(guess) in ("", _name(other))]
        if said := next((o for o in alike if o.said and o.header_row == guess.header_row), None):
            guess.drop(f"{said.place} is used", warn=True)
        elif surer and (says_claims or surer[0].header_row == guess.header_row):
            guess.take(kind, f"{surer[0].place} is the money")
        elif guess.measure == "reported":
            paid = paid_beside(guess)
            is_money = _reported_is_money(
                guess,
                paid,
                beside(guess, "incurred", "incurred_with_ibnr"),
                beside(guess, *COUNTS),
                beside(guess, "premium"),
            )
            if is_money is None and hints.measure != "reported":
                rivals = [g for g in guesses if g.measure == "reported" and may_count(g)]
                doubt = f"{' and '.join(g.place for g in rivals)} could be money or claim counts"
                lines = [g.setting(meaning, guesses) for g in rivals for meaning in ("reported", "reported_count")]
                guess.ask("measure", doubt, lines, "--measure reported")
            if is_money is False:
                guess.take(kind, "its figures are whole, and do not fit the losses beside them")


def _name(guess: Guess) -> str:
    """The segment that its label or its sheet may name."""
    sheet = guess.layout.sheet if labels.kinds_of_part(guess.layout.sheet) else ""
    return folded(labels.name_in("" if guess.borrowed else guess.label) or labels.name_in(sheet))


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
    if base and (mature := behaviour.mature_ratio(guess.amounts, base.amounts)):
        if mature < (0.8 if paid else 0.5) and not behaviour.falls_with_age(guess.figures.rows):
            # Counts settle sooner than payments do. Far below paid, nothing else is plausible.
            return not (says_claims or incurred or counts or mature < 0.25)
        if not says_claims or labels.says_claims(base.label):
            return True
        return False if mature > 5 or incurred else None
    if not says_claims:
        return True
    earned = behaviour.typical(premium[0].figures) if premium else 0
    return True if earned and 0.1 < behaviour.typical(guess.figures) / earned < 3 else None
