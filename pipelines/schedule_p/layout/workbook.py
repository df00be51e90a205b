"""Write a document as a workbook: a contents sheet, then a sheet for each kind of exhibit."""

import io
import math
from collections.abc import Sequence
from itertools import groupby
from pathlib import Path

from xlsxwriter.workbook import Workbook
from xlsxwriter.worksheet import Worksheet

from schedule_p.layout.formats import Format
from schedule_p.layout.model import Cell, Column, Document, Exhibit, Row
from schedule_p.layout.sheets import CONTENTS, Sheet, sheets_of
from schedule_p.layout.styles import FONT, Styles, write_text
from schedule_p.layout.triangles import is_triangle

_SUBJECT = " subject"
_TABLE_TOP, _SHORT_LIST, _PORTRAIT_WIDTH, _PRINTED_ROWS = 3, 30, 110, 30
_PROSE_WIDTH, _NOTE_WIDTH, _LINE_HEIGHT, _TALLEST_ROW = 70, 110, 13.5, 409


def write_xlsx(document: Document, target: Path) -> None:
    # In memory, so that a full disk is a plain OSError and leaves no temporary files.
    content = io.BytesIO()
    with Workbook(content, {"in_memory": True, "default_format_properties": FONT}) as book:
        book.set_properties({"title": document.title})
        styles, sheets = Styles(book), sheets_of(document)
        _write_contents(_new_sheet(book, styles, CONTENTS, document.title), styles, document, sheets)
        for sheet in sheets:
            page = _new_sheet(book, styles, sheet.name, sheet.title)
            if sheet.notes:
                _write_notes(page, styles, sheet)
            else:
                _write_exhibits(page, styles, sheet, document.subject_heading)
    target.write_bytes(content.getvalue())


def _new_sheet(book: Workbook, styles: Styles, name: str, title: str) -> Worksheet:
    page = book.add_worksheet(name)
    page.hide_gridlines(2)
    page.set_margins(0.6, 0.6)
    page.fit_to_pages(1, 0)
    page.set_footer("&L&8&A&R&8Page &P of &N")
    page.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
    page.set_row(0, 24)
    write_text(page, 0, 0, title, styles.named["title"])
    return page


def _write_contents(page: Worksheet, styles: Styles, document: Document, sheets: list[Sheet]) -> None:
    widths = [32, 60, 60]
    for column, width in enumerate(widths):
        page.set_column(column, column, width)
    for row, (name, text) in enumerate(document.facts, 1):
        _write_paragraph(page, styles, row, f"{name}: {text}", widths)
    top = len(document.facts) + 2
    for column, heading in enumerate(["Sheet", "Exhibit", "Source"]):
        write_text(page, top, column, heading, styles.named["left heading"])
    for row, sheet in enumerate(sheets, top + 1):
        page.write_url(row, 0, f"internal:'{sheet.name}'!A1", styles.named["link"], sheet.name)
        write_text(page, row, 1, sheet.title, styles.cell(Format.PROSE))
        write_text(page, row, 2, sheet.source, styles.cell(Format.PROSE))
    _write_paragraph(page, styles, top + len(sheets) + 2, document.footer, widths)


def _write_notes(page: Worksheet, styles: Styles, sheet: Sheet) -> None:
    page.set_landscape()
    page.set_column(0, 0, 36)
    page.set_column(1, 1, _NOTE_WIDTH)
    for row, (lead, text) in enumerate((item for notes in sheet.notes for item in notes.items), 2):
        write_text(page, row, 0, lead, styles.cell(Format.PROSE, strong=True))
        write_text(page, row, 1, text, styles.cell(Format.PROSE))
        page.set_row(row, _height(max(_lines(text, _NOTE_WIDTH), _lines(lead, 32))) + 4)


def _write_exhibits(page: Worksheet, styles: Styles, sheet: Sheet, subject_heading: str) -> None:
    columns = [*([Column(_SUBJECT, subject_heading)] if sheet.has_subjects else []), *sheet.columns]
    filled = [(subject, exhibit) for subject, exhibit in sheet.exhibits if exhibit.rows]
    every_row = [row for _, exhibit in filled for row in (*exhibit.rows, *exhibit.footer)]
    every_row += ({_SUBJECT: subject} for subject, _ in filled)
    widths = [_width(column, every_row) for column in columns]
    for index, width in enumerate(widths):
        page.set_column(index, index, width)
    if sum(widths) > _PORTRAIT_WIDTH:
        page.set_landscape()
    write_text(page, 1, 0, f"Source: {sheet.source}", styles.named["small"])
    _write_paragraph(page, styles, 2, sheet.shared_note, widths)
    row = _TABLE_TOP
    if filled:
        header = _write_header(page, styles, columns, widths)
        page.freeze_panes(header + 1, 1 + sheet.has_subjects if widths[0] < 50 else 0)
        page.repeat_rows(_TABLE_TOP, header)
        row = _write_table(page, styles, header, columns, widths, filled)
    for offset, text in enumerate(sheet.remarks):
        _write_paragraph(page, styles, row + offset, text, widths)


def _write_table(
    page: Worksheet,
    styles: Styles,
    header: int,
    columns: list[Column],
    widths: list[int],
    filled: list[tuple[str, Exhibit]],
) -> int:
    """Triangles and tables with totals stand apart as blocks. Anything else is one list. Return the next free row."""
    blocks = is_triangle(columns) or any(exhibit.footer for _, exhibit in filled)
    wrapped = [(c.key, width) for c, width in zip(columns, widths, strict=True) if c.format is Format.PROSE]
    row, page_top, breaks = header + 1, header + 1, []
    for subject, exhibit in filled:
        if blocks and row > page_top and row + len(exhibit.rows) + len(exhibit.footer) > page_top + _PRINTED_ROWS:
            breaks.append(page_top := row)
        own = {column.key: column for column in exhibit.columns}
        shown = [own.get(column.key, column) for column in columns]
        for footer, records in ((False, exhibit.rows), (True, exhibit.footer)):
            for record in records:
                _write_row(page, styles, row, shown, {**record, _SUBJECT: subject}, footer)
                # Not every spreadsheet program fits a row to its wrapped text.
                if (lines := max((_lines(str(record.get(key)), width - 4) for key, width in wrapped), default=1)) > 1:
                    page.set_row(row, _height(lines))
                row += 1
        row += blocks
    page.set_h_pagebreaks(breaks)
    if not blocks and (len(filled) > 1 or row - header > _SHORT_LIST):
        page.autofilter(header, 0, row - 1, len(columns) - 1)
    return row + (not blocks)


def _write_header(page: Worksheet, styles: Styles, columns: list[Column], widths: list[int]) -> int:
    """Return the row of the columns' own headings."""
    row, first = _TABLE_TOP, 0
    if any(column.group for column in columns):
        lines = 1
        for group, members in groupby(column.group for column in columns):
            last = first + len(list(members)) - 1
            style = styles.named["group" if group else "left heading"]
            if last > first:
                page.merge_range(row, first, row, last, "", style)
            write_text(page, row, first, group, style)
            lines = max(lines, _lines(group, sum(widths[first : last + 1]) - 2))
            first = last + 1
        page.set_row(row, _height(lines) + 2)
        row += 1
    for index, column in enumerate(columns):
        side = "right" if column.format.specification and index else "left"
        write_text(page, row, index, column.heading, styles.named[f"{side} heading"])
    page.set_row(row, _height(max(_lines(c.heading, width - 3) for c, width in zip(columns, widths, strict=True))) + 3)
    return row


def _write_row(page: Worksheet, styles: Styles, row: int, columns: list[Column], record: Row, footer: bool) -> None:
    for index, column in enumerate(columns):
        if column.key not in record and not footer:
            continue
        value, format, shade, symbols = column.cell(record)
        style = styles.cell(format, shade, symbols, column.strong, footer, index == 0)
        if value is None:
            write_text(page, row, index, symbols, styles.cell(format, strong=column.strong, footer=footer))
        elif format.specification and not isinstance(value, str | bool):
            page.write_number(row, index, value, style)
        else:
            write_text(page, row, index, format.show(value), style)


def _write_paragraph(page: Worksheet, styles: Styles, row: int, text: str, widths: list[int]) -> None:
    """Wrap the text across as many columns as make a readable line."""
    if not text:
        return
    spanned = [*widths, *[8] * 14]
    wanted = min(_NOTE_WIDTH, max(sum(widths), _PROSE_WIDTH))
    last = next(index for index in range(1, len(spanned)) if sum(spanned[: index + 1]) >= wanted)
    page.merge_range(row, 0, row, last, "", styles.named["note"])
    write_text(page, row, 0, text, styles.named["note"])
    page.set_row(row, _height(_lines(text, math.floor(1.1 * sum(spanned[: last + 1])))))


def _width(column: Column, rows: Sequence[Row]) -> int:
    key = column.key
    values = [value.value if isinstance(value := row[key], Cell) else value for row in rows if key in row]
    numbers = [value for value in values if isinstance(value, int | float)]
    texts = [value for value in values if isinstance(value, str)]
    texts += map(column.format.show, (min(numbers), max(numbers)) if numbers else ())
    longest = max(map(len, [*texts, *column.heading.split(), "0.000"]))
    return min(longest + 5, _PROSE_WIDTH + 5 * (column.format is not Format.PROSE))


def _lines(text: str, width: int) -> int:
    """Lines break between words, which wastes a few characters of each."""
    return math.ceil(len(text) / max(width - 4, 0.8 * width)) if len(text) > width else 1


def _height(lines: int) -> float:
    return min(lines * _LINE_HEIGHT, _TALLEST_ROW)
