"""Annual statements as PDFs, with invented figures that keep the form's arithmetic, in several styles of page."""

import io
import random
from dataclasses import dataclass
from typing import Any

from reportlab.pdfgen.canvas import Canvas

TITLES = {
    "B": "B - PRIVATE PASSENGER AUTO LIABILITY/MEDICAL",
    "H2": "H - SECTION 2 - OTHER LIABILITY - CLAIMS-MADE",
    "J": "J - AUTO PHYSICAL DAMAGE",
}
_BLOCKS = (range(1, 13), range(13, 26), range(26, 37))
_WORDS = dict.fromkeys((1, 4, 6, 8, 13, 15, 17, 19, 21, 26, 29), "Direct and Assumed")
_WORDS |= dict.fromkeys((2, 5, 7, 9, 14, 16, 18, 20, 22, 27, 30), "Ceded") | dict.fromkeys((3, 28, 31), "Net")
_FORMULAS = {3: "(Cols. 1 - 2)", 11: "6 - 7 + 8 - 9)"}
_FONT, _SIZE, _ROW = "Helvetica", 6, 11

# By line and part, each row's label and its cells by column. A cell that the form crosses out is absent.
Figures = dict[tuple[str, str], dict[str, dict[int, float]]]


@dataclass(frozen=True)
class Style:
    leaders: bool = False
    zeros: bool = False
    align: str = "right"
    # Quarter turns of what is drawn, and whether the page tells the viewer to turn it back.
    turns: int = 0
    turned_back: bool = False
    years_in_lower_blocks: bool = True
    one_header: bool = False
    shuffled: bool = False


STYLES = {
    "leaders": Style(leaders=True, one_header=True),
    "zeros on a rotated page": Style(zeros=True, turns=1, turned_back=True, years_in_lower_blocks=False),
    "centred, on its side": Style(align="centre", turns=3, one_header=True),
    "left, drawn out of order": Style(align="left", shuffled=True),
}


def invent(year: int = 2022, seed: int = 0) -> Figures:
    chance, figures = random.Random(seed), {}
    for line in TITLES:
        years = range(year - (1 if line == "J" else 9), year + 1)
        parts: dict[str, dict[str, dict[int, float]]] = {part: {} for part in ("1", "2", "3", "4", "5.1")}
        for label in ("Prior", *map(str, years)):
            first = max(1, 10 - year + (years[0] - 1 if label == "Prior" else int(label)))
            for part, row in _rows(chance, label, range(first, 11)).items():
                parts[part][label] = row
        for part, columns in (("1", (*range(4, 12), *range(13, 26), 32, 33, 35, 36)), ("2", (11, 12))):
            parts[part]["Totals"] = {n: sum(row.get(n, 0) for row in parts[part].values()) for n in columns}
        figures |= {(line, part): rows for part, rows in parts.items() if part != "5.1" or line == "B"}
    return figures


def _rows(chance: random.Random, label: str, ends: range) -> dict[str, dict[int, float]]:
    def some(most: int) -> int:
        return chance.choice([0, chance.randint(1, 9), chance.randint(-20, most), chance.randint(1, most)])

    c: dict[int, Any] = {n: some(9000 if n in (4, 13, 15) else 400) for n in (*range(4, 11), *range(13, 24))}
    c |= {1: chance.randint(9000, 90000), 2: some(3000), 12: some(900), 25: some(50), 32: 0, 33: 0, 34: 0}
    c |= {3: c[1] - c[2], 11: c[4] - c[5] + c[6] - c[7] + c[8] - c[9]}
    c |= {35: c[13] - c[14] + c[15] - c[16], 36: c[17] - c[18] + c[19] - c[20] + c[21] - c[22]}
    c |= {24: c[35] + c[36], 26: sum(c[n] for n in (4, 6, 8, 13, 15, 17, 19, 21))}
    c |= {28: c[11] + c[24], 27: c[26] - c[11] - c[24]}
    c |= {n + 3: round(100 * c[n] / c[n - 25], 1) if c[n - 25] > 0 else 0 for n in (26, 27, 28)}
    paid, incurred, bulk, counts = ({n: some(9000) for n in ends} for _ in range(4))
    paid[10] = c[4] - c[5] + c[6] - c[7]
    if label == "Prior":
        paid[ends[0]] = 0
        paid[10] += paid[9]
        c = {n: value for n, value in c.items() if n not in (1, 2, 3, 12, *range(26, 32), 34)}
    incurred[10], bulk[10] = paid[10] + c[24] - c[21] + c[22], c[15] - c[16] + c[19] - c[20]
    incurred |= {n: incurred[10] - incurred[20 - n] for n in (11, 12) if 20 - n in incurred}
    return {"1": c, "2": incurred, "3": paid | {11: counts[10], 12: some(90)}, "4": bulk, "5.1": counts}


class _Statement:
    def __init__(self, style: Style, head: str, year: int, password: str | None) -> None:
        self.content, self.style, self.head, self.year = io.BytesIO(), style, head, year
        self.canvas = Canvas(self.content, pagesize=(800, 800), encrypt=password, invariant=True)
        self.drawn: list[tuple[float, float, str, str, float]] = []
        self.y = 750.0

    def put(self, x: float, text: str, align: str = "centre", size: float = _SIZE) -> None:
        self.drawn.append((x, self.y, text, align, size))

    def line(self, text: str, size: float = 9) -> None:
        self.put(400, text, size=size)
        self.y -= size + 5

    def end_page(self) -> None:
        self.y = 780
        self.put(30, self.head, "left")
        self.y = 12
        self.put(400, str(self.canvas.getPageNumber() + 32), size=8)
        canvas = self.canvas
        canvas.setPageRotation(90 * self.style.turns * self.style.turned_back)
        canvas.translate(400, 400)
        canvas.rotate(90 * self.style.turns)
        canvas.translate(-400, -400)
        if self.style.shuffled:
            random.Random(0).shuffle(self.drawn)
        for x, y, text, align, size in self.drawn:
            canvas.setFont(_FONT, size)
            {"left": canvas.drawString, "right": canvas.drawRightString}.get(align, canvas.drawCentredString)(
                x, y, text
            )
        canvas.showPage()
        self.drawn, self.y = [], 750

    def table(self, rows: dict[str, dict[int, float]], numbers: range, part: str, header: bool = True) -> None:
        # The columns differ in width, and their numbers stand at different heights.
        lefts = {n: 80 + 52 * index + 6 * (index > 2) - 5 * (index > 6) for index, n in enumerate([*numbers, 0])}
        edges = dict(zip(numbers, zip(lefts.values(), list(lefts.values())[1:], strict=False), strict=False))
        for level in range(4) if header else ():
            for n, (left, right) in edges.items():
                words = _WORDS.get(n, "Other") if part == "1" else str(self.year - 10 + n) if n <= 10 else "Year"
                number = [str(n), ""] if n > 10 else ["", str(n)]
                texts = [*number, words, _FORMULAS.get(n, "") if part == "1" else ""]
                self.put((left + right) / 2, texts[level], size=5)
            self.y -= 7
        for index, (label, cells) in enumerate(rows.items(), 1):
            shown = self.style.years_in_lower_blocks or numbers[0] == 1
            self.put(30, f"{index}. {label if shown else ''}{'......' if self.style.leaders else ''}", "left")
            for n, (left, right) in edges.items():
                if label != "Totals" or part == "1" or n > 10:
                    self._cell(cells.get(n), n, left, right)
            self.y -= _ROW
        self.y -= 8

    def _cell(self, value: float | None, number: int, left: float, right: float) -> None:
        style = self.style
        text = "XXX" if value is None else f"{abs(value):,.{1 if 29 <= number <= 31 else 0}f}"
        text = "" if value == 0 and not style.zeros else f"({text})" if (value or 0) < 0 else text
        align = "centre" if value is None else style.align
        if style.leaders:
            room = right - left - 5 - self.canvas.stringWidth(text, _FONT, _SIZE)
            dots = "." * int(room / self.canvas.stringWidth(".", _FONT, _SIZE) / (1 + (value is None)))
            text = dots + text + (dots if value is None else "")
        self.put({"left": left + 2, "right": right - 2}.get(align, (left + right) / 2), text, align)


def statement_pdf(
    figures: Figures,
    style: Style,
    *,
    year: int = 2022,
    name: str = "Harbor Lantern Mutual Insurance Company",
    cover: str = "NAIC Group Code 0991 NAIC Company Code 99901",
    kind: str = "Annual",
    other_pages: int = 1,
    password: str | None = None,
) -> bytes:
    """A line's part that `figures` lacks is listed as NONE, and line G is printed as an empty grid with a stamp."""
    pdf = _Statement(style, f"{kind} Statement for the year {year} of the {name}", year, password)
    pdf.line(cover)
    pdf.end_page()
    for _ in range(other_pages):
        pdf.line("UNDERWRITING AND INVESTMENT EXHIBIT")
        pdf.line("PART 1 - PREMIUMS EARNED")
        pdf.table({f"Fire {row}": dict.fromkeys(range(1, 13), 1234567) for row in range(55)}, _BLOCKS[0], "1")
        pdf.end_page()
    for line, title in TITLES.items():
        pdf.line(f"SCHEDULE P - PART 1{title}")
        pdf.line("($000 OMITTED)", _SIZE)
        for numbers in _BLOCKS:
            pdf.table(figures[line, "1"], numbers, "1")
        pdf.end_page()
    for part, numbers in {"2": range(1, 13), "3": range(1, 13), "4": range(1, 11)}.items():
        empty = {label: dict.fromkeys(row, 0.0) for label, row in figures["B", part].items()}
        tables = {f"{title}": figures[line, part] for line, title in TITLES.items() if (line, part) in figures}
        for index, (title, rows) in enumerate((tables | {"G - SPECIAL LIABILITY": empty}).items()):
            pdf.line(f"SCHEDULE P - PART {part}{title}")
            pdf.table(rows, numbers, part, header=index == 0 or not style.one_header)
        pdf.drawn.append((400, pdf.y + 70, "NONE", "centre", 30))
        pdf.end_page()
    pdf.line("SCHEDULE P - PART 5B - PRIVATE PASSENGER AUTO LIABILITY/MEDICAL")
    pdf.line("SECTION 1")
    pdf.table(figures["B", "5.1"], range(1, 11), "5.1")
    pdf.end_page()
    for line, part in [("A", "1"), ("A", "2"), *((line, part) for line in TITLES for part in "234")]:
        if (line, part) not in figures:
            pdf.line(f"Sch. P - Pt. {part}{line[0]}{' - Sn. 2' if line == 'H2' else ''}")
            pdf.line("N O N E", 14)
    pdf.end_page()
    pdf.line("SCHEDULE P - PART 6C - COMMERCIAL AUTO/TRUCK LIABILITY/MEDICAL")
    pdf.table(figures["B", "4"], range(1, 12), "6")
    pdf.end_page()
    pdf.canvas.save()
    return pdf.content.getvalue()
