"""Wrapped text on a sheet. Not every spreadsheet program fits a row to it, so heights are worked out here."""

import math

from xlsxwriter.worksheet import Worksheet

from schedule_p.layout.styles import Styles, write_text

PROSE_WIDTH, NOTE_WIDTH = 70, 110
_LINE_HEIGHT, _TALLEST_ROW = 13.5, 409


def write_paragraph(page: Worksheet, styles: Styles, row: int, text: str, widths: list[int]) -> None:
    """Wrap the text across as many columns as make a readable line."""
    if not text:
        return
    spanned = [*widths, *[8] * 14]
    wanted = min(NOTE_WIDTH, max(sum(widths), PROSE_WIDTH))
    last = next(index for index in range(1, len(spanned)) if sum(spanned[: index + 1]) >= wanted)
    page.merge_range(row, 0, row, last, "", styles.named["note"])
    write_text(page, row, 0, text, styles.named["note"])
    page.set_row(row, row_height(line_count(text, math.floor(1.1 * sum(spanned[: last + 1])))))


def line_count(text: str, width: int) -> int:
    """Lines break between words, which wastes a few characters of each."""
    return math.ceil(len(text) / max(width - 4, 0.8 * width)) if len(text) > width else 1


def row_height(lines: int) -> float:
    return min(lines * _LINE_HEIGHT, _TALLEST_ROW)
