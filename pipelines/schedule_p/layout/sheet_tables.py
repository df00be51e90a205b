"""A sheet of exhibits: first where each row goes, so that formulas can name it, and then the cells."""

from collections.abc import Sequence
from itertools import groupby

from xlsxwriter.worksheet import Worksheet

from schedule_p.layout.addresses import Addresses, Placed
from schedule_p.layout.formats import Format
from schedule_p.layout.model import Column, Row, plain
from schedule_p.layout.sheet_text import PROSE_WIDTH, line_count, row_height, write_paragraph
from schedule_p.layout.sheets import Sheet
from schedule_p.layout.styles import INPUTS_NOTE, Styles, write_text
from schedule_p.layout.triangles import is_triangle

_SUBJECT = " subject"
_TABLE_TOP, _SHORT_LIST, _PORTRAIT_WIDTH, _PRINTED_ROWS = 3, 30, 110, 30


class SheetTable:
    """Triangles and tables with totals stand apart as blocks. Anything else is one list."""

    def __init__(self, sheet: Sheet, subject_heading: str) -> None:
        self.sheet = sheet
        self.columns = [*([Column(_SUBJECT, subject_heading)] if sheet.has_subjects else []), *sheet.columns]
        self.header = _TABLE_TOP + 1 if any(column.group for column in self.columns) else _TABLE_TOP
        filled = [(subject, exhibit) for subject, exhibit in sheet.exhibits if exhibit.rows]
        self.in_blocks = is_triangle(self.columns) or any(exhibit.footer for _, exhibit in filled)
        self.placed: list[Placed] = []
        indexes, top = {column.key: index for index, column in enumerate(self.columns)}, self.header + 1
        for subject, exhibit in filled:
            own = {column.key: indexes[column.key] for column in exhibit.columns}
            self.placed.append(Placed(exhibit, subject, sheet.name, top, own))
            top = self.placed[-1].end + (1 if self.in_blocks else 0)
        rows = [row for _, exhibit in filled for row in (*exhibit.rows, *exhibit.footer)]
        rows += ({_SUBJECT: subject} for subject, _ in filled)
        self.widths = [_width(column, rows) for column in self.columns]

    def write(self, page: Worksheet, styles: Styles, addresses: Addresses) -> int:
        """Return the next free row."""
        sheet, widths = self.sheet, self.widths
        for index, width in enumerate(widths):
            page.set_column(index, index, width)
        if sum(widths) > _PORTRAIT_WIDTH:
            page.set_landscape()
        write_text(page, 1, 0, f"Source: {sheet.source}", styles.named["small"])
        write_paragraph(page, styles, 2, sheet.shared_note, widths)
        row = _TABLE_TOP
        if self.placed:
            _write_header(page, styles, self.columns, widths)
            page.freeze_panes(self.header + 1, 1 + sheet.has_subjects if widths[0] < 50 else 0)
            page.repeat_rows(_TABLE_TOP, self.header)
            has_formulas = [self._write_exhibit(page, styles, addresses, placed) for placed in self.placed]
            row = self.placed[-1].end + 1
            is_long = len(self.placed) > 1 or row - 1 - self.header > _SHORT_LIST
            # Sorting a list would part its cells from the formulas that name them.
            is_live = any(has_formulas) or any(placed.exhibit.name is not None for placed in self.placed)
            if self.in_blocks:
                page.set_h_pagebreaks(self._page_breaks())
            elif is_long and not is_live:
                page.autofilter(self.header, 0, row - 2, len(widths) - 1)
        remarks = [*sheet.remarks, INPUTS_NOTE] if sheet.has_inputs else sheet.remarks
        for offset, text in enumerate(remarks):
            write_paragraph(page, styles, row + offset, text, widths)
        return row + len(remarks)

    def _page_breaks(self) -> list[int]:
        tops = [self.header + 1]
        for placed in self.placed:
            if placed.top > tops[-1] and placed.end > tops[-1] + _PRINTED_ROWS:
                tops.append(placed.top)
        return tops[1:]

    def _write_exhibit(self, page: Worksheet, styles: Styles, addresses: Addresses, placed: Placed) -> bool:
        """Return whether it has a formula."""
        own = {column.key: column for column in placed.exhibit.columns}
        columns = [own.get(column.key, column) for column in self.columns]
        wrapped = [(c.key, width) for c, width in zip(columns, self.widths, strict=True) if c.format is Format.PROSE]
        has_formula = False
        for row, given in enumerate((*placed.exhibit.rows, *placed.exhibit.footer), placed.top):
            record, footer = {**given, _SUBJECT: placed.subject}, row > placed.bottom
            for index, column in enumerate(columns):
                if column.key not in record and not footer:
                    continue
                value, format, shade, symbols, formula, is_input = column.cell(record, in_footer=footer)
                style = styles.cell(format, shade, symbols, column.strong, footer, index == 0, is_input)
                if formula:
                    has_formula = True
                    text = "=" + addresses.text(formula, placed, row)
                    page.write_formula(row, index, text, style, "" if value is None else value)
                elif value is None:
                    style = styles.cell(format, strong=column.strong, footer=footer, is_input=is_input)
                    write_text(page, row, index, symbols, style)
                elif format.specification and not isinstance(value, str | bool):
                    page.write_number(row, index, value, style)
                else:
                    write_text(page, row, index, format.show(value), style)
            lines = max((line_count(str(record.get(key)), width - 4) for key, width in wrapped), default=1)
            if lines > 1:
                page.set_row(row, row_height(lines))
        return has_formula


def _write_header(page: Worksheet, styles: Styles, columns: list[Column], widths: list[int]) -> None:
    row, first = _TABLE_TOP, 0
    if any(column.group for column in columns):
        lines = 1
        for group, members in groupby(column.group for column in columns):
            last = first + len(list(members)) - 1
            style = styles.named["group" if group else "left heading"]
            if last > first:
                page.merge_range(row, first, row, last, "", style)
            write_text(page, row, first, group, style)
            lines = max(lines, line_count(group, sum(widths[first : last + 1]) - 2))
            first = last + 1
        page.set_row(row, row_height(lines) + 2)
        row += 1
    for index, column in enumerate(columns):
        side = "right" if column.format.specification and index else "left"
        write_text(page, row, index, column.heading, styles.named[f"{side} heading"])
    lines = max(line_count(column.heading, width - 3) for column, width in zip(columns, widths, strict=True))
    page.set_row(row, row_height(lines) + 3)


def _width(column: Column, rows: Sequence[Row]) -> int:
    values = [plain(row[column.key]) for row in rows if column.key in row]
    numbers = [value for value in values if isinstance(value, int | float)]
    texts = [value for value in values if isinstance(value, str)]
    texts += map(column.format.show, (min(numbers), max(numbers)) if numbers else ())
    longest = max(map(len, [*texts, *column.heading.split(), "0.000"]))
    return min(longest + 5, PROSE_WIDTH if column.format is Format.PROSE else PROSE_WIDTH + 5)
