"""A warehouse of only some subjects, and what to say of the tables that a warehouse lacks."""

import difflib
import re
from collections.abc import Collection

from schedule_p.engine.catalog import with_inputs
from schedule_p.engine.table import Table
from schedule_p.errors import InputError, Problem
from schedule_p.tables.catalog import catalog, published_tables

# The data checks, the publication gate and the history need these, so no run leaves them out.
ALWAYS = ("filings", "calibration", "checks")


def all_subjects() -> list[str]:
    return sorted({table.subject for table in published_tables()})


def chosen_subjects(asked: Collection[str]) -> list[str] | None:
    """The subjects that a run builds whole. None stands for all of them."""
    known = all_subjects()
    for name in asked:
        if name not in known:
            like = "".join(f"did you mean {close}? " for close in difflib.get_close_matches(name, known, n=1))
            raise InputError(Problem("--subjects", f"there is no subject {name!r}; {like}they are {', '.join(known)}"))
    chosen = sorted({*asked, *ALWAYS})
    return chosen if asked and chosen != known else None


def tables_for(subjects: Collection[str] | None) -> list[Table]:
    """The published tables of these subjects and all that they read, in the order to build them."""
    wanted = [table.name for table in published_tables() if subjects is None or table.subject in subjects]
    return with_inputs(catalog(), wanted, lambda _: True)


def absent_tables(subjects: Collection[str] | None) -> set[str]:
    return {table.name for table in published_tables()} - {table.name for table in tables_for(subjects)}


def subjects_lost(before: Collection[str] | None, after: Collection[str] | None) -> list[str]:
    return sorted({catalog()[name].subject for name in absent_tables(after) - absent_tables(before)})


def absence_notice(subjects: Collection[str] | None) -> str:
    """What a warehouse of these subjects lacks. Blank if it is whole."""
    if not (lost := subjects_lost(None, subjects)):
        return ""
    return (
        f"This warehouse was built with --subjects, and lacks tables of: {', '.join(lost)}. "
        "For all of them, use schedule-p run without that flag."
    )


def why_absent(error: Exception) -> str | None:
    """For a query that failed on one of our own tables. DuckDB names the table only in its message."""
    named = re.search(r"Table with name (\w+) does not exist", str(error))
    table = catalog().get(named[1].lower()) if named else None
    return _lacking([table]) if table and table.published else None


def require_tables(names: Collection[str], held: Collection[str]) -> None:
    """`held` are the tables that a warehouse has."""
    if missing := sorted(set(names) - set(held)):
        raise InputError(Problem("--output", f"the warehouse {_lacking([catalog()[name] for name in missing])}"))


def _lacking(tables: list[Table]) -> str:
    subjects = sorted({table.subject for table in tables})
    named, kind = " and ".join(subjects), "subjects" if len(subjects) > 1 else "subject"
    return (
        f"has no table {tables[0].name}, as it was built without the {kind} {named} or by an earlier version. "
        f"Use schedule-p run, with no --subjects or with {named} among them."
    )
