"""Read the settings file, and say where it is wrong."""

import codecs
import re
import tomllib
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

from pydantic import ValidationError

from schedule_p.errors import InputError, Problem
from schedule_p.settings import Settings
from schedule_p.settings.section import Section

DEFAULT_FILE = Path("schedule-p.toml")
# A mistyped value in these tables may be a secret, so an error does not quote it. Nor an address in the wrong table.
_PRIVATE_TABLES = ("alerts", "publish")

AnySection = TypeVar("AnySection", bound=Section)


def settings_path(given: Path | None) -> Path | None:
    """The file that applies: the one given, else the default if it exists."""
    return given or (DEFAULT_FILE if DEFAULT_FILE.exists() else None)


def load_settings(given: Path | None) -> Settings:
    path = settings_path(given)
    return Settings() if path is None else load_toml(path, Settings, "settings file")


def load_toml(path: Path, kind: type[AnySection], what: str) -> AnySection:
    text = _read_text(path, what)
    try:
        return kind.model_validate(tomllib.loads(text))
    except tomllib.TOMLDecodeError as error:
        raise InputError(Problem(str(path), f"not valid TOML: {error}")) from None
    except ValidationError as error:
        raise InputError(_problem(path, text, details) for details in error.errors()) from None


def load_section(given: Path | None, name: str, kind: type[AnySection]) -> AnySection:
    """As much of one table as can be read, since a broken settings file must still raise an alert."""
    try:
        text = _read_text(path) if (path := settings_path(given)) else ""
    except InputError:
        return kind()
    try:
        table = tomllib.loads(text).get(name)
    except tomllib.TOMLDecodeError:
        table = {}
        for lines in re.findall(rf"(?m)^\s*\[{name}\].*\n((?:(?!\s*\[).*\n?)*)", text):
            for line in lines.splitlines():
                with suppress(tomllib.TOMLDecodeError):
                    table |= tomllib.loads(line)
    sound: dict[str, Any] = {}
    for key, value in table.items() if isinstance(table, dict) else ():
        with suppress(ValidationError):
            kind.model_validate({key: value})
            sound[key] = value
    return kind.model_validate(sound)


def with_studies(settings: Settings, studies: Mapping[str, Any]) -> Settings:
    """Lay the studies of a Dagster run's configuration over those of the file, key by key."""
    if not studies:
        return settings
    given = {name: study.model_dump(exclude_unset=True) for name, study in settings.studies.items()}
    try:
        changed = Settings.model_validate({"studies": _merged(given, studies)})
    except ValidationError as error:
        raise InputError(_problem(Path("run configuration"), "", details) for details in error.errors()) from None
    return settings.model_copy(update={"studies": changed.studies})


def _merged(under: Any, over: Any) -> Any:
    if isinstance(under, Mapping) and isinstance(over, Mapping):
        return {**under, **{key: _merged(under.get(key), value) for key, value in over.items()}}
    return over


def _read_text(path: Path, what: str = "settings file") -> str:
    try:
        content = path.read_bytes()
    except OSError as error:
        raise InputError(Problem(str(path), f"cannot read the {what}: {error.strerror}")) from None
    utf_16 = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        return content.decode("utf-16" if utf_16 else "utf-8-sig")
    except UnicodeDecodeError as error:
        row = content.count(b"\n", 0, error.start) + 1
        raise InputError(Problem(str(path), "not UTF-8 text; save the file as UTF-8", row=row)) from None


def _problem(path: Path, text: str, details: Mapping[str, Any]) -> Problem:
    # A value that stands for a whole table, as one limit does for every year's, is given a blank key.
    place = [part for part in details["loc"] if part not in ("[key]", "")]
    key = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in place).lstrip(".")
    is_private = (place and place[0] in _PRIVATE_TABLES) or "://" in repr(details["input"])
    given = "" if is_private else f", not {details['input']!r}"
    if details["type"] == "extra_forbidden":
        cause = "unknown setting"
    elif details["type"] == "value_error":
        cause = details["msg"].removeprefix("Value error, ")
    elif details["type"] == "missing":
        cause = "is required"
    elif details["type"] in ("model_type", "dict_type"):
        cause = f"should be a table{given}"
    else:
        cause = f"{details['msg'].removeprefix('Input ')}{given}"
    return Problem(str(path), f"{key}: {cause}", row=_row_of(text, place))


def _row_of(text: str, place: Sequence[str | int]) -> int | None:
    """The line of a key, found by passing each of its parts in turn. tomllib keeps no positions."""
    code = re.sub(r"(?m)^\s*#.*$", lambda comment: re.sub(r"[^\n]", " ", comment[0]), text)
    position = None
    for part in place:
        if isinstance(part, int):
            if part:
                return None
            continue
        key = re.compile(rf"""(?<![\w-]){re.escape(part)}["']?\s*[=.\]]""")
        if match := key.search(code, position or 0):
            position = match.start()
    return None if position is None else code.count("\n", 0, position) + 1
