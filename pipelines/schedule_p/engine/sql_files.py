"""The files of `sql/`: tables with their headers, macros, and the meanings of columns."""

import difflib
import importlib.resources
import re
import tomllib
from functools import cache
from itertools import takewhile
from pathlib import Path

import duckdb

from schedule_p.engine.table import Table
from schedule_p.errors import InputError, Problem

SQL_FOLDER = Path(str(importlib.resources.files("schedule_p.sql")))

# kind: (published, inlined)
_KINDS = {"published": (True, False), "internal": (False, False), "view": (False, True), "published view": (True, True)}
_NAME = "[a-z][a-z0-9_]*"
# Each header key, with the values that it takes as a pattern and in words.
_KEYS = {
    "grain": (f"{_NAME}(, *{_NAME})*", "column names, separated by commas"),
    "kind": ("|".join(_KINDS), f"one of {', '.join(_KINDS)}"),
    "partition": ("statement_year", "statement_year"),
    "asset": (_NAME, "the name of a table"),
    "severity": ("warning|info", "warning or info"),
}


def sql_tables() -> list[Table]:
    """A table for each file, without its lineage."""
    return [table_in(path) for path in sorted(SQL_FOLDER.glob("*/*.sql")) if path.parent.name != "macros"]


def table_in(path: Path) -> Table:
    file, sql = f"sql/{path.parent.name}/{path.name}", path.read_text(encoding="utf-8-sig").strip()
    description, keys = _read_header(file, sql)
    published, inlined = _KINDS[keys.get("kind", "internal" if "asset" in keys else "published")]
    grain = tuple(re.findall(_NAME, keys.get("grain", "")))
    mistakes = {
        "a table's name has only small letters, digits and _": not re.fullmatch(_NAME, path.stem),
        "should start with a comment that describes the table": not description,
        "a check needs both asset: and severity:": ("asset" in keys) != ("severity" in keys),
        "a view cannot have partition:": inlined and "partition" in keys,
        "with partition:, the grain needs statement_year": "partition" in keys
        and grain
        and "statement_year" not in grain,
    }
    if causes := [cause for cause, is_made in mistakes.items() if is_made]:
        raise InputError(Problem(file, cause) for cause in causes)
    return Table(
        name=path.stem,
        subject=path.parent.name,
        description=description,
        grain=grain,
        published=published,
        inlined=inlined,
        partitioned="partition" in keys,
        sql=sql.removesuffix(";"),
        defined_in=file,
        checked_table=keys.get("asset"),
        severity=keys.get("severity"),
    )


def _read_header(file: str, sql: str) -> tuple[str, dict[str, str]]:
    """A line that resembles a key but is not one is refused, since taking it for prose would drop a check."""
    lines = takewhile(lambda line: line.startswith("--") or not line, map(str.strip, sql.splitlines()))
    description: list[str] = []
    keys: dict[str, str] = {}
    for row, line in enumerate((line.lstrip("- ") for line in lines), 1):
        match = re.fullmatch(r"(\w+)\s*[:=]\s*(.*)", line) or re.fullmatch(rf"({'|'.join(_KEYS)}) ([\w, ]+)", line)
        likely = difflib.get_close_matches(match[1].lower(), _KEYS, 1, 0.75) if match else []
        if not match or not likely:
            description.append(line)
            continue
        key, value = likely[0], match[2]
        pattern, in_words = _KEYS[key]
        if not line.startswith(f"{key}:"):
            raise InputError(Problem(file, f'"{line}" is not a header key; write "{key}: {value}"', row=row))
        if key in keys:
            raise InputError(Problem(file, f"{key}: is given twice", row=row))
        if not re.fullmatch(pattern, value):
            raise InputError(Problem(file, f"{key}: should be {in_words}, not {value!r}", row=row))
        keys[key] = value
    return " ".join(filter(None, description)), keys


def macro_sql(name: str) -> str:
    return (SQL_FOLDER / "macros" / f"{name}.sql").read_text(encoding="utf-8")


def create_macros(db: duckdb.DuckDBPyConnection) -> None:
    """Run the files of `sql/macros` in order of name. Those named what_if_* are parts of the published macros."""
    for path in sorted(SQL_FOLDER.glob("macros/*.sql")):
        if not path.name.startswith("what_if"):
            db.execute(macro_sql(path.stem))


def column_meaning(table: str, column: str) -> str:
    """From the fields.toml files: the entry under [table] if there is one, else the one that all tables share."""
    return _fields().get(f"{table}.{column}") or _fields().get(column, "")


@cache
def _fields() -> dict[str, str]:
    described: dict[str, str] = {}
    for path in sorted(SQL_FOLDER.rglob("fields.toml")):
        file = f"sql/{path.relative_to(SQL_FOLDER).as_posix()}"
        try:
            content = tomllib.loads(path.read_text(encoding="utf-8-sig"))
        except tomllib.TOMLDecodeError as error:
            raise InputError(Problem(file, f"not valid TOML: {error}")) from None
        entries: dict[str, str] = {}
        for name, value in content.items():
            is_table = isinstance(value, dict)
            entries |= {f"{name}.{column}": text for column, text in value.items()} if is_table else {name: value}
        if twice := sorted(entries.keys() & described.keys()):
            raise InputError(Problem(file, f"describes {', '.join(twice)} a second time"))
        described |= entries
    return described
