"""Each claim's amounts at each age, from its rows. The rules for duplicates, drop-offs and recoveries are here.

Time is counted in months that have ended, as in a `Book`. Arrays are [age, claim], with a last row for now.
"""

from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from schedule_p.errors import InputError, Problem
from schedule_p.methods.triangles.link_ratios import Floats
from schedule_p.readers.listings import words
from schedule_p.readers.listings.distinct import by_value
from schedule_p.readers.listings.rows import Rows

Whole = NDArray[np.signedinteger]
_MOST_YEARS, _CENT = 80, 0.005
_POSITION = 2**32 - 1


class Timing(NamedTuple):
    """The review's valuation, the age of the first column, and the valuations of snapshots."""

    valuation: int
    first_age: int
    snapshots: Whole | None


class Histories:
    """Claims are numbered in order of segment and accident year."""

    def __init__(self, rows: Rows, as_of: int | None) -> None:
        self.rows, self.listing, self.log = rows, rows.listing, rows.log
        self.warnings: list[str] = []
        self.is_snapshots = self.listing.form == "snapshots"
        with ThreadPoolExecutor(1) as pool:
            numbering = pool.submit(rows.claims)
            dates = rows.dates(self.listing.date) if self.listing.date else rows.cells["(valuation)"]
            months, days, self.given = self._months(dates), dates.to_physical().to_numpy(), rows.amounts()
            self.statuses = by_value(rows.cells[self.listing.status], _as_sign) if self.listing.status else None
        claims, days = numbering.result(), days - days.min()
        self.timing = self._timing(months, as_of)
        is_used = self._not_duplicates(claims, days) & (months <= self.timing.valuation)
        self.used: slice | NDArray[np.bool_] = slice(None) if is_used.all() else is_used
        self.at, self.month = np.arange(len(days), dtype=np.int32)[self.used], months[self.used]
        # A stamp orders rows by day, and then as in the file, which may be newest first. Its low half is the position.
        self.is_reversed, self.stamp = days[0] > days[-1], (days[self.used] + 1).astype(np.int64)
        self.stamp <<= 32
        self.stamp |= (~(self.at + 1) if self.is_reversed else self.at + 1).view(np.uint32)
        self._number(claims[self.used])
        self.ages = int(self.age_at(self.timing.valuation, self.year.min())) + 1 + (not self.is_between_ages)
        self.cell = self.age_at(self.month, self.year[self.claim]).astype(np.intp)
        self.cell *= len(self.year)
        self.cell += self.claim
        with ThreadPoolExecutor(1) as pool:
            checking = pool.submit(self._check_loss_dates)
            self.latest, header = self._latest(slice(None)), self.listing.report_date
            self.report_dates = rows.dates(header, self.last, required=False) if header else None
        checking.result()
        self._settle()

    @property
    def is_between_ages(self) -> bool:
        return bool((self.timing.valuation - self.timing.first_age) % 12)

    def age_at(self, month: Whole | int, year: Whole) -> Whole:
        """The first column that is valued at or after the month."""
        return np.maximum((month - 12 * year - self.timing.first_age + 11) // 12, 0)

    def month_of(self, dates: pl.Series) -> Whole:
        """The end of the month in which each date falls, or 0 for a blank."""
        months = 12 * dates.dt.year() + dates.dt.month() - (self.listing.year_starts_in - 1)
        return months.fill_null(0).to_numpy().astype(np.int32)

    def _months(self, dates: pl.Series) -> Whole:
        """A snapshot from the first half of a month stands for the end of the month before."""
        days = dates.to_physical().to_numpy()
        span = pl.Series(np.arange(days.min(), days.max() + 1, dtype=np.int32)).cast(pl.Date)
        early = (span.dt.day() <= 15).to_numpy() if self.is_snapshots else 0
        return (self.month_of(span) - early).astype(np.int32)[days - days.min()]

    def _timing(self, months: Whole, as_of: int | None) -> Timing:
        found = np.flatnonzero(np.bincount(months))
        if len(found) > 1 and found[-1] - found[-2] > 60:
            cause = "is over five years after every other date in its column"
            self.rows.refuse(np.flatnonzero(months == found[-1]), self.listing.date or None, cause)
        valuation = int(found[-1]) if as_of is None else 12 * (as_of + 1)
        if self.is_snapshots and valuation not in found:
            raise InputError(Problem(self.log.file, f"has no valuation at the end of {as_of}, for --as-of"))
        if not found[0] <= valuation < found[-1] + 12:
            raise InputError(Problem(self.log.file, f"has no transactions in {as_of}, for --as-of"))
        if valuation > found[-1]:
            self.warnings.append(
                f"The transactions end before the last month of {as_of}. If any are missing, ultimates are too low."
            )
        if not self.is_snapshots:
            return Timing(valuation, (valuation - 1) % 12 + 1, None)
        found = found[found <= valuation]
        # Columns are a year apart, in the month that has the most valuations, or in the latest month if it is close.
        votes = np.bincount((found - 1) % 12, minlength=12).astype(float)
        votes[(valuation - 1) % 12] += 1.5 if votes[(valuation - 1) % 12] > 1 else 0
        votes[11] += 0.25
        return Timing(valuation, int(votes.argmax()) + 1, found)

    def _not_duplicates(self, claims: Whole, days: Whole) -> NDArray[np.bool_]:
        keep = np.ones(len(claims), dtype=bool)
        if not self.is_snapshots and self.listing.duplicates == "keep":
            return keep
        is_typed_snapshot = self.is_snapshots and bool(self.listing.amount)
        amounts = self.rows.cells.select(pl.col(self.listing.numbers).fill_null(0), *filter(None, [self.listing.type]))
        key = (claims * np.int64(days.max() + 1) + days).view(np.uint64)
        if is_typed_snapshot:
            key ^= self.rows.cells[self.listing.type].hash().to_numpy()
        elif not self.is_snapshots:
            key ^= amounts.hash_rows().to_numpy()
        ranked = np.sort(key)
        if not len(repeated := ranked[1:][ranked[1:] == ranked[:-1]]):
            return keep
        at = pl.Series(key).is_in(pl.Series(repeated).implode()).arg_true().to_numpy()
        content = amounts[at].hash_rows().to_numpy() if self.is_snapshots else self.rows.whole_rows(at)
        alike = pl.DataFrame({"at": at, "key": key[at], "content": content})
        distinct = alike.unique(["key", "content"], keep="first", maintain_order=True)
        clashes = distinct.with_columns(first=pl.first("at").over("key")).filter(pl.col("at") != pl.col("first"))
        if self.is_snapshots and clashes.height:
            cause = (
                f"has the claim and valuation of {self.rows.place(clashes['first'][0])}, but other amounts; remove "
                "one, or add the column that tells them apart to claim, in a map from --write-map"
            )
            self.rows.refuse(clashes["at"].to_numpy()[:1], None, cause)
        keep[at] = False
        keep[distinct["at"].to_numpy()] = True
        if (dropped := int((~keep).sum())) and self.is_snapshots:
            self.log.note(None, f"rows that repeat a claim's amounts at the same valuation count once: {dropped:,}")
        elif dropped:
            paid = self.given["paid"].filter(~keep).sum() if "paid" in self.given else 0
            self.warnings.append(
                f"Transactions that repeat another in every column count once: {dropped:,}, with {paid:,.0f} paid. If "
                'they are real, set duplicates = "keep" in a map from --write-map.'
            )
        return keep

    def _positions(self, stamps: Whole) -> Whole:
        """In place."""
        stamps &= _POSITION
        if self.is_reversed:
            stamps ^= _POSITION
        stamps -= 1
        return stamps

    def _number(self, claims: Whole) -> None:
        """Number the claims, and take each one's dates and segment from its latest row."""
        rows, listing = self.rows, self.listing
        stamp = np.full(claims.max() + 1, -1)
        np.maximum.at(stamp, claims, self.stamp)
        present = np.flatnonzero(stamp >= 0)
        last = self._positions(stamp[present])
        lost = self.month_of(rows.dates(listing.loss_date, last))
        year = (lost - 1) // 12
        too_old = year < self.timing.valuation // 12 - _MOST_YEARS
        rows.refuse(np.sort(last[too_old]), listing.loss_date, f"is over {_MOST_YEARS} years before the valuation")
        names = (
            pl.repeat("", len(last), eager=True) if not listing.segment else rows.cells[listing.segment].gather(last)
        )
        spellings = names.unique(maintain_order=True).fill_null("").str.strip_chars()
        self.segments = sorted({name.casefold(): name for name in reversed(spellings)}.values(), key=str.casefold)
        numbers = {name.casefold(): number for number, name in enumerate(self.segments)}
        segment = by_value(
            names.fill_null(""), lambda texts: pl.Series([numbers[t.casefold()] for t in texts])
        ).to_numpy()
        order = np.argsort(segment * 10_000 + year, kind="stable")
        number = np.zeros(len(stamp), dtype=np.int32)
        number[present[order]] = np.arange(len(order))
        self.claim, self.last = number[claims], last[order]
        self.year, self.segment, self.lost = year[order], segment[order], lost[order]

    def _check_loss_dates(self) -> None:
        rows, header = self.rows, self.listing.loss_date
        written = rows.cells[header].hash().to_numpy()
        differs = np.flatnonzero(written[self.used] != written[self.last][self.claim])
        moved = differs[
            (self.month_of(rows.dates(header, self.at[differs])) - 1) // 12 != self.year[self.claim[differs]]
        ]
        count = len(np.unique(self.claim[moved]))
        if count > max(3, 0.1 * len(self.year)):
            cause = (
                f"is in another year than in the claim's latest row, as for {count:,} claims. If claim numbers are "
                f"used again each year, add {header!r} to claim, in a map from --write-map"
            )
            rows.refuse(self.at[moved[:1]], header, cause)
        if count:
            self.log.note(
                None, f"claims whose loss date moved to another year are in the latest one throughout: {count:,}"
            )
        early = np.flatnonzero(self.month + self.is_snapshots < self.lost[self.claim])
        has_amount = sum(np.abs(each.gather(self.at[early]).fill_null(0).to_numpy()) for each in self.given.values())
        early = early[(has_amount > 0) & ~np.isin(self.claim[early], self.claim[differs])]
        rows.refuse(self.at[early], header, "is after the date of the row's amounts")

    def _latest(self, chosen: slice | NDArray[np.bool_]) -> Whole:
        """The position of each claim's latest chosen row by each age, or -1 before it has one."""
        stamps = np.full((self.ages, len(self.year)), _POSITION if self.is_reversed else 0)
        np.maximum.at(stamps.ravel(), self.cell[chosen], self.stamp[chosen])
        for age in range(1, self.ages):
            np.maximum(stamps[age], stamps[age - 1], out=stamps[age])
        return self._positions(stamps)

    def _to_date(self, values: pl.Series, role: str) -> Floats:
        """A blank leaves a balance as it was, except that a snapshot's blank case reserve is nil."""
        filled = pl.concat([values.fill_null(0), pl.Series([0], dtype=values.dtype)]).to_numpy()
        if role in self.listing.changes:
            sums = np.bincount(self.cell, filled[:-1][self.used], self.ages * len(self.year)).view(np.float64)
            sums = sums.reshape(self.ages, -1)
            for age in range(1, self.ages):
                sums[age] += sums[age - 1]
            return sums.round(6, out=sums)
        is_whole = not values.has_nulls() or (self.is_snapshots and role == "case_reserves" and not self.listing.amount)
        return filled[self.latest if is_whole else self._latest(values.is_not_null().to_numpy()[self.used])]

    def _settle(self) -> None:
        """Paid and reported net of recoveries, and which claims are known and open."""
        listing = self.listing
        with ThreadPoolExecutor(2) as pool:
            amounts = dict(zip(self.given, pool.map(self._to_date, self.given.values(), self.given), strict=True))
        if "paid" in amounts and "paid" not in listing.changes:
            steps = np.diff(amounts["paid"][:, :: max(len(self.year) // 10_000, 1)], axis=0)
            if (steps < 0).sum() > max(0.5 * (steps > 0).sum(), 20):
                self.warnings.append("Paid often falls as a claim ages. If it is each period's, give --incremental.")
        if (recovered := amounts.pop("recoveries", None)) is not None:
            recovered = -recovered if recovered[-1].sum() < 0 else recovered
            for role in amounts.keys() & {"paid", "reported"} - set(listing.net_of_recoveries):
                amounts[role] -= recovered
            self.log.note(None, f"paid and reported losses are net of recoveries of {recovered[-1].sum():,.0f}")
        case = self._case_reserves(amounts)
        self.known, self.is_open = self.latest >= 0, None if case is None else (case > _CENT) | (case < -_CENT)
        if self.statuses is not None and (self.is_snapshots or case is None):
            status = self._to_date(self.statuses, "status")
            self.is_open = status > 0 if self.is_open is None else (status > 0) | ((status == 0) & self.is_open)
        self._report(amounts, case)
        if self.is_snapshots:
            self._drop_off(case)
        if case is not None:
            amounts["reported"] = np.add(amounts["paid"], case, out=case)
        self.amounts = amounts
        if self.is_open is not None:
            self.is_open &= self.known
            was_closed = np.logical_or.accumulate(self.known & ~self.is_open)
            if reopened := int((was_closed & self.is_open).any(axis=0).sum()):
                self.log.note(None, f"claims that reopened are counted once, and as open again: {reopened:,}")

    def _case_reserves(self, amounts: dict[str, Floats]) -> Floats | None:
        case = amounts.pop("case_reserves", None)
        if case is None:
            return amounts["reported"] - amounts["paid"] if amounts.keys() >= {"paid", "reported"} else None
        if "paid" not in amounts:
            amounts["paid"] = amounts["reported"] - case
        elif "reported" in amounts:
            gap = amounts["reported"][-1] - amounts["paid"][-1] - case[-1]
            if count := int((np.abs(gap) > 2).sum()):
                self.warnings.append(
                    f"Paid plus case reserves is used as reported. The listing's own total differs from it on "
                    f"{count:,} claims, by {gap.sum():,.0f} in all."
                )
        if not self.is_snapshots and len(self.at) == len(self.year) > 1:
            self.warnings.append("Each claim has one row, so the listing has no history of its case reserves.")
        if negative := int((case[-1] < -1).sum()):
            self.warnings.append(f"Claims with a negative case reserve are taken as they are: {negative:,}.")
        return case

    def _report(self, amounts: dict[str, Floats], case: Floats | None) -> None:
        """A claim is known from its first row. Transactions start at its report date; empty snapshots wait for it."""
        self.reported_at, age = self.lost, np.arange(self.ages)[:, None]
        if self.report_dates is not None:
            given = self.month_of(self.report_dates)
            if early := int(((given > 0) & (given < self.lost)).sum()):
                self.warnings.append(f"Claims reported before their loss date are taken as reported then: {early:,}.")
            self.reported_at = np.maximum(given, self.lost)
            is_due = (age >= self.age_at(self.reported_at, self.year)) & (self.reported_at <= self.timing.valuation)
            if self.is_snapshots and (self.known & ~is_due).any():
                has_amount = np.any([each != 0 for each in (*amounts.values(), *([] if case is None else [case]))], 0)
                self.known &= is_due | np.logical_or.accumulate(has_amount)
            elif not self.is_snapshots:
                waiting = is_due & ~self.known & (given > 0)
                self.known |= waiting
                self.is_open = None if self.is_open is None else self.is_open | waiting
        self.report_age = self.known.argmax(axis=0)

    def _drop_off(self, case: Floats | None) -> None:
        """A claim that leaves the listing for good is closed at what it had paid. One that returns was unchanged."""
        last_month = np.zeros(len(self.year), dtype=self.month.dtype)
        np.maximum.at(last_month, self.claim, self.month)
        if not len(gone := np.flatnonzero(last_month < self.timing.valuation)):
            return
        after = np.arange(self.ages)[:, None] >= self.age_at(last_month[gone] + 1, self.year[gone])
        self.log.note(
            None, f"claims that drop off the listing stay in, closed at their last paid amount: {len(gone):,}"
        )
        if self.is_open is not None:
            if count := int(self.is_open[-1, gone].sum()):
                reserves = "" if case is None else f", with case reserves of {case[-1, gone].sum():,.0f}"
                self.warnings.append(
                    f"Claims that were still open when they dropped off the listing: {count:,}{reserves}. Whatever was "
                    "paid on them later is missing, so development may be understated."
                )
            self.is_open[:, gone] &= ~after
        if case is not None:
            case[:, gone] *= ~after
        if self.timing.snapshots is not None and 12 * (self.year.min() + 1) < self.timing.snapshots[0]:
            self.warnings.append(
                "Claims drop off this listing, so the years before its first valuation may lack claims that had "
                "closed by then, which would overstate their development."
            )

    def closed_at(self) -> Floats:
        """For snapshots with a status: the first valuation after which each claim was never open."""
        assert self.timing.snapshots is not None and self.statuses is not None
        is_open = self.statuses.to_numpy()[self.used] > 0
        first, last_open = np.full(len(self.year), self.timing.valuation), np.zeros(len(self.year), dtype=np.intp)
        np.minimum.at(first, self.claim, self.month)
        np.maximum.at(last_open, self.claim[is_open], self.month[is_open])
        following = np.searchsorted(self.timing.snapshots, np.maximum(last_open + 1, first))
        return np.append(self.timing.snapshots, np.inf)[following]


def _as_sign(statuses: pl.Series) -> pl.Series:
    """1 for open, -1 for closed, and 0 for a word that is neither."""
    statuses = statuses.fill_null("")
    return statuses.str.contains(words.OPEN).cast(pl.Int8) - statuses.str.contains(words.CLOSED).cast(pl.Int8)
