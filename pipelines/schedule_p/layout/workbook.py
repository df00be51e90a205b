"""Write a document as a workbook: a contents sheet, then a sheet for each kind of exhibit."""

import io
from pathlib import Path

from xlsxwriter.workbook import Workbook
from xlsxwriter.worksheet import Worksheet

from schedule_p.layout.addresses import Addresses
from schedule_p.layout.formats import Format
from schedule_p.layout.model import Document
from schedule_p.layout.sheet_charts import add_charts
from schedule_p.layout.sheet_tables import SheetTable
from schedule_p.layout.sheet_text import NOTE_WIDTH, line_count, row_height, write_paragraph
from schedule_p.layout.sheets import CONTENTS, Sheet, sheets_of
from schedule_p.layout.styles import FONT, Styles, write_text


def write_xlsx(document: Document, target: Path) -> None:
    # In memory, so that a full disk is a plain OSError and leaves no temporary files.
    content = io.BytesIO()
    with Workbook(content, {"in_memory": True, "default_format_properties": FONT}) as book:
        book.set_properties({"title": document.title})
        styles, sheets = Styles(book), sheets_of(document)
        _write_contents(_new_sheet(book, styles, CONTENTS, document.title), styles, document, sheets)
        tables = {sheet.name: SheetTable(sheet, document.subject_heading) for sheet in sheets if not sheet.notes}
        addresses = Addresses(placed for table in tables.values() for placed in table.placed)
        for sheet in sheets:
            page = _new_sheet(book, styles, sheet.name, sheet.title)
            if sheet.notes:
                _write_notes(page, styles, sheet)
            else:
                free_row = tables[sheet.name].write(page, styles, addresses)
                add_charts(book, page, tables[sheet.name].placed, free_row + 1)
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
        write_paragraph(page, styles, row, f"{name}: {text}", widths)
    top = len(document.facts) + 2
    for column, heading in enumerate(["Sheet", "Exhibit", "Source"]):
        write_text(page, top, column, heading, styles.named["left heading"])
    for row, sheet in enumerate(sheets, top + 1):
        page.write_url(row, 0, f"internal:'{sheet.name}'!A1", styles.named["link"], sheet.name)
        write_text(page, row, 1, sheet.title, styles.cell(Format.PROSE))
        write_text(page, row, 2, sheet.source, styles.cell(Format.PROSE))
    write_paragraph(page, styles, top + len(sheets) + 2, document.footer, widths)


def _write_notes(page: Worksheet, styles: Styles, sheet: Sheet) -> None:
    page.set_landscape()
    page.set_column(0, 0, 36)
    page.set_column(1, 1, NOTE_WIDTH)
    for row, (lead, text) in enumerate((item for notes in sheet.notes for item in notes.items), 2):
        write_text(page, row, 0, lead, styles.cell(Format.PROSE, strong=True))
        write_text(page, row, 1, text, styles.cell(Format.PROSE))
        page.set_row(row, row_height(max(line_count(text, NOTE_WIDTH), line_count(lead, 32))) + 4)
