"""Open a PDF, and give each page's words in lines, by where they stand and whichever way the page is turned."""

import threading
from collections import Counter
from collections.abc import Generator
from contextlib import closing
from functools import partial
from statistics import median

import pypdfium2 as pdfium
import pypdfium2.raw as pdfium_c

from schedule_p.readers.files.limits import MOST_PAGE_CHARACTERS, MOST_PDF_PAGES
from schedule_p.readers.files.words import WORD, Line, PrintedPage, Word

# PDFium may be used by one thread at a time.
_ONE_AT_A_TIME = threading.Lock()
_LOCKED = (pdfium_c.FPDF_ERR_PASSWORD, pdfium_c.FPDF_ERR_SECURITY)
# Words are on one line if their middles are this close, as a share of their height.
_SAME_LINE = 0.4
# A word this many times the usual height is a title or a stamp, and joins no row that it is drawn across.
_LARGE = 1.6
_LEAST_PICTURE_SHARE = 0.3

# Left, bottom, right and top, in the page's own units.
_Box = tuple[float, float, float, float]


class BadPdf(Exception):
    """The cause."""


def read_pdf(content: bytes) -> Generator[PrintedPage, None, None]:
    with _ONE_AT_A_TIME, closing(_open(content)) as document:
        if len(document) > MOST_PDF_PAGES:
            raise BadPdf(
                f"has over {MOST_PDF_PAGES:,} pages, the limit; save its Schedule P pages as a PDF of their own"
            )
        for number in range(1, len(document) + 1):
            try:
                with closing(document[number - 1]) as page, closing(page.get_textpage()) as characters:
                    text = _text(characters, number)
                    yield PrintedPage(number, text, partial(_lines, characters, text), partial(_is_picture, page))
            except pdfium.PdfiumError:
                raise BadPdf(f"is damaged at page {number}; download or copy it again") from None


def _open(content: bytes) -> pdfium.PdfDocument:
    try:
        return pdfium.PdfDocument(content)
    except pdfium.PdfiumError as error:
        if error.err_code in _LOCKED:
            raise BadPdf("is a PDF locked with a password; save a copy without one") from None
        raise BadPdf("is a PDF that is cut short or damaged; download or copy it again") from None


def _text(characters: pdfium.PdfTextPage, number: int) -> str:
    """One character of the text for each of PDFium's, so that a place in the text finds its box."""
    count = characters.count_chars()
    if count > MOST_PAGE_CHARACTERS:
        raise BadPdf(f"has over {MOST_PAGE_CHARACTERS:,} characters on page {number}, the limit")
    text: str = characters.get_text_range() if count else ""
    if len(text) != count:
        codes = (pdfium_c.FPDFText_GetUnicode(characters, index) for index in range(count))
        text = "".join(chr(code) if 0 < code < 0xD800 else "\ufffd" for code in codes)
    # PDFium marks a hyphen that ends a line, and joins the next line to it.
    return text.replace("\ufffe", " ").replace("\x02", " ").replace("\xad", "-")


def _is_picture(page: pdfium.PdfPage) -> bool:
    boxes = (image.get_bounds() for image in page.get_objects([pdfium_c.FPDF_PAGEOBJ_IMAGE]))
    area = sum((right - left) * (top - bottom) for left, bottom, right, top in boxes)
    return bool(area > _LEAST_PICTURE_SHARE * page.get_width() * page.get_height())


def _lines(characters: pdfium.PdfTextPage, text: str) -> list[Line]:
    handle, first, last, box_of = (
        characters.raw,
        pdfium_c.FS_RECTF(),
        pdfium_c.FS_RECTF(),
        pdfium_c.FPDFText_GetLooseCharBox,
    )
    found: list[tuple[str, _Box, int | None]] = []
    for match in WORD.finditer(text):
        start, end = match.span()
        box_of(handle, start, first)
        box, turns = (first.left, first.bottom, first.right, first.top), None
        if end - start > 1:
            box_of(handle, end - 1, last)
            across, up = last.left - box[0], last.bottom - box[1]
            turns = (0 if across > 0 else 2) if abs(across) >= abs(up) else (1 if up > 0 else 3)
            box = (min(box[0], last.left), min(box[1], last.bottom), max(box[2], last.right), max(box[3], last.top))
        found.append((match[0], box, turns))
    if not (directions := Counter(turns for _, _, turns in found if turns is not None)):
        return []
    [(usual, _)] = directions.most_common(1)
    # What runs another way is in the margin, such as the page number beside a table that is turned on its side.
    return _in_lines([(word, _upright(box, usual)) for word, box, turns in found if turns in (usual, None)])


def _upright(box: _Box, quarter_turns: int) -> _Box:
    for _ in range(quarter_turns):
        box = (box[1], -box[2], box[3], -box[0])
    return box


def _in_lines(placed: list[tuple[str, _Box]]) -> list[Line]:
    words = sorted((-(top + low) / 2, Word(left, right, top - low, text)) for text, (left, low, right, top) in placed)
    large = _LARGE * median(word.height for _, word in words)
    lines: list[list[Word]] = []
    # For ordinary words and for large ones, how far down the page the last line is, and its words.
    open_lines: dict[bool, tuple[float, list[Word]]] = {}
    for depth, word in words:
        last = open_lines.get(word.height > large)
        if last is None or depth - last[0] > _SAME_LINE * word.height:
            last = open_lines[word.height > large] = (depth, [])
            lines.append(last[1])
        last[1].append(word)
    return [Line(number, sorted(line)) for number, line in enumerate(lines, 1)]
