"""Read the settings file, and say where it is wrong."""

import codecs
import re
import tomllib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from schedule_p.errors import InputError, Problem
from schedule_p.settings import Settings

DEFAULT_FILE = Path("schedule-p.toml")


def settings_path(given: Path | None) -> Path | None:
    """The file that applies: the one given, else the default if it exists."""
    return given or (DEFAULT_FILE if DEFAULT_FILE.exists() else None)


def load_settings(given: Path | None) -> Settings:
    path = settings_path(given)
    if path is None:
        return Settings()
    text = _read_text(path)
    try:
        return Settings.model_validate(tomllib.loads(text))
    except tomllib.TOMLDecodeError as error:
        raise InputError(Problem(str(path), f"not valid TOML: {error}")) from None
    except ValidationError as error:
        raise InputError(_problem(path, text, details) for details in error.errors()) from None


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


def _read_text(path: Path) -> str:
    try:
        content = path.read_bytes()
    except OSError as error:
        raise InputError(Problem(str(path), f"cannot read the settings file: {error.strerror}")) from None
    utf_16 = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        return content.decode("utf-16" if utf_16 else "utf-8-sig")
    except UnicodeDecodeError as error:
        row = content.count(b"\n", 0, error.start) + 1
        raise InputError(Problem(str(path), "not UTF-8 text; save the file as UTF-8", row=row)) from None


def _problem(path: Path, text: str, details: ErrorDetails) -> Problem:
    place = [part for part in details["loc"] if part != "[key]"]
    key = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in place).lstrip(".")
    if details["type"] == "extra_forbidden":
        cause = "unknown setting"
    elif details["type"] == "value_error":
        cause = details["msg"].removeprefix("Value error, ")
    elif details["type"] == "missing":
        cause = "is required"
    elif details["type"] in ("model_type", "dict_type"):
        cause = f"should be a table, not {details['input']!r}"
    else:
        cause = f"{details['msg'].removeprefix('Input ')}, not {details['input']!r}"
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
