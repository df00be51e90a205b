"""A guess at what a run of figures holds, and the message for when it cannot be settled."""

import json
from collections.abc import Iterable
from dataclasses import dataclass

from schedule_p.errors import InputError
from schedule_p.readers.triangles import behaviour
from schedule_p.readers.triangles.figures import Figures

LOSSES = ("paid", "reported", "incurred")


UNNAMED = "nothing says what it holds"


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
