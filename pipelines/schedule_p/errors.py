"""Failures that are told to the user in words, without a traceback."""

import errno
import os
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

MOST_PROBLEMS_SHOWN = 50
_DISK_FULL = ("No space left on device", "not enough space on the disk", "Disk quota exceeded")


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
        named = "".join(f", {name} {value}" for name, value in places.items() if value is not None)
        return self.file + re.sub(r"^, sheet (?=page \d+(,|$))", ", ", named)

    def __str__(self) -> str:
        return f"{self.place}: {self.cause}"


class RunError(Exception):
    """The command could not finish, for a reason outside the input."""

    exit_status = 1


class HeldError(RunError):
    """A finished result that the user's `[checks]` keep from being published."""

    exit_status = 2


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


def require_local(folder: Path) -> None:
    """As a path, s3://bucket would be a local folder named "s3:". A drive's name has one letter, and passes."""
    if folder.parts and re.fullmatch(r"[A-Za-z][A-Za-z0-9+]+:", folder.parts[0]):
        cause = "is an address, and a local folder is needed. To copy each run to S3, set copy_to under [publish]"
        raise InputError(Problem(folder.as_posix().replace(":/", "://", 1), cause))


@contextmanager
def as_run_error() -> Iterator[None]:
    """Turn a full disk, too little memory or a refused file into a RunError, whichever library met it."""
    try:
        yield
    except (RunError, BrokenPipeError):
        raise
    except Exception as error:
        text, kind = str(error).strip(), type(error).__name__
        first_line = text.partition("\n")[0]
        if getattr(error, "errno", None) in (errno.ENOSPC, errno.EDQUOT) or any(sign in text for sign in _DISK_FULL):
            raise RunError("The disk is full, so nothing was published. Free some space, and run again.") from None
        if getattr(error, "errno", None) == errno.EFBIG or os.strerror(errno.EFBIG) in text:
            raise RunError(
                "A file grew past the largest size that the system allows, so nothing was published. Raise the limit "
                "(ulimit -f), or use another disk."
            ) from None
        if isinstance(error, MemoryError) or kind == "OutOfMemoryException":
            raise RunError(
                "Out of memory, so nothing was changed. Raise memory_limit, or lower threads, under [resources] "
                f"in the settings. ({first_line})"
            ) from None
        if isinstance(error, OSError) and error.strerror:
            raise RunError(f"{error.filename}: {error.strerror}" if error.filename else error.strerror) from None
        if isinstance(error, OSError) or kind in ("IOException", "FileCreateError") or "IO Error" in text:
            raise RunError(first_line) from None
        raise


@contextmanager
def as_python_errors() -> Iterator[None]:
    """For the Python API: bad input is a ValueError, and a failure that a command would explain a RuntimeError."""
    try:
        with as_run_error():
            yield
    except InputError as error:
        raise ValueError(str(error)) from None
    except RunError as error:
        raise RuntimeError(str(error)) from None
