"""Tables that were set for the eye: the pages of a PDF, text pasted from one, and web pages full of spacer cells.

Their words are put into columns: the origins in A, then a column for each figure of the table's fullest row. Where the
words still stand in line, each goes to the column that it stands in. Where pasting has closed the gaps, a row under
calendar years starts at its own year.
"""

import re
from collections.abc import Iterator, Sequence
from contextlib import closing
from itertools import pairwise, takewhile
from typing import NamedTuple

import polars as pl

from schedule_p.errors import InputError, Problem
from schedule_p.readers.files.decoding import NotText, read_blocks
from schedule_p.readers.files.grid import Grid, Log, Sheet
from schedule_p.readers.files.words import Line as Words
from schedule_p.readers.files.words import Word, lines_of_text
from schedule_p.readers.triangles import labels
from schedule_p.readers.triangles.pages.page import Cell, Line, Page, ages_from, is_figure, is_prior
from schedule_p.readers.triangles.periods import Date, age_of, date_of

_LOOKED_AT, _MOST_TEXT, _HEADING_LINES, _CELL_WIDTH = 200_000, 8_000_000, 6, 10
_SPACED_ROW = re.compile(r"(?m)^ *(\d\d?\.? +)?(19|20)\d\d[.*]* +[-\d.($X\u2014][^\s;|]* +[-\d.($X\u2014]")
_SIGNS = ("$", ")", "%")

# By row and column.
_Texts = dict[int, dict[int, str]]


class _Row(NamedTuple):
    number: int
    origin: str
    figures: list[Word]


def pdf_page(sheet: Sheet, log: Log) -> Page | None:
    """The pages that hold rows of years, one after another. None if there are none, or the PDF is of Schedule P."""
    # The PDF library loads only when there is a PDF to read.
    from schedule_p.readers.files.pdfs import BadPdf, read_pdf

    lines: list[Words] = []
    first_rows = {}
    try:
        with closing(read_pdf(sheet.pdf or b"")) as pages:
            for page in pages:
                if re.search(r"(?i)schedule p\W+part \d", page.text) and re.search("(?i)years? in", page.text):
                    return None
                if re.search(r"(?i)accident|underwriting year|policy year", page.text):
                    own = page.lines()
                    if any(_tables(own)):
                        first_rows[page.number] = start = len(lines) + 1
                        lines += [Words(number, line.words) for number, line in enumerate(own, start)]
    except BadPdf as error:
        raise InputError(Problem(log.file, error.args[0], sheet.label)) from None
    return Page(Grid(log.file, sheet.label, pl.DataFrame()), laid_out(lines), first_rows) if lines else None


def pasted_page(sheet: Sheet, log: Log) -> Page | None:
    """None unless the sheet is text whose columns are set apart by spaces."""
    if sheet.text is None:
        return None
    try:
        start = sheet.text.read(_LOOKED_AT).replace(b"\0", b"").decode(errors="replace").replace("\xa0", " ")
        if not _SPACED_ROW.search(start) or start.count("\t") > start.count("\n") / 4:
            return None
        sheet.text.seek(0)
        content = b""
        for block, _ in read_blocks(sheet.text, lambda message: log.note(sheet.label, message)):
            if len(content := content + block) > _MOST_TEXT:
                return None
    except NotText:
        return None
    finally:
        sheet.text.seek(0)
    lines = lines_of_text(content.decode().replace("\xa0", " "))
    if not any(_tables(lines)):
        return None
    return Page(Grid(log.file, sheet.label, pl.DataFrame()), laid_out(lines))


def without_spacers(page: Page) -> Page:
    """A table copied from a web page has cells for "$" and ")", and empty ones between its years."""
    cells = (cell for line in page.lines[:2000] for cell in line.cells.values())
    if not any(cell.text in _SIGNS[:2] for cell in cells) and not any(map(_is_spaced_out, page.lines[:2000])):
        return page
    lines = [
        Words(line.number, [Word(_CELL_WIDTH * at, _CELL_WIDTH * at + 8, 2, c.text) for at, c in line.cells.items()])
        for line in page.lines
    ]
    return Page(page.grid, laid_out(lines)) if any(_tables(lines)) else page


def _is_spaced_out(line: Line) -> bool:
    years = [(at, date.month) for at, c in line.cells.items() if (date := date_of(c.text)) and date.length == 12]
    return len(years) > 2 and all(b[0] - a[0] > 1 and b[1] - a[1] == 12 for a, b in pairwise(years[:4]))


def laid_out(lines: Sequence[Words]) -> list[Line]:
    texts = {line.number: _as_text(line) for line in lines}
    for index, start, header, rows in _tables(lines):
        line, between = lines[index], lines[index + 1 : start]
        before = reversed(lines[max(index - _HEADING_LINES, 0) : index])
        above = list(takewhile(lambda each: not _row(each) and not _ends_in_amount(each), before))[::-1]
        texts |= _table([*above, *between], line, header, rows) | {each.number: {} for each in between}
        latest = max(at for at, text in texts[line.number].items() if text == header[-1].text)
        for total in filter(_ends_in_amount, lines[start + len(rows) :][:1]):
            figures = [word.text for word in _words(total) if is_figure(word.text)]
            # With as many figures as years, it is a row of totals for every column.
            if len(figures) == 1 or len(figures) < len(header):
                label = " ".join(word.text for word in _words(total) if not is_figure(word.text))
                texts[total.number] = {0: label, latest: figures[0]}
    cells = ((n, {at: Cell(text, n, at) for at, text in sorted(row.items()) if text}) for n, row in texts.items())
    return [Line(number, row) for number, row in cells if row]


def _tables(lines: Sequence[Words]) -> Iterator[tuple[int, int, list[Word], list[_Row]]]:
    """The index of each header and of its first row, with its years and rows. More headings may come between."""
    for index, line in enumerate(lines):
        if (header := _header(line)) and not _row(line):
            after = lines[index + 1 : index + 2 * _HEADING_LINES]
            start = index + 1 + len(list(takewhile(lambda each: not _row(each) and not _header(each), after)))
            if rows := list(filter(None, takewhile(bool, map(_row, lines[start:])))):
                yield index, start, header, rows


def _as_text(line: Words) -> dict[int, str]:
    """A line outside the tables. An amount at its end stays apart, which tells it from a title."""
    texts = [word.text for word in _words(line)]
    return {0: " ".join(texts[:-1]), 1: texts[-1]} if _ends_in_amount(line) else {0: " ".join(texts)}


def _words(line: Words) -> list[Word]:
    """Without "$", and with each bracket joined to its figure."""
    words: list[Word] = []
    for word in (word for word in line.words if word.text and word.text != "$"):
        if words and (word.text in _SIGNS or words[-1].text == "("):
            right = words[-1].right if word.text in _SIGNS else word.right
            words[-1] = words[-1]._replace(text=words[-1].text + word.text, right=right)
        else:
            words.append(word)
    return words


def _ends_in_amount(line: Words) -> bool:
    words = _words(line)
    return bool(words) and is_figure(last := words[-1].text) and (
        any(word.text == "$" for word in line.words[-3:]) or bool(re.search(r"\d,\d{3}|^\$", last))
        or (len(words) > 1 and not date_of(last) and not last.endswith(",") and labels.says("foot_of_table", line.text))
    )  # fmt: skip


def _header(line: Words) -> list[Word]:
    """The line's run of years or ages, if it has one."""
    # A footnote's number may be run into a year, as 20211, or follow it.
    words = [word._replace(text=re.sub(r"^((?:19|20)\d\d)\d$", r"\1", word.text)) for word in _words(line)]
    words = [word for word in words if not re.fullmatch(r"\((\d|[a-z]|[Uu]naudited)\)|\*+", word.text)]
    first = next((at for at, word in enumerate(words) if is_figure(word.text) or date_of(word.text)), len(words))
    if not _are_ages(words[first : first + 2]):
        return []
    stop = first + 2
    while stop < len(words) and age_of(words[stop].text) is not None and _are_ages(words[stop - 2 : stop + 1]):
        stop += 1
    return words[first:stop]


def _are_ages(words: Sequence[Word]) -> bool:
    return ages_from(Line(0, {at: Cell(word.text, 0, at) for at, word in enumerate(words)}), 0)


def _row(line: Words) -> _Row | None:
    words = _words(line)
    # Schedule P numbers its rows, as "2. 2015".
    if len(words) > 2 and re.fullmatch(r"\d\d?\.?", words[0].text):
        words = words[1:]
    start = next((at for at, word in enumerate(words) if at and _is_amount(word.text)), 0)
    label = " ".join(word.text for word in words[:start])
    is_row = (is_prior(label) or date_of(label)) and all(_is_amount(word.text) for word in words[start:])
    return _Row(line.number, label, words[start:]) if is_row and not _are_ages(words) else None


def _is_amount(text: str) -> bool:
    return is_figure(text) or bool(re.fullmatch(r"(?i)x+|n/?a|nm", text))


def _table(above: Sequence[Words], line: Words, header: list[Word], rows: list[_Row]) -> _Texts:
    """The texts of a table, and of the lines over it."""
    columns = max((row.figures for row in rows), key=len)
    first = _nearest(header[0], columns)
    if placed := _placed_in_line(rows, header, columns, first):
        texts = _headings_in_line(above, line, header, columns, first)
    else:
        first, placed = 0, [_placed_in_turn(row, header, max(len(columns), len(header))) for row in rows]
        texts = _headings_run_together(above, line, header, len(columns) - len(header))
    texts[line.number] |= {at + 1: word.text for at, word in enumerate(header, first)}
    for row, figures in zip(rows, placed, strict=True):
        texts[row.number] = {0: row.origin} | {at + 1: text for at, text in figures.items()}
    return texts


def _placed_in_line(rows: list[_Row], header: list[Word], columns: list[Word], first: int) -> list[dict[int, str]]:
    """Nothing unless the years stand over their columns, every figure is in one, and none comes before its origin."""
    if _nearest(header[-1], columns) != first + len(header) - 1:
        return []
    placed = []
    for row in rows:
        figures, early = _in_line(row.figures, columns), range(first, first + _own_column(row.origin, header))
        if figures is None or any(re.search("[1-9]", figures.get(at, "")) for at in early):
            return []
        placed.append(figures)
    return placed


def _placed_in_turn(row: _Row, header: list[Word], width: int) -> dict[int, str]:
    """From the origin's own year, unless the years before it are filled with dashes or crosses."""
    start = _own_column(row.origin, header)
    is_filled = len(row.figures) + start > width or not is_figure(row.figures[0].text)
    return dict(enumerate((word.text for word in row.figures), 0 if is_filled else start))


def _headings_in_line(
    above: Sequence[Words], line: Words, header: list[Word], columns: list[Word], first: int
) -> _Texts:
    """Words over a column beside the triangle head that column. The rest of each line is a title."""
    texts: _Texts = {line.number: {}}
    triangle = columns[first : first + len(header)]
    for each in [*above, line]:
        words = [w for w in _words(each) if each is not line or not header[0].left <= w.left <= header[-1].left]
        for phrase in _phrases(words):
            at = _nearest(phrase, columns)
            # Before the triangle stand the origins and the titles, so there only the header itself heads a column.
            is_before = each is line and phrase.right < triangle[0].left and not labels.key_of(phrase.text)
            is_beside = columns[at] not in triangle and (phrase.left > triangle[-1].right or is_before)
            row, column = (texts[line.number], at + 1) if is_beside else (texts.setdefault(each.number, {}), 0)
            row[column] = f"{row.get(column, '')} {phrase.text}".strip()
        texts.setdefault(each.number, {})
    return texts


def _headings_run_together(above: Sequence[Words], line: Words, header: list[Word], beside: int) -> _Texts:
    """A 10-K has IBNR and then a count of claims beside incurred. Pasting runs their headings into the titles."""
    texts = {each.number: _as_text(each) for each in above}
    texts[line.number] = {0: " ".join(word.text for word in _words(line) if word.left < header[0].left)}
    if beside > 0 and isinstance(age_of(header[0].text), Date):
        texts |= {each.number: {0: labels.ten_k_title(texts[each.number][0])} for each in above}
        if beside <= 2 and labels.says("ibnr_column", " ".join(each.text for each in [*above, line])):
            texts[line.number][len(header) + 1] = "IBNR"
    return texts


def _own_column(label: str, header: list[Word]) -> int:
    """Under calendar years, how many columns come before the origin's first."""
    origin, dates = date_of(label), [age_of(word.text) for word in header]
    return sum(isinstance(date, Date) and date.month < origin.month for date in dates) if origin else 0


def _in_line(words: list[Word], columns: list[Word]) -> dict[int, str] | None:
    """Each word by its column. None unless each one ends, or else each one starts, about where its column does."""
    for edge in (lambda word: word.right, lambda word: word.left, lambda word: (word.left + word.right) / 2):
        found = {min(range(len(columns)), key=lambda at: abs(edge(columns[at]) - edge(word))): word for word in words}
        if len(found) == len(words) and all(
            abs(edge(columns[at]) - edge(w)) <= 0.75 * w.height for at, w in found.items()
        ):
            return {at: word.text for at, word in found.items()}
    return None


def _nearest(word: Word, columns: list[Word]) -> int:
    """Of two that are as near, the later, since a heading starts before its figures do."""
    middle = word.left + word.right
    return min(range(len(columns)), key=lambda at: (abs(columns[at].left + columns[at].right - middle), -at))


def _phrases(words: list[Word]) -> list[Word]:
    phrases: list[Word] = []
    for word in words:
        if phrases and word.left - phrases[-1].right < 0.6 * word.height:
            phrases[-1] = phrases[-1]._replace(right=word.right, text=f"{phrases[-1].text} {word.text}")
        else:
            phrases.append(word)
    return phrases
