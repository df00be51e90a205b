"""Write a map as commented TOML, and read one back."""

import json
import re
import textwrap
import tomllib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from schedule_p.errors import InputError, Problem
from schedule_p.readers.triangles.maps import Block, Map
from schedule_p.settings.file import load_toml

_FIRST_LINE = "# A map for schedule-p review."
_INTRODUCTION = """\
It says how {file} is read. Edit it if need be, and give it with --map for this file or a later one of the same layout.
A value of "?" is a doubt that stops the review until you write the right one. To add a triangle, copy a block and
delete its landmarks. Plain incurred is taken as reported, unless reported or bulk_ibnr is also given."""
_COMMENTS = ("evidence", "doubts")
# These come first in a block. The others are written only where they differ from the default.
_ALWAYS = ("title", "measure", "basis", "segment", "sheet", "cells", "origins", "ages", "age_unit")


def read_map(path: Path) -> Map:
    return load_toml(path, Map, "map")


def write_map(chart: Map, path: Path, file: str) -> Path | None:
    """Returns where a different map that was at the path is now kept."""
    text, kept = "\n".join(_lines(chart, file)) + "\n", None
    try:
        if path.exists() and (old := path.read_bytes()) not in (b"", text.encode()):
            if not _is_map(old.decode("utf-8-sig", errors="replace")):
                raise InputError(Problem(str(path), "exists, and is not a map; give --write-map another name"))
            kept = path.replace(path.with_name(f"{path.name}.bak"))
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(text.encode())
    except OSError as error:
        raise InputError(Problem(str(path), f"the map cannot be written: {error.strerror}")) from None
    return kept


def _is_map(text: str) -> bool:
    try:
        return text.startswith(_FIRST_LINE) or bool(tomllib.loads(text).keys() & {"block", "listing"})
    except tomllib.TOMLDecodeError:
        return False


def _lines(chart: Map, file: str) -> Iterator[str]:
    yield _FIRST_LINE
    yield from _comment(_INTRODUCTION.replace("\n", " ").format(file=file))
    yield ""
    explained: set[str] = set()
    tables = {key: value for key, value in chart if isinstance(value, BaseModel)}
    if not tables:
        yield from _keys(chart, ["add_up", "total", *_changed(chart, but=["block"])], explained)
    for key, table in tables.items():
        yield from (f"[{key}]", *_remarks(table), *_keys(table, [name for name, _ in table], explained))
    # What is read comes first, and its doubts before the rest.
    for block in sorted(chart.block, key=lambda block: (not block.is_read, not block.unsettled)):
        yield from ("", "[[block]]", *_remarks(block), *_keys(block, _shown(block), explained))
    if not chart.block and not tables:
        example = Block(measure="paid", cells="B3:K12", origins="column A", ages="row 2")
        yield from ("", "# No table was found. Describe each one like this:", "# [[block]]")
        yield from (line if line[0] == "#" else f"# {line}" for line in _keys(example, list(_ALWAYS), explained))


def _shown(block: Block) -> list[str]:
    return [*_ALWAYS, *([] if block.origins else ["first_origin"]), *_changed(block)]


def _changed(table: BaseModel, but: list[str] | None = None) -> list[str]:
    return [key for key in table.model_dump(exclude_defaults=True) if key not in (but or [])]


def _remarks(table: BaseModel) -> Iterator[str]:
    for doubt in getattr(table, "doubts", ()):
        yield from _comment(f"DOUBT: {doubt}")
    for evidence in getattr(table, "evidence", ()):
        yield from _comment(f"Why: {evidence}.")


def _keys(table: BaseModel, keys: list[str], explained: set[str]) -> Iterator[str]:
    """A key is explained where it first appears."""
    values = table.model_dump(exclude_none=True)
    for key in (key for key in dict.fromkeys(keys) if key in values and key not in _COMMENTS):
        if key not in explained and (description := type(table).model_fields[key].description):
            yield from _comment(f"{key}: {description}")
        explained.add(key)
        value = getattr(table, key)
        yield f"{key} = {_toml(value.model_dump(exclude_defaults=True) if isinstance(value, BaseModel) else value)}"


def _toml(value: Any) -> str:
    if isinstance(value, Mapping):
        keys = (key if re.fullmatch(r"[A-Za-z_]+", key) else _toml(key) for key in value)
        return "{ " + ", ".join(f"{key} = {_toml(each)}" for key, each in zip(keys, value.values(), strict=True)) + " }"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_toml, value))}]"
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def _comment(text: str) -> Iterator[str]:
    for line in text.splitlines():
        yield from (f"# {part}" for part in textwrap.wrap(re.sub(r"[\x00-\x1f\x7f]", " ", line), 116))
