"""Write a document for the terminal: what its page shows, without the charts."""

import textwrap
from collections.abc import Iterator

from schedule_p.layout.formats import BLANK, Format
from schedule_p.layout.model import Document, Exhibit, Notes, Shown
from schedule_p.terminal import printable, text_table

_WIDTH, _PROSE_WIDTH = 116, 48
# Not every console has these, and a script that reads a number expects a plain minus.
_PLAIN = str.maketrans({"\N{MINUS SIGN}": "-", BLANK: "-"})


def as_text(document: Document) -> str:
    paragraphs = [document.title]
    for section in document.sections:
        if section.intro:
            paragraphs.append(_wrapped(section.intro))
        paragraphs += ["\n".join(filter(None, _lines(block))) for block in section.blocks_for("page")]
    return printable("\n\n".join(paragraphs)).translate(_PLAIN)


def paragraph(text: str) -> str:
    """As wide as a terminal, with its later lines indented."""
    return textwrap.fill(text, 120, subsequent_indent="  ", break_on_hyphens=False)


def _lines(block: Exhibit | Notes) -> Iterator[str]:
    yield block.title
    if isinstance(block, Notes):
        yield from (_wrapped(f"{lead} {text}") for lead, text in block.items)
        return
    if not block.rows:
        yield _wrapped(block.missing)
        return
    rows = []
    for row in (*block.rows, *block.footer):
        cells = [column.cell(row) if column.key in row else None for column in block.columns]
        rows.append([_cell(cell) if cell else "" for cell in cells])
    headings = [f"{column.group}\n{column.heading}" for column in block.columns]
    if not any(column.group for column in block.columns):
        headings = [column.heading for column in block.columns]
    yield text_table(headings, rows, "".join("r" if column.format.specification else "l" for column in block.columns))
    yield from map(_wrapped, [block.note, block.remark, *block.footnotes])


def _cell(cell: Shown) -> str:
    """A mark goes before its number, so that the digits stay in line."""
    text = cell.symbols + cell.format.show(cell.value)
    return _wrapped(text, _PROSE_WIDTH) if cell.format is Format.PROSE else text


def _wrapped(text: str, width: int = _WIDTH) -> str:
    return textwrap.fill(text, width, break_long_words=False, break_on_hyphens=False)
