"""Read a listing by its map, into the same book that a file of triangles gives."""

import re
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import numpy as np
import polars as pl

from schedule_p.errors import InputError, Problem
from schedule_p.methods.claims.records import Claims, ListedBook
from schedule_p.methods.triangles.book import Diagonal, Segment, added_up
from schedule_p.methods.triangles.link_ratios import Floats
from schedule_p.methods.triangles.reading import Calendar, PassedOver, Reading, Taken
from schedule_p.readers.files.grid import Log
from schedule_p.readers.files.sources import sha256_of
from schedule_p.readers.listings import words
from schedule_p.readers.listings.distinct import by_value
from schedule_p.readers.listings.histories import Histories
from schedule_p.readers.listings.listing import AMOUNTS, DOUBT, Listing
from schedule_p.readers.listings.rows import Rows
from schedule_p.readers.listings.sheets import Table, plain_table, tables_in
from schedule_p.readers.triangles.labels import line_of

_MOST_SEGMENTS = 100
_SETTINGS = {"claim": "claim_id", "date": "valuation_date", "loss_date": "loss_date"} | {role: role for role in AMOUNTS}


def read_listing(path: Path, listing: Listing, as_of: int | None, log: Log) -> ListedBook:
    log.report([Problem(log.file, cause) for cause in _faults(listing)])
    log.raise_problems()
    with ThreadPoolExecutor(1) as pool:
        sha256 = pool.submit(sha256_of, path)
        histories, others = _histories(path, listing, as_of, log)
    if len(histories.segments) > _MOST_SEGMENTS:
        raise InputError(Problem(log.file, f"has over {_MOST_SEGMENTS} segments, the limit for a review"))
    details, parts = _details(histories), []
    for number, name in enumerate(histories.segments):
        chosen = slice(*np.searchsorted(histories.segment, [number, number + 1]))
        blank = "(blank)" if len(histories.segments) > 1 else ""
        parts.append(_segment(histories, name or blank, chosen, details))
    segments = [segment for segment, _ in parts]
    return ListedBook(
        re.sub(r"(?i)(?<=.)(\.(csv|tsv|txt|xls[xmb]?|parquet|zip|gz))+$", "", path.name),
        path.name,
        histories.timing.valuation,
        segments,
        added_up(segments) if len(segments) > 1 else None,
        [f"{note[0].upper()}{note[1:]}." for note in (_summary(histories), *listing.evidence, *log.notes)],
        sha256.result(),
        calendar=Calendar(shift=listing.year_starts_in - 1),
        reading=Reading(list(_taken(histories)), others, histories.warnings),
        claims={segment.name: claims for segment, claims in parts},
    )


def _faults(listing: Listing) -> Iterator[str]:
    """What the map leaves in doubt, or asks for in vain."""
    why = "".join(f" ({each})" for each in listing.evidence if "could be" in each)
    for name, setting in _SETTINGS.items():
        value = getattr(listing, name)
        if DOUBT in (value if isinstance(value, list) else [value]) or (name in ("claim", "loss_date") and not value):
            yield (
                f"is a listing of claims, but which column is {name.replace('_', ' ')} is not known"
                f'{why if name in AMOUNTS else ""}; name it under [review.columns], as "Your header" = "{setting}", '
                "or in a map from --write-map"
            )
    if listing.dates == DOUBT:
        yield "no date shows whether the month or the day comes first; set dates in a map from --write-map"
    if listing.form == DOUBT:
        yield (
            f"{listing.date!r} may be a valuation date or a transaction date; say which under [review.columns], as "
            f'"{listing.date}" = "valuation_date" or "transaction_date"'
        )
    roles = [role for role in AMOUNTS if getattr(listing, role)] + list(listing.types.values())
    if not {"paid", "reported"} & set(roles):
        yield "is a listing of claims with no paid or reported amounts; name them under [review.columns]"
    if bool(listing.amount) != bool(listing.type):
        yield "the map must name both amount and type, or neither"
    for role in {role for role in listing.types.values() if roles.count(role) > 1} - {"ignore", *listing.changes}:
        yield f"several types are balances of {role}, which cannot be added up; give each a column of its own"
    shown = [listing.segment, listing.type]
    for header in filter(words.is_personal, shown):
        yield f"{header!r} may identify claimants, so it cannot name segments or types"
    if listing.birth_date and listing.birth_date in (*shown, listing.date, listing.loss_date, *listing.numbers):
        yield f"{listing.birth_date!r} is the date of birth, so it cannot be anything else"


def _histories(path: Path, listing: Listing, as_of: int | None, log: Log) -> tuple[Histories, list[PassedOver]]:
    def of(tables: list[Table], log: Log) -> Histories:
        return Histories(Rows(tables, listing, log), as_of)

    # If the quick reading meets a problem, the careful one finds it again, with its right row.
    with suppress(InputError, OSError):
        if table := plain_table(path, listing):
            found = of([table], Log(log.file))
            log.notes += found.log.notes
            return found, []
    tables, others = tables_in(path, listing, log)
    return of(tables, log), others


def _segment(histories: Histories, name: str, chosen: slice, details: dict[str, Floats]) -> tuple[Segment, Claims]:
    timing, year = histories.timing, histories.year[chosen]
    years = np.arange(year[0], year[-1] + 1)
    ages = np.arange(timing.first_age, max(timing.valuation - 12 * years[0], timing.first_age) + 1, 12)
    valued = 12 * years[:, None] + ages
    seen = valued <= timing.valuation if timing.snapshots is None else np.isin(valued, timing.snapshots)

    def own(cells: np.ndarray) -> np.ndarray:
        """[claim, age], at this segment's ages and now."""
        cells = cells[:, chosen]
        return (cells if len(cells) == len(ages) + 1 else cells[[*range(len(ages)), -1]]).T

    known = own(histories.known)
    is_open = np.zeros_like(known) if histories.is_open is None else own(histories.is_open)
    claims = Claims(
        year - years[0],
        seen,
        {measure: own(cells) for measure, cells in histories.amounts.items()},
        histories.report_age[chosen],
        is_open[:, -1],
        {key: values[chosen] for key, values in details.items()},
    )
    counted = {"reported": known}
    if histories.is_open is not None:
        counted |= {"open": is_open, "closed": known & ~is_open}
        if "paid" in claims.history:
            counted["closed_with_payment"] = counted["closed"] & (claims.history["paid"] > 0)
    totals = {measure: claims.totals(cells) for measure, cells in claims.history.items()}
    now = {measure: amounts for measure, (_, amounts) in totals.items()}
    return Segment(
        name,
        years,
        {measure: triangle for measure, (triangle, _) in totals.items()},
        np.full(len(years), np.nan),
        # One letter is more likely the user's own code than Schedule P's.
        line_of(name) if len(name) > 1 else None,
        age_months=ages,
        counts={kind: claims.totals(cells)[0] for kind, cells in counted.items()},
        diagonal=Diagonal(timing.valuation, now) if histories.is_between_ages else None,
    ), claims


def _details(histories: Histories) -> dict[str, Floats]:
    """Of each claim, from its latest row. A date of birth goes no further than this."""
    rows, listing, last, timing = histories.rows, histories.listing, histories.last, histories.timing
    details = {
        name: rows.cells[header].gather(last).to_numpy()
        for name in ("annual_payment", "risk_in_force")
        if (header := getattr(listing, name))
    }
    if listing.birth_date and histories.is_open is not None:
        # Only open claims need an age. A birth date that cannot be read leaves its claimant out.
        is_open, details["age"] = histories.is_open[-1], np.full(len(last), np.nan)
        born = histories.month_of(rows.dates_or_null(listing.birth_date, last[is_open]))
        # A year written with two digits may have been taken a century late.
        born = np.where(born > histories.lost[is_open], born - 1200, born)
        details["age"][is_open] = np.where(born > 0, (timing.valuation - born) // 12, np.nan)
    if listing.birth_date and listing.sex:
        initials = by_value(rows.cells[listing.sex].gather(last), lambda texts: texts.str.head(1).str.to_uppercase())
        details["male"] = initials.replace_strict({"M": 1, "F": 0}, default=0.5, return_dtype=pl.Float64).to_numpy()
    if listing.risk_in_force and listing.status and timing.snapshots is not None:
        quarter_ends = np.arange(-(-histories.reported_at.min() // 3) * 3, timing.valuation + 1, 3)
        if timing.valuation % 3 == 0 and np.isin(quarter_ends, timing.snapshots).all():
            details |= {"reported_at": histories.reported_at.astype(float), "closed_at": histories.closed_at()}
    return details


def _summary(histories: Histories) -> str:
    snapshots, count = histories.timing.snapshots, int(histories.known[-1].sum())
    form, listing = "transactions" if snapshots is None else f"rows at {_valuations(len(snapshots))}", histories.listing
    dated = f"by {listing.date!r}" if listing.date else "by each sheet's name or title"
    return (
        f"the file is a listing of {count:,} claims by {' and '.join(map(repr, listing.claim))}, in "
        f"{len(histories.at):,} {form} {dated}, with accident years by {listing.loss_date!r}"
    )


def _valuations(count: int) -> str:
    return "one valuation" if count == 1 else f"{count} valuations"


def _taken(histories: Histories) -> Iterator[Taken]:
    listing, timing = histories.listing, histories.timing
    years = int(histories.year.min()), int(histories.year.max())
    ages = timing.first_age, timing.valuation - 12 * years[0]
    for table in histories.rows.tables:
        for role in AMOUNTS:
            for header in getattr(listing, role) or ([listing.amount] if role in listing.types.values() else []):
                cells = f"{table.columns[header]}:{table.columns[header]}"
                yield Taken(table.grid.sheet, cells, header, role, role in listing.changes, (), years, ages)
