"""Find the header row of a table, and what each of its columns holds."""

import re
from dataclasses import dataclass
from functools import lru_cache

from schedule_p.errors import InputError
from schedule_p.readers.files.grid import Grid
from schedule_p.readers.labels.labels import words
from schedule_p.readers.statements.pages.page_headings import company_of
from schedule_p.settings.columns import IGNORE, ColumnSettings, folded, part_and_column

# Title rows above a table are few.
_MOST_ROWS_ABOVE = 60
_LINE_SUFFIX = "(?P<line>[a-u][12]?)?"
# Matched against a header without its spaces and punctuation.
_SPELLINGS = {
    "company_code": "(naic)?(company|co)code|naic(code)?|grcode",
    "company_name": "(full)?companyname|grname",
    "group_code": "(naic)?groupcode",
    "statement_year": "(annual)?statementyear|developmentyear",
    "line": "line|lob|lineofbusiness",
    "part": "part",
    "accident_year": "accidentyear|ay",
    "pooling_reserves": "poolingreserves?",
    "combined": "combined",
    "lag": "developmentlag",
    "incurred": f"(incurloss|incurredloss(es)?){_LINE_SUFFIX}",
    "paid": f"cumpaidloss{_LINE_SUFFIX}",
    "bulk": f"bulkloss{_LINE_SUFFIX}",
    "direct_premium": f"earnedpremdir(ect)?{_LINE_SUFFIX}",
    "net_premium": f"earnedpremnet{_LINE_SUFFIX}",
}
CAS_AMOUNTS = ("incurred", "paid", "bulk", "direct_premium", "net_premium")
# R writes X1 for a header 1. Its ...1 and pandas' "Unnamed: 0" head an index.
_NUMBERED = re.compile(r"(?:x|c|col|column)?[ _.]?\(?([0-9]{1,4})(?:[.,]0+)?[).]?")
_INDEX = re.compile(r"|x|index|level_0|unnamed: \d+|\.\.\.1|__index_level_\d__|row ?names?")


@dataclass(frozen=True)
class Header:
    """`names` is the header of each column of the grid, as written. `fields` gives the column of each known field."""

    row: int
    width: int | None
    names: dict[str, str]
    fields: dict[str, str]
    layout: str

    def name(self, field: str) -> str:
        return self.names[self.fields[field]]

    @property
    def is_certain(self) -> bool:
        """A printed page's heading can name a company or a year, but never this much in one row."""
        return len(self.fields) >= 3 or {"company_code", "group_code"} <= self.fields.keys()


def find_header(grid: Grid, settings: ColumnSettings) -> Header | None:
    """The first row that names the most fields, if it names enough to be a header at all."""
    best: tuple[int, dict[str, str], dict[str, list[str]]] = (0, {}, {})
    top = grid.cells.head(_MOST_ROWS_ABOVE)
    for index, cells in enumerate(top.select(grid.columns).iter_rows(named=True)):
        names = {column: cell for column, cell in cells.items() if isinstance(cell, str)}
        found = _fields(names, settings)
        is_page_heading = "accident_year" not in found and company_of(" ".join(names.values()))
        if len(found) > len(best[2]) and not is_page_heading:
            best = (index, names, found)
        if "accident_year" in found and len(found) >= 4:
            break
    index, names, found = best
    if len(found) < 2:
        return None
    row = top["row"][index]
    for field, (first, *others) in found.items():
        if others:
            cause = f"two columns give {field}: {names[first]!r} and {names[others[0]]!r}"
            raise InputError(grid.problem(cause, row, others[0]))
    fields = {field: columns[0] for field, columns in found.items()}
    width = top["width"][index] if "width" in top.columns else None
    return Header(row, width, names, fields, _layout(names, fields, settings))


def _fields(names: dict[str, str], settings: ColumnSettings) -> dict[str, list[str]]:
    """A mapped header wins over a field's own name, and that over its other spellings."""
    ranked: dict[str, dict[int, list[str]]] = {}
    for column, name in names.items():
        mapped = settings.headers.get(folded(name))
        if mapped == IGNORE or (mapped and part_and_column(mapped)):
            continue
        if field := mapped or _field(name):
            rank = 0 if mapped else 1 if words(name) == words(field) else 2
            ranked.setdefault(field, {}).setdefault(rank, []).append(column)
    return {field: columns[min(columns)] for field, columns in ranked.items()}


@lru_cache(maxsize=4096)
def _field(name: str) -> str | None:
    compact = words(name).replace(" ", "")
    return next((field for field, pattern in _SPELLINGS.items() if re.fullmatch(pattern, compact)), None)


def _layout(names: dict[str, str], fields: dict[str, str], settings: ColumnSettings) -> str:
    numbered = any(amount_column(name, settings.headers) for name in names.values())
    if not numbered and "part" not in fields and {*CAS_AMOUNTS, "lag"} & fields.keys():
        return "cas"
    by_line = "line" in fields and "group_code" not in fields
    return "part_table" if numbered or by_line or {"part", "accident_year"} & fields.keys() else "companies"


def amount_column(name: str, mapping: dict[str, str]) -> tuple[str | None, int] | None:
    """The part, if the mapping fixes it, and the column of the blank that a header stands for."""
    if target := mapping.get(folded(name)):
        return part_and_column(target)
    match = _NUMBERED.fullmatch(folded(name))
    return (None, int(match[1])) if match else None


def line_suffix(field: str, name: str) -> str | None:
    """The H1 of IncurLoss_h1."""
    match = re.fullmatch(_SPELLINGS[field], words(name).replace(" ", ""))
    return match["line"].upper() if match and match["line"] else None


def is_index(name: str) -> bool:
    return bool(_INDEX.fullmatch(folded(name)))
