"""Open a file as pages."""

from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import chain, islice
from pathlib import Path

from schedule_p.errors import InputError, Problem
from schedule_p.readers.files.containers import read_sheets, reporting
from schedule_p.readers.files.grid import Grid, Log, Sheet
from schedule_p.readers.files.grids import whole
from schedule_p.readers.listings.listing import Listing
from schedule_p.readers.listings.sheets import head_of
from schedule_p.readers.triangles.hints import Hints
from schedule_p.readers.triangles.pages.form import pdf_form_page, table_form_page, text_form_page
from schedule_p.readers.triangles.pages.page import Page
from schedule_p.readers.triangles.pages.printed import pasted_page, pdf_page, without_spacers
from schedule_p.readers.triangles.pages.sections import with_sections_as_columns
from schedule_p.settings.columns import folded

MOST_ROWS = 200_000


@dataclass
class Opened:
    """The pages by name, and those of hidden sheets. `skipped` gives the reason for each sheet that was not opened.

    `listed` are the sheets that list claims, and `listing` is the map of the first.
    """

    pages: dict[str, Page] = field(default_factory=dict)
    hidden: set[str] = field(default_factory=set)
    skipped: dict[str, str] = field(default_factory=dict)
    listed: list[str] = field(default_factory=list)
    listing: Listing | None = None


def open_pages(path: Path, hints: Hints, log: Log, listing_in: Callable[..., Listing | None] | None = None) -> Opened:
    """Every sheet, or those that `--sheet` names. One in which `listing_in` finds a listing is not opened."""
    # A listing may have millions of rows, which must not be turned into pages.
    if listing_in and (head := head_of(path)) and (listing := listing_in(head, hints)):
        return Opened(listing=listing)
    opened, names, only = Opened(), [], hints.sheets
    wanted = {folded(name): name for name in only}
    for sheet in read_sheets(path, log):
        name, own = sheet.label or "", {folded(each) for each in (sheet.label, sheet.worksheet, sheet.member) if each}
        names += [name] if name else []
        wanted = {key: each for key, each in wanted.items() if key not in own}
        if only and not own & set(map(folded, only)):
            opened.skipped[name] = "--sheet does not name it"
            continue
        if sheet.is_hidden and not only:
            opened.hidden.add(name)
        # What is wrong with a hidden sheet does not stop the others.
        with reporting(Log(log.file) if name in opened.hidden else log, sheet.label):
            if (page := _printed_page(sheet, log)) is None:
                if not (first := list(islice(sheet.pieces, 2))):
                    continue
                if listing_in and name not in opened.hidden and (listing := listing_in(first[0], hints, *first[1:])):
                    opened.listing, opened.skipped[name] = opened.listing or listing, "it lists claims"
                    opened.listed.append(name)
                    continue
                page = _table_page(first, sheet, log)
            if page.lines:
                opened.pages[name] = page
    log.raise_problems()
    if wanted:
        has = f"its sheets are {', '.join(map(repr, names))}" if names else "it is not a workbook"
        raise InputError(Problem(log.file, f"has no sheet {next(iter(wanted.values()))!r}; {has}"))
    return opened


def _printed_page(sheet: Sheet, log: Log) -> Page | None:
    if sheet.pdf is not None:
        return pdf_page(sheet, log) or pdf_form_page(sheet, log)
    return text_form_page(sheet, log) or pasted_page(sheet, log)


def _table_page(first: list[Grid], sheet: Sheet, log: Log) -> Page:
    pieces = []
    for piece in chain(first, sheet.pieces):
        pieces.append(piece)
        if sum(each.cells.height for each in pieces) > MOST_ROWS:
            raise InputError(piece.problem(f"has over {MOST_ROWS:,} rows, the limit for a review"))
    grid = whole(pieces)
    return table_form_page(sheet, grid, log) or with_sections_as_columns(without_spacers(Page(grid)))
