"""PDFs put together from pieces, as a user's PDF tool would."""

import io

import pypdfium2
from PIL import Image
from reportlab.lib.utils import ImageReader
from reportlab.pdfgen.canvas import Canvas

HEAD = "Annual Statement for the year 2022 of the Harbor Lantern Mutual Insurance Company"
# Words, and the figures for 2022 back to 2018. None is a blank.
FIVE_YEARS = [
    ("Gross Premiums Written (Page 8, Part 1B, Cols. 1, 2 & 3)",),
    ("Liability lines (Lines 11, 16, 17, 18 & 19)", "1,500,000", "1,000,000", "800,000", "800,000", None),
    ("Property lines (Lines 1, 2, 9, 12, 21 & 26)", "300,000", "500,000", "200,000", "200,000", None),
    ("Total (Line 35)", "1,800,000", "1,500,000", "1,000,000", "1,000,000", None),
    ("Net Premiums Written (Page 8, Part 1B, Col. 6)",),
    ("Liability lines (Lines 11, 16, 17, 18 & 19)", "900,000", "800,000", "700,000", "600,000", None),
    ("Property lines (Lines 1, 2, 9, 12, 21 & 26)", "100,000", None, None, None, None),
    ("Property and liability combined lines (Lines 3, 4, 5, 8, 22 & 27)", None, None, None, None, None),
    ("Total (Line 35)", "1,000,000", "800,000", "700,000", "600,000", None),
    ("Balance Sheet Lines (Pages 2 and 3)",),
    ("Losses (Page 3, Line 1)", "2,000,000", "1,900,000", "1,700,000", "1,500,000", None),
    ("Loss adjustment expenses (Page 3, Line 3)", "500,000", "400,000", "300,000", "250,000", None),
    ("Surplus as regards policyholders (Page 3, Line 37)", "4,000,000", "3,200,000", "2,800,000", "2,400,000", None),
    ("Net Losses Paid (Page 9, Part 2, Col. 4)",),
    ("Liability lines (Lines 11, 16, 17, 18 & 19)", "7", "7", "7", "7", None),
    ("Losses incurred (Line 2)", "61.0", "62.0", "63.0", "64.0", None),
    (
        "Other underwriting expenses to net premiums written (Page 4, Lines 4 + 5 - 15\ndivided by Page 8)",
        "31.5",
        "30.0",
        "29.0",
        "28.0",
        None,
    ),
    ("Net premiums written to policyholders' surplus", "25.0", "25.0", "25.0", "25.0", None),
    (
        "Development in estimated losses and loss expenses incurred prior\nto current year",
        "(64)",
        "5",
        None,
        "9",
        "XXX",
    ),
]


def five_year_page(rows=FIVE_YEARS, first_number=1, align="drawRightString"):
    def draw(canvas):
        canvas.setFont("Helvetica", 6)
        canvas.drawString(30, 820, HEAD)
        canvas.drawCentredString(300, 805, "FIVE-YEAR HISTORICAL DATA")
        for column in range(5):
            canvas.drawCentredString(340 + 50 * column, 790, str(2022 - column))
        y, number = 775, first_number
        for label, *cells in rows:
            for line in (f"{number}. {label}" if cells else label).split("\n"):
                canvas.drawString(30, y := y - 10, line + "....." * len(cells))
            number += bool(cells)
            for column, cell in enumerate(cells):
                getattr(canvas, align)(340 + 50 * column + (22 if "Right" in align else 0), y, cell or "")
        canvas.drawCentredString(340, 20, "17")

    return drawn(draw)


def drawn(draw):
    canvas = Canvas(content := io.BytesIO())
    draw(canvas)
    canvas.save()
    return content.getvalue()


def scan():
    return drawn(lambda canvas: canvas.drawImage(ImageReader(Image.new("L", (9, 9))), 0, 0, 590, 840))


def joined(*pieces):
    """A PDF of (content, page indexes or None) pieces."""
    whole = pypdfium2.PdfDocument.new()
    for content, pages in pieces:
        whole.import_pages(pypdfium2.PdfDocument(content), pages)
    whole.save(output := io.BytesIO())
    return output.getvalue()
