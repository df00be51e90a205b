"""Printed pages as plain text, with columns set by spaces, as when they are copied from a PDF."""

import re
from typing import IO

from schedule_p.errors import InputError
from schedule_p.readers.files.decoding import NotText, read_blocks
from schedule_p.readers.files.grid import Grid, Log, Sheet
from schedule_p.readers.files.limits import MIB
from schedule_p.readers.files.words import lines_of_text
from schedule_p.readers.statements.pages.page_headings import TITLE
from schedule_p.readers.statements.pdf.page_layout import Misaligned, PageLayout, cells_of

_MOST_BYTES = 64 * MIB
_LOOKED_AT = 50_000
_SPACED = re.compile(rb"(?m)[\d.X)] +[\d.(X][^ \n]* +[\d.(X]")
_SPACED_ROW = re.compile(r"(?im)^ *(\d\d?\.? +)?(prior|(19|20)\d\d)\.* +[-\d.(X][^\s;|]* +[-\d.(X]")


def read_spaced_text(sheet: Sheet, log: Log) -> Grid | None:
    """None if the sheet is anything else."""
    text = _text_if_spaced(sheet.text, sheet, log) if sheet.text else None
    if not text or len(_SPACED_ROW.findall(text)) < 2 or not re.search(f"(?m){TITLE.removeprefix('(?i)')}", text, re.I):
        return None
    grid = Grid(log.file, sheet.label, cells_of([(1, [None])]))
    try:
        rows = list(PageLayout(is_text=True).rows(lines_of_text(text.replace("\f", ""))))
    except Misaligned as error:
        raise InputError(grid.problem(f"the page cannot be aligned: {error.args[0]}", error.args[1])) from None
    return Grid(log.file, sheet.label, cells_of(rows))


def _text_if_spaced(stream: IO[bytes], sheet: Sheet, log: Log) -> str | None:
    try:
        start = stream.read(_LOOKED_AT).replace(b"\0", b"")
        if start.count(b"\t") > start.count(b"\n") / 4 or not _SPACED.search(start):
            return None
        stream.seek(0)
        text = b""
        for block, _ in read_blocks(stream, lambda message: log.note(sheet.label, message)):
            if len(text := text + block) > _MOST_BYTES:
                return None
        return text.decode().replace("\xa0", " ")
    except NotText:
        return None
    finally:
        stream.seek(0)
