"""Failures that are told to the user in words, without a traceback."""

from collections.abc import Iterable
from dataclasses import dataclass

MOST_PROBLEMS_SHOWN = 50


@dataclass(frozen=True)
class Problem:
    """One thing wrong with a file or a setting, and where it is."""

    file: str
    cause: str
    sheet: str | None = None
    row: int | None = None
    column: str | None = None

    @property
    def place(self) -> str:
        places = {"sheet": self.sheet, "row": self.row, "column": self.column}
        return self.file + "".join(f", {name} {value}" for name, value in places.items() if value is not None)

    def __str__(self) -> str:
        return f"{self.place}: {self.cause}"


class RunError(Exception):
    """The command could not finish, for a reason outside the input."""

    exit_status = 1


class InputError(RunError):
    """Input or settings that cannot be read with certainty."""

    exit_status = 2

    def __init__(self, problems: Problem | Iterable[Problem]) -> None:
        self.problems = [problems] if isinstance(problems, Problem) else list(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        shown = [str(problem) for problem in self.problems[:MOST_PROBLEMS_SHOWN]]
        if len(self.problems) > len(shown):
            shown.append(f"... and {len(self.problems) - len(shown)} more")
        return "\n".join(shown)
