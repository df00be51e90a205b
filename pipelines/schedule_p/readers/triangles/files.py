"""Read a file of the user's triangles: open it, guess a map or take the one given, and follow it."""

import re
from dataclasses import replace
from pathlib import Path

from schedule_p.errors import InputError, Problem
from schedule_p.methods.triangles.book import Book
from schedule_p.readers.files.grid import Log
from schedule_p.readers.files.sources import sha256_of
from schedule_p.readers.listings.files import read_listing
from schedule_p.readers.listings.guess import guess_listing
from schedule_p.readers.triangles import labels
from schedule_p.readers.triangles.edits import edited, unmet
from schedule_p.readers.triangles.follow.book import follow
from schedule_p.readers.triangles.guess.mapping import guess_map, has_triangles
from schedule_p.readers.triangles.hints import Hints
from schedule_p.readers.triangles.landmarks import Lost, located, with_landmarks
from schedule_p.readers.triangles.map_file import read_map, write_map
from schedule_p.readers.triangles.maps import Map
from schedule_p.readers.triangles.pages.opening import Opened, open_pages


def read_book(path: Path, as_of: int | None = None, hints: Hints | None = None) -> Book:
    log, hints = Log(str(path)), hints or Hints()
    given = read_map(hints.map) if hints.map else None
    if given and given.listing:
        opened = Opened(listing=given.listing)
    else:
        opened = open_pages(path, hints, log, None if given else guess_listing)
    if opened.listing and not has_triangles(opened, hints, log):
        _write(Map(listing=opened.listing), opened, path, hints, log)
        if given is None and (problems := list(unmet([], hints.found, hints, log))):
            raise InputError(problems)
        return read_listing(path, opened.listing, as_of, log)
    chart, problems = edited(given, hints, log) if given else guess_map(opened, hints, log)
    chart = _fitted(chart, opened, log) if given else chart
    _write(chart, opened, path, hints, log)
    try:
        book = follow(chart, {name: p for name, p in opened.pages.items() if name not in chart.skip_sheets}, as_of, log)
    except InputError as error:
        raise InputError([*problems, *error.problems, *_advice(hints, log)]) from None
    if problems:
        raise InputError(problems)
    name = re.sub(r"(?i)(?<=.)(\.(csv|tsv|txt|xls[xmb]?|parquet|pdf|zip|gz))+$", "", path.name)
    return replace(book, name=name, source=path.name, sha256=sha256_of(path))


def _write(chart: Map, opened: Opened, path: Path, hints: Hints, log: Log) -> None:
    if hints.write_map:
        blocks = [with_landmarks(block, opened.pages[block.sheet]) for block in chart.block]
        if kept := write_map(chart.model_copy(update={"block": blocks}), hints.write_map, path.name):
            log.note(None, f"the map that was in {hints.write_map} is kept as {kept}")


def _advice(hints: Hints, log: Log) -> list[Problem]:
    if hints.write_map:
        return [Problem(str(hints.write_map), "is the map so far; edit it, and give it with --map")]
    advice = "to see how it is read and change that, add --write-map map.toml; edit the map, and give it with --map"
    return [] if hints.map else [Problem(log.file, advice)]


def _fitted(chart: Map, opened: Opened, log: Log) -> Map:
    """The map with each block where it lies in this file. One that is ignored may have gone."""

    def sheet_for(name: str) -> str | None:
        alike = [each for each in opened.pages if labels.undated(each) == labels.undated(name)]
        return name if name in opened.pages else alike[0] if len(alike) == 1 else None

    blocks, problems = [], []
    for block in (block for block in chart.block if block.sheet not in opened.skipped):
        try:
            if (sheet := sheet_for(block.sheet)) is None:
                raise Lost(f"there is no sheet {block.sheet!r}" if block.sheet else "it names no sheet")
            blocks.append(located(block.model_copy(update={"sheet": sheet}), opened.pages[sheet]))
        except Lost as error:
            if block.is_read:
                cause = f"the map's block {block.title or block.cells!r} is not in this file: {error}; write a new map"
                problems.append(Problem(log.file, cause, block.sheet or None))
    if problems:
        raise InputError(problems)
    used = {block.sheet for block in blocks}
    skipped = dict.fromkeys(opened.hidden - used, "it is hidden") | opened.skipped
    skipped |= {
        sheet: why for name, why in chart.skip_sheets.items() if (sheet := sheet_for(name)) and sheet not in used
    }
    return chart.model_copy(update={"block": blocks, "skip_sheets": skipped})
