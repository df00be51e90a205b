"""The look of a workbook's cells, and the one way that text is put in them."""

from typing import Any

from xlsxwriter.format import Format as CellFormat
from xlsxwriter.workbook import Workbook
from xlsxwriter.worksheet import Worksheet

from schedule_p.layout.formats import Format

FONT = {"font_name": "Arial", "font_size": 10}
_NAVY, _SOFT, _RULE, _WASH = "#17365D", "#56616E", "#DDE2E8", "#F4F6F9"
_SHADES = {-3: "#A9C9E8", -2: "#CDE0F2", -1: "#E9F1F9", 1: "#FDF1E4", 2: "#FADCBC", 3: "#F5BF8A"}
_INPUT = {"font_color": "#0000FF", "bg_color": "#FFF9DB"}
INPUTS_NOTE = "Blue figures on yellow are inputs. Change one, and the formulas that rest on it follow. Words do not."
_HEADING = {"bold": True, "font_color": "#FFFFFF", "bg_color": _NAVY, "text_wrap": True}
_NAMED: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 14, "font_color": _NAVY},
    "small": {"font_size": 9, "font_color": _SOFT},
    "note": {"font_size": 9, "font_color": _SOFT, "text_wrap": True, "valign": "top"},
    "left heading": _HEADING | {"align": "left", "indent": 1},
    "right heading": _HEADING | {"align": "right", "num_format": "@_0"},
    "group": _HEADING | {"align": "center", "bottom": 1, "left": 1, "right": 1, "border_color": "#8FA3BF"},
    "link": {"font_color": "#1F5A99", "underline": 1, "valign": "top", "bottom": 1, "bottom_color": _RULE},
}


class Styles:
    def __init__(self, book: Workbook) -> None:
        self._book = book
        self._cells: dict[tuple[Any, ...], CellFormat] = {}
        self.named = {name: book.add_format(properties) for name, properties in _NAMED.items()}

    def cell(
        self,
        format: Format,
        shade: int = 0,
        symbols: str = "",
        strong: bool = False,
        footer: bool = False,
        first: bool = False,
        is_input: bool = False,
    ) -> CellFormat:
        key = format.kind, shade, symbols, strong, footer, first, is_input
        if key not in self._cells:
            # A symbol is part of the number format, so the cell is still a number. Without one, a digit's room is left.
            ending = f'"{symbols}"' if symbols else "_0" if format.specification else ""
            shown = ";".join(part + ending for part in format.number_format.split(";"))
            properties = {"num_format": shown, "bold": strong, "valign": "top", "bottom": 1, "bottom_color": _RULE}
            properties |= {"align": "right"} if format.specification and not first else {"align": "left", "indent": 1}
            properties["text_wrap"] = format is Format.PROSE
            if colour := _SHADES.get(shade, _WASH if footer else None):
                properties["bg_color"] = colour
            if is_input:
                properties |= _INPUT
            self._cells[key] = self._book.add_format(properties)
        return self._cells[key]


def write_text(sheet: Worksheet, row: int, column: int, text: str, style: CellFormat) -> None:
    """Text stays text, whatever it looks like."""
    if not text:
        sheet.write_blank(row, column, None, style)
    elif text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would take this for its own rich-text XML and copy it into the file unescaped.
        sheet.write_rich_string(row, column, text[0], text[1], text[2:], style)
    else:
        sheet.write_string(row, column, text, style)
