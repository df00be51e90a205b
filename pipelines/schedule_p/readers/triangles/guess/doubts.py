"""Test the guesses against their numbers, and ask where the two disagree. Only meanings that fit are offered."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from statistics import median
from typing import NamedTuple

from schedule_p.methods.choices import BALANCES
from schedule_p.readers.triangles import labels
from schedule_p.readers.triangles.follow.figures import Amounts, Entry
from schedule_p.readers.triangles.follow.segments import segment_names
from schedule_p.readers.triangles.guess import behaviour
from schedule_p.readers.triangles.guess.guesses import Guess
from schedule_p.readers.triangles.guess.meanings import MEASURE_FLAG, basis_in_words, unnamed_triangles
from schedule_p.readers.triangles.hints import Hints
from schedule_p.readers.triangles.maps import LOSSES
from schedule_p.settings.columns import IGNORE


class Share(NamedTuple):
    """What one block gives to one segment. The keys of `amounts` name no segment."""

    guess: Guess
    rows: list[list[Entry]]
    amounts: Amounts


class _Doubt(NamedTuple):
    guess: Guess
    key: str
    text: str
    meanings: Sequence[str]
    flag: str = ""
    is_of_ibnr: bool = False


def ask_about_loss_ratios(guesses: Sequence[Guess]) -> None:
    """Loss ratios stand in for amounts that the file does not give."""
    premium = next((guess for guess in guesses if guess.measure == "premium"), None)
    for guess in (guess for guess in guesses if guess.amount_kind == "loss"):
        if guess.of_premium:
            if any(other.measure == guess.measure and not other.of_premium for other in guesses):
                guess.drop("it holds loss ratios, and the amounts are given")
            elif premium is None:
                guess.drop("it holds loss ratios, and there is no premium to turn them into amounts", warn=True)
        elif premium and not guess.said and not behaviour.is_whole(guess.figures):
            size = behaviour.typical(guess.figures)
            if size < 2 and behaviour.typical(premium.figures) > 200 * size and guess.measure != "incurred_with_ibnr":
                doubt = f"{guess.place} is so small beside premium that it may hold loss ratios"
                meanings = str(guess.measure), f"{guess.measure}_loss_ratio"
                guess.ask("measure", doubt, [guess.setting(meaning, guesses) for meaning in meanings])


def ask_about_increments(guesses: Sequence[Guess], hints: Hints) -> None:
    for guess in (g for g in guesses if g.amount_kind == "loss" and g.incremental and not g.basis_is_said):
        by_ages_alone = guess.by_interval and not hints.incremental and not basis_in_words(guess)
        if by_ages_alone and not behaviour.falls_with_age(guess.figures.rows):
            doubt = f"{guess.place} is headed by intervals, as increments are, but does not fall with age as they do"
        elif behaviour.levels_off(guess.figures):
            doubt = f"{guess.place} is said to be incremental, but it rises and levels off as cumulative losses do"
        else:
            continue
        guess.ask("basis", doubt, [guess.setting(f"cumulative {guess.measure}", guesses)])


def ask_about_the_unnamed(guesses: Sequence[Guess]) -> None:
    """With no losses to review, it is a doubt. Beside losses, a triangle that nothing names is a warning."""
    unnamed = unnamed_triangles(guesses)
    for guess in unnamed:
        guess.warn = not behaviour.is_one_diagonal(guess.figures)
    others = [g for g in guesses if g.has_ages and g.names_other_figures and not behaviour.are_factors(g.figures)]
    for guess in (g for g in others if labels.names_other_losses(g.label) and not g.figures.in_percent):
        # Projections fill the square, and a column of ultimates has one figure for each year.
        if len({len(row) for row in guess.figures.rows}) > 1 and behaviour.develops(guess.figures):
            guess.drop("its heading names losses of a kind that is not used", warn=True)
    if any(guess.amount_kind == "loss" and guess.measure != "incurred_with_ibnr" for guess in guesses):
        return
    if candidates := (unnamed or others)[:8]:
        places = ", ".join(guess.place for guess in candidates)
        doubt = f"nothing says what this triangle holds: {places}" if unnamed else f"no heading names losses: {places}"
        offers = [(guess, meaning) for guess in candidates for meaning in _fitting_meanings(guess)]
        flags = [
            f"{MEASURE_FLAG} {meaning.split()[-1]}{' --incremental' if ' ' in meaning else ''}" for _, meaning in offers
        ]
        is_one = unnamed and len({(guess.label, _fitting_meanings(guess)) for guess in candidates}) == 1
        first = candidates[0]
        first.leave_unnamed()
        lines = [guess.setting(meaning, guesses) for guess, meaning in offers]
        first.ask("measure", doubt, lines, " or ".join(dict.fromkeys(flags)) if is_one else "")


def ask_about_captions(guesses: Sequence[Guess]) -> None:
    """Where a sheet starts with no title and ends with one, each title may be for the table above it."""
    for first in (guess for guess in unnamed_triangles(guesses) if not guess.label):
        page, own = first.figures.page, [guess for guess in guesses if guess.layout.sheet == first.layout.sheet]
        last = page.lines[-1]
        if first is own[0] and len(last.cells) == 1 and labels.measure_of(last.text(min(last.cells))) in LOSSES:
            for guess in (g for g in own if g.amount_kind == "loss" and not g.said and g.label in g.titles):
                doubt = f"the title of {guess.place} may be for the table above it, since row {last.number} is one too"
                guess.ask(
                    "measure", doubt, [f'"{guess.figures.address}" = "{each}"' for each in _fitting_meanings(guess)]
                )


def _fitting_meanings(guess: Guess) -> tuple[str, ...]:
    if not guess.incremental and behaviour.falls_with_age(guess.figures.rows):
        return "incremental paid", "incremental reported", "case_reserves"
    return ("incurred_with_ibnr", "reported") if behaviour.never_rises(guess.amounts) else ("paid", "reported")


def shares_by_segment(guesses: Sequence[Guess]) -> dict[str, dict[str, Share]]:
    """Each segment's measures. Of two blocks that give one differently, the second is dropped or asked about."""
    taken = [guess for guess in guesses if guess.measure]
    names = dict(zip(taken, segment_names([(guess.segment, guess.figures) for guess in taken]), strict=True))
    # The user's word comes first, and then premium on the losses' own basis.
    bases = {labels.reinsurance_basis(guess.label) for guess in taken if guess.amount_kind == "loss"} - {None} or {
        "net"
    }
    taken.sort(key=lambda g: (not g.said, g.measure == "premium" and labels.reinsurance_basis(g.label) not in bases))
    segments: dict[str, dict[str, Share]] = defaultdict(dict)
    for guess in taken:
        shares = dict(_shares(guess, names[guess]))
        firsts = [(segments[name].get(str(guess.measure)), share) for name, share in shares.items()]
        if rival := next((first.guess for first, share in firsts if first and _differ(first, share)), None):
            _settle(rival, guess, guesses)
            continue
        for name, share in shares.items():
            segments[name].setdefault(str(guess.measure), share)
    return segments


def _shares(guess: Guess, names: Mapping[tuple[str, str], str]) -> Iterator[tuple[str, Share]]:
    shares = {name: Share(guess, [], {}) for name in names.values()}
    for row in guess.figures.rows:
        shares[names[row[0].segment, row[0].line]].rows.append(row)
    for (segment, line, start, end), amount in guess.amounts.items():
        shares[names[segment, line]].amounts["", "", start, None if guess.measure == "premium" else end] = amount
    return iter(shares.items())


def _differ(first: Share, second: Share) -> bool:
    one, other = first.guess, second.guess
    if (one.incremental, one.of_premium) != (other.incremental, other.of_premium):
        return True
    return any(first.amounts.get(key, amount) != amount for key, amount in second.amounts.items())


def _settle(first: Guess, second: Guess, guesses: Sequence[Guess]) -> None:
    if second.amount_kind in ("premium", "count") or (first.said and not second.said):
        is_unplaced = second.amount_kind == "premium" and second.label == first.label
        second.drop(f"it differs from {first.place}, which is used", warn=second.amount_kind == "loss" or is_unplaced)
        return
    doubt = (
        f"{first.place} and {second.place} both give {first.measure}, and they differ. If they are two segments, head "
        "them as 'Segment: Heavy'. If not, ignore one, or say what else it holds"
    )
    flag = "--sheet NAME" if first.layout.sheet != second.layout.sheet else ""
    second.ask("measure", doubt, [each.setting(IGNORE, guesses) for each in (first, second)], flag)


def ask_about_segments(
    segments: Mapping[str, Mapping[str, Share]], guesses: Sequence[Guess], hints: Hints
) -> dict[str, str]:
    """A doubt that holds for all of a block is the block's. The others are returned, by the segment to leave out."""
    found: dict[Guess, dict[str, _Doubt]] = defaultdict(dict)
    for name, shares in segments.items():
        for doubt in _doubts_of(shares):
            found[doubt.guess].setdefault(name, doubt)
    leave_out: dict[str, str] = {}
    for guess, doubts in found.items():
        served = [name for name, shares in segments.items() if any(share.guess is guess for share in shares.values())]
        of_ibnr = [name for name, doubt in doubts.items() if doubt.is_of_ibnr]
        # A block's segments all mean one thing by incurred, so most of them decide.
        if 2 * len(of_ibnr) >= len(served):
            doubt = doubts[of_ibnr[0]]
            if guess.said or hints.measure == "incurred":
                measure = "incurred_with_ibnr" if "paid" in segments[of_ibnr[0]] else "incurred"
                guess.take(measure, "it is said to be incurred, and never rises")
                continue
        elif len(doubts) == len(served) and not of_ibnr:
            doubt = doubts[served[0]]
        else:
            leave_out |= {name: doubt.text for name, doubt in doubts.items() if not doubt.is_of_ibnr}
            continue
        guess.ask(doubt.key, doubt.text, [guess.setting(meaning, guesses) for meaning in doubt.meanings], doubt.flag)
    return leave_out


def _doubts_of(shares: Mapping[str, Share]) -> Iterator[_Doubt]:
    paid = shares.get("paid")
    for measure, (guess, rows, _) in shares.items():
        is_flow = guess.amount_kind in ("loss", "other") and measure not in (*BALANCES, "incurred_with_ibnr")
        if is_flow and not guess.incremental and not guess.basis_is_said and behaviour.falls_with_age(rows):
            meanings = [f"incremental {measure}", *(["case_reserves"] if measure != "paid" else [])]
            text = f"{measure} mostly falls with age in {guess.place}, and cumulative losses rarely do"
            yield _Doubt(guess, "basis", text, meanings, "--incremental")
    for guess, _, amounts in (shares[measure] for measure in ("reported", "incurred") if measure in shares):
        if paid and not paid.guess.of_premium and not guess.of_premium and not guess.said:
            ratios = behaviour.ratios_between(amounts, paid.amounts)
            if len(ratios) > 2 and 0.01 < median(ratios) < 0.85:
                meanings = ["case_reserves", *(["reported_count"] if behaviour.is_whole(guess.figures) else []), IGNORE]
                text = f"{guess.place} is mostly below {paid.guess.place}, and reported losses rarely are"
                yield _Doubt(guess, "measure", text, meanings)
    incurred = shares.get("incurred")
    if incurred and not shares.keys() & {"reported", "bulk_ibnr", "case_reserves", "incurred_with_ibnr"}:
        # Where payments more than double, reported losses would grow too.
        first, paid_first = (behaviour.link_ratios(each.amounts)[:1] if each else [] for each in (incurred, paid))
        if behaviour.never_rises(incurred.amounts) or (first and first[0] <= 1.02 and paid_first > [2.0]):
            text = (
                f"{incurred.guess.place} does not develop upward, so it may include IBNR, as in a 10-K or Schedule P. "
                "If so it is the carried ultimate, and not reported losses"
            )
            flag = f"{MEASURE_FLAG} incurred_with_ibnr or {MEASURE_FLAG} reported"
            yield _Doubt(incurred.guess, "measure", text, ["incurred_with_ibnr", "reported"], flag, is_of_ibnr=True)
