"""Put the words of a page into the cells of a sheet, by where they stand under the column numbers."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import polars as pl

from schedule_p.readers.files.grid import column_letters
from schedule_p.readers.files.words import Line, Word
from schedule_p.readers.labels.labels import wrong_units
from schedule_p.readers.statements.pages.page_headings import Page, is_none_stamp, page_of, section_of

# A line's number and its cells. The first cell is the row's label or a heading, and the others are the columns.
Row = tuple[int, list[str | None]]

_YEAR = re.compile(r"(19|20)\d\d")
_ROW_NUMBER = re.compile(r"(\d|1[0-2])\.?")
_LABEL = re.compile(r"(?i)(\d\d?\.)?(prior|totals?|(19|20)\d\d)\.?")
_COLUMN_NUMBER = re.compile(r"\(?([1-9]|[12]\d|3[0-6])\)?")
_BESIDE_A_TERM = re.compile(r"(?i)[-+/=\u2013\u2212]\)?|\(?(cols?\.?|columns?|part|section|line)|[-+]\d+\)?")
_AMOUNT = re.compile(r"[-(\u2212$]*\d[\d,.]*\)?%?")
_FIGURE = re.compile(rf"{_AMOUNT.pattern}|(?i:x+)|[-\u2013\u2014]")
# Gaps, as a share of a word's height: between the pieces of one amount, and between the terms of a formula.
_WITHIN_AN_AMOUNT = 0.35
_WITHIN_A_FORMULA = 0.8
_LEAST_TO_SHOW_A_SIDE = 20


class Misaligned(Exception):
    """The cause, and the number of the line."""


class _Column(NamedTuple):
    left: float
    right: float
    heading: str

    @property
    def middle(self) -> float:
        return (self.left + self.right) / 2


class PageLayout:
    """`is_text` says that places are only roughly right, and that dot leaders may mark the empty cells."""

    def __init__(self, is_text: bool) -> None:
        self.page: Page | None = None
        self._is_text = is_text
        self._columns: list[_Column] = []
        self._in_place = True
        self._side = "right"

    def rows(self, lines: list[Line]) -> Iterator[Row]:
        """Headings come out as one cell, but for the numbers and words over the columns, which come out as one row."""
        headings: list[Line] = []
        block: list[Line] = []
        for line in lines:
            if is_none_stamp(line.text):
                (block or headings).append(line)
            elif self.page and self.page.part and self._is_row(line, headings):
                if not block:
                    yield from self._heading_rows(headings)
                    headings = []
                block.append(line)
            else:
                yield from self._amount_rows(block)
                block = []
                headings.append(line)
                page = page_of(line.text, line.number, self.page)
                self.page = page or self.page
                if page or (len(line.words) <= 2 and section_of(line.text)):
                    yield from map(_whole, headings)
                    headings = []
        yield from self._amount_rows(block)
        yield from map(_whole, headings)

    def _is_row(self, line: Line, headings: list[Line]) -> bool:
        words = [word for word in line.words if word.text]
        texts = [word.text for word in words]
        numbered = bool(_ROW_NUMBER.fullmatch(texts[0]))
        label = numbered + bool(texts[numbered:] and _LABEL.fullmatch(texts[numbered]))
        if not label or not all(map(_FIGURE.fullmatch, texts[label : label + 1])):
            return False
        if label == 2 or not texts[0].isdecimal():
            return texts[0].lower() != "total" or len(texts) > 1
        # A bare number or year is a label only in the margin. Further right it heads a column.
        columns = _columns_in(headings) or self._columns
        if len(columns) < 2 or _count_up(texts):
            return False
        return words[0].right < columns[0].left - (columns[1].left - columns[0].left) / 4

    def _heading_rows(self, headings: list[Line]) -> Iterator[Row]:
        if not (columns := _columns_in(headings)):
            yield from map(_whole, headings)
            return
        numbered = [line for line in headings if _numbers_in(line)] or [headings[-1]]
        yield from (_whole(line) for line in headings if line.number < numbered[0].number)
        if units := [line for line in headings if line.number >= numbered[0].number and wrong_units(line.text)]:
            yield _whole(units[0])
        in_order = sorted(columns, key=lambda column: int(column.heading.split()[0]))
        self._columns, self._in_place = in_order, in_order == columns
        numbers = [int(column.heading.split()[0]) for column in in_order]
        if any(high - low != 1 for low, high in pairwise(numbers)) or not (self._in_place or self._is_text):
            listed = ", ".join(column.heading.split()[0] for column in columns)
            raise Misaligned(f"the numbers over the columns ({listed}) do not run in order", numbered[0].number)
        # Words belong to a column only where the heading is known to stand over it.
        kept = None if not self._is_text else 1 + _has_year_ends(columns)
        cells = [" ".join(column.heading.split()[:kept]) for column in in_order]
        if self._is_text and self._in_place and len(numbered) == 1:
            cells = [column.heading for column in in_order]
        yield numbered[0].number, [None, *cells]

    def _amount_rows(self, block: list[Line]) -> Iterator[Row]:
        if not block:
            return
        if not self._columns:
            raise Misaligned("these rows have no column numbers above them", block[0].number)
        rows = [(line, *self._split_label(line)) for line in block]
        amounts = [word for _, _, words in rows for word in words if _AMOUNT.fullmatch(word.text)]
        if len(amounts) >= _LEAST_TO_SHOW_A_SIDE:
            self._side = _aligned_side(amounts)
        side = _side_to_place_by(self._side, amounts, self._columns)
        for line, label, words in rows:
            if is_none_stamp(line.text):
                yield _whole(line)
            elif self._is_text and len(words) == len(self._columns):
                yield line.number, [label, *(word.text or None for word in words)]
            elif self._is_text and _ends_part_2(label, words, self._columns):
                yield line.number, [label, *[None] * (len(self._columns) - 2), *(word.text or None for word in words)]
            else:
                yield line.number, [label, *self._cells([word for word in words if word.text], side, line.number)]

    def _split_label(self, line: Line) -> tuple[str, list[Word]]:
        words = line.words[next(index for index, word in enumerate(line.words) if word.text) :]
        count = 1
        if len(words) > 1 and _ROW_NUMBER.fullmatch(words[0].text) and _LABEL.fullmatch(words[1].text):
            # In Part 1's lower blocks a row may have only its number, and then an amount can look like a year.
            in_margin = words[1].right < self._columns[0].left or (
                self._is_text and len(words) > len(self._columns) + 1
            )
            count += in_margin or not words[1].text[0].isdigit()
        rest = words[count:]
        # The label's own leader may stand apart from it.
        if rest and not rest[0].text and len(rest) == len(self._columns) + 1:
            rest = rest[1:]
        return " ".join(word.text for word in words[:count]), rest

    def _cells(self, words: list[Word], side: str, number: int) -> list[str | None]:
        columns = self._columns
        cells: list[str | None] = [None] * len(columns)
        if words and not self._in_place:
            raise Misaligned(
                f"has {len(words)} cells for {len(columns)} columns, which they do not stand under", number
            )
        widest = max(after.middle - before.middle for before, after in pairwise(columns))
        lefts, rights = [column.left for column in columns], [column.right for column in columns]
        for word in _joined(words):
            middle = (word.left + word.right) / 2
            if side == "right":
                index = bisect_left(lefts, word.right) - 1
            elif side == "left":
                index = bisect_right(rights, word.left)
            else:
                index = min(range(len(columns)), key=lambda each: abs(columns[each].middle - middle))
            if not 0 <= index < len(columns) or abs(columns[index].middle - middle) > widest:
                raise Misaligned(f"{word.text!r} stands under no column number", number)
            if cells[index]:
                heading = columns[index].heading.split()[0]
                raise Misaligned(f"{cells[index]!r} and {word.text!r} both stand under column {heading}", number)
            cells[index] = word.text
        return cells


def cells_of(rows: list[Row]) -> pl.DataFrame:
    """As a grid holds them."""
    width = max(len(cells) for _, cells in rows)
    schema = {"row": pl.Int32} | dict.fromkeys(map(column_letters, range(width)), pl.String)
    return pl.DataFrame([(row, *cells, *[None] * (width - len(cells))) for row, cells in rows], schema, orient="row")


def _whole(line: Line) -> Row:
    return line.number, [line.text]


def _count_up(texts: list[str]) -> bool:
    """As column numbers and year-ends do."""
    numbers = [int(text) for text in texts[:3] if text.isdecimal()]
    return len(numbers) == 3 and numbers == list(range(numbers[0], numbers[0] + 3))


def _has_year_ends(columns: list[_Column]) -> bool:
    return any(_YEAR.fullmatch(word) for column in columns for word in column.heading.split())


def _ends_part_2(label: str, words: list[Word], columns: list[_Column]) -> bool:
    """Part 2's Totals row has only the last two columns."""
    return "total" in label.lower() and len(words) == 2 and _has_year_ends(columns)


def _numbers_in(line: Line) -> list[Word]:
    """The column numbers, without the terms of a formula such as "(Cols. 1 - 2)"."""

    def is_term(word: Word, neighbour: Word) -> bool:
        gap = max(neighbour.left - word.right, word.left - neighbour.right)
        return gap < _WITHIN_A_FORMULA * word.height and bool(_BESIDE_A_TERM.fullmatch(neighbour.text))

    words = line.words
    return [
        word
        for index, word in enumerate(words)
        if _COLUMN_NUMBER.fullmatch(word.text)
        and word.text.count("(") == word.text.count(")")
        and not any(is_term(word, other) for other in words[max(index - 1, 0) : index + 2] if other is not word)
    ]


def _columns_in(headings: list[Line]) -> list[_Column]:
    """Each column number, left to right, with the year-end or the words that stand under it."""
    numbers = sorted((word, line.number) for line in headings for word in _numbers_in(line))
    year_ends = [word for line in headings for word in line.words if _YEAR.fullmatch(word.text)]
    if len(year_ends) < 3:
        year_ends = []
    if len(numbers) < 2:
        return [_Column(word.left, word.right, word.text) for word in sorted(year_ends)]
    middles = [(word.left + word.right) / 2 for word, _ in numbers]
    reach = min(after - before for before, after in pairwise(middles)) / 2
    under: list[list[str]] = [[word.text.strip("()")] for word, _ in numbers]
    for line in headings:
        for word in line.words:
            if word.text.isalpha():
                middle = (word.left + word.right) / 2
                index = min(range(len(middles)), key=lambda each: abs(middles[each] - middle))
                if abs(middles[index] - middle) < reach and line.number > numbers[index][1]:
                    under[index].append(word.text)
    by_number = sorted(under, key=lambda texts: int(texts[0]))
    run = next((line for line in headings if sum(word in year_ends for word in line.words) >= 3), None)
    for texts, year in zip(by_number, (word for word in run.words if word in year_ends) if run else (), strict=False):
        texts[1:] = [year.text]
    return [_Column(word.left, word.right, " ".join(texts)) for (word, _), texts in zip(numbers, under, strict=True)]


def _aligned_side(amounts: list[Word]) -> str:
    """Amounts of different lengths show whether they are set to the right, to the left or in the middle."""

    def places(edges: list[float]) -> int:
        return sum(after - before > 0.2 * amounts[0].height for before, after in pairwise(sorted(edges)))

    counts = {
        "right": places([word.right for word in amounts]),
        "middle": places([(word.left + word.right) / 2 for word in amounts]),
        "left": places([word.left for word in amounts]),
    }
    best = min(counts, key=counts.__getitem__)
    # Brackets and proportional digits blur an edge, so the usual side stands unless another is clearly neater.
    return best if counts[best] < 0.7 * counts["right"] else "right"


def _side_to_place_by(side: str, amounts: list[Word], columns: list[_Column]) -> str:
    """An amount that is set to the right ends after its column's number begins, and before the next one does.

    But where the numbers are set to the right too, a centred XXX ends before its own, and only its left edge tells.
    """
    if side == "middle" or not amounts:
        return side
    edges = [getattr(column, side) for column in columns]
    sample = amounts[:: len(amounts) // _LEAST_TO_SHOW_A_SIDE + 1]
    flush = sum(any(abs(getattr(word, side) - edge) <= word.height / 2 for edge in edges) for word in sample)
    return {"left": "right", "right": "left"}[side] if flush > 0.8 * len(sample) else side


def _joined(words: list[Word]) -> list[Word]:
    """Some programs draw an amount in pieces, or set its brackets or its dollar sign apart."""
    joined: list[Word] = []
    for word in (word for word in words if word.text != "$"):
        last = joined[-1] if joined else None
        if last and (word.left - last.right < _WITHIN_AN_AMOUNT * word.height or last.text == "(" or word.text in ")%"):
            joined[-1] = last._replace(right=word.right, text=last.text + word.text)
        else:
            joined.append(word)
    return joined
