"""Whose statement a page belongs to. No Schedule P page has the code; the cover, state pages and barcodes do."""

import re
from dataclasses import dataclass, field

from schedule_p.readers.files.words import PrintedPage
from schedule_p.readers.labels.labels import words
from schedule_p.readers.statements.pages.page_headings import company_of, is_combined, name_of

RUNNING_HEAD = re.compile(r"(?i)statement\s+for\s+(?:the\s+)?year\s+((?:19|20)\d\d)\s+of\s+(?:the\b)?[ \t]*([^\r\n]*)")
# A barcode's text is the company code, the year and the exhibit, between stars.
_BARCODE = re.compile(r"\*(\d{5})(?:19|20)\d\d\d{8}\*")
_CODES = re.compile(
    r"(?i)NAIC\s+Group\s+Code[\s.:_]*(\d{1,5})?\b[\s\S]{0,80}?NAIC\s+(?:Combined\s+)?(?:Company\s+)?Code[\s.:_]*(\d{4,5})\b"
)
_PAGES_SEARCHED_BY_PLACE = 3
_HEAD_LINES = 4


@dataclass(eq=False)
class PdfFiler:
    """A run of pages with one running head."""

    name: str | None = None
    year: str | None = None
    is_combined: bool = False
    code: str | None = None
    group_code: str | None = None
    other_codes: set[str] = field(default_factory=set)

    def heading(self) -> str:
        """What is known, as the heading of a printed page would say it."""
        kind = "Combined" if self.is_combined else "Annual"
        parts = [
            f"{kind} statement for the year {self.year} of the" if self.year else "Company:",
            self.name,
            self.group_code and f"NAIC Group Code {self.group_code}",
            self.code and f"NAIC Company Code {self.code}",
        ]
        return " ".join(filter(None, parts))


class PdfFilers:
    """Follows the pages in order. A PDF may hold several statements, one after another."""

    def __init__(self) -> None:
        self.pages_with_a_head = 0
        self._current = PdfFiler()
        self._has_schedule_p = False
        self._searched = 0

    def of_page(self, page: PrintedPage, placed_text: str | None) -> PdfFiler:
        """`placed_text` is a Schedule P page's text in the order that it stands. Later pages may fill in the answer."""
        text = page.text
        head = RUNNING_HEAD.search(placed_text or "") or (RUNNING_HEAD.search(text) if _has_head(text) else None)
        year, name = (head[1], _name(head[2])) if head else (None, None)
        if placed_text and not name:
            name = next(filter(None, map(name_of, placed_text.split("\n")[:_HEAD_LINES])), None)
        code, group_code = self._codes(page, placed_text)
        self.pages_with_a_head += bool(head)
        filer = self._current
        renamed = placed_text and self._has_schedule_p and name and filer.name and words(name) != words(filer.name)
        # A cover has the code of a statement before any running head names it.
        recoded = (
            code and filer.code and code != filer.code and (not head or words(name or "") != words(filer.name or ""))
        )
        if renamed or recoded or (year and filer.year and year != filer.year):
            filer = self._current = PdfFiler()
            self._has_schedule_p = False
        filer.year = filer.year or year
        filer.name = (name or filer.name) if placed_text else (filer.name or name)
        filer.is_combined |= bool(head and is_combined(head.string[max(head.start() - 20, 0) : head.end()]))
        filer.code = filer.code or code
        if code and code != filer.code:
            filer.other_codes.add(code)
        elif code:
            filer.group_code = filer.group_code or group_code
        self._has_schedule_p |= bool(placed_text)
        return filer

    def _codes(self, page: PrintedPage, placed_text: str | None) -> tuple[str | None, str | None]:
        text = page.text
        names_codes = "Group Code" in text or "GROUP CODE" in text
        found = _CODES.search(text) if names_codes else None
        # A form is often drawn first and filled in afterwards, so that only their places join a label to its value.
        if names_codes and not found and not self._current.group_code and self._searched < _PAGES_SEARCHED_BY_PLACE:
            self._searched += 1
            found = _CODES.search("\n".join(line.text for line in page.lines()))
        if found:
            return found[2].zfill(5), found[1]
        if placed_text and (company := company_of(" ".join(placed_text.split("\n")[:_HEAD_LINES]))):
            return company[0].zfill(5), None
        return barcode[1] if (barcode := _BARCODE.search(text)) else None, None


def _has_head(text: str) -> bool:
    """Far quicker than the search that it saves."""
    return any(words in text for words in ("tatement for", "TATEMENT FOR", "tatement For"))


def _name(text: str) -> str | None:
    name = re.split(r"(?i)\(?\bnaic\b|\bschedule\s+[a-z]{1,2}\b", text)[0]
    return " ".join(name.split()) or None
