"""Guess the map of a listing from its headers, and settle what they leave open by the numbers in its first rows.

The evidence names headers, and never quotes a cell.
"""

import re
from collections import defaultdict
from typing import Any

import polars as pl

from schedule_p.errors import InputError
from schedule_p.readers.files.cells import parse_numbers
from schedule_p.readers.files.grid import Grid
from schedule_p.readers.listings import words
from schedule_p.readers.listings.dates import EITHER_ORDER, read_dates
from schedule_p.readers.listings.distinct import by_value
from schedule_p.readers.listings.listing import AMOUNTS, DOUBT, Listing
from schedule_p.readers.listings.sheets import top_rows, valuation_in_titles
from schedule_p.readers.listings.words import plain
from schedule_p.readers.triangles.hints import Hints

_SAMPLE_ROWS, _MOST_SEGMENTS, _LEAST_STEPS = 20_000, 20, 20
_CENT = 0.011


def guess_listing(first: Grid, hints: Hints, following: Grid | None = None) -> Listing | None:
    """None unless the sheet is a listing. `following` is the next piece, since Parquet's first is its header."""
    figures: list[int] = []
    for row, cells in top_rows(first):
        by_meaning = defaultdict(list)
        for header in cells.values():
            by_meaning[words.meaning_of(header, hints)].append(header)
        if _is_listing(by_meaning, list(cells.values())):
            if any(a - 2 == b - 1 == c > 1 for a, b, c in zip(figures, figures[1:], figures[2:], strict=False)):
                raise InputError(first.problem("lists claims under a triangle; put them on separate sheets", row))
            below = (
                following.cells if following and first.cells.height == 1 else first.cells.filter(pl.col("row") > row)
            )
            sample = below.head(_SAMPLE_ROWS).with_columns(pl.exclude("row", "width").cast(pl.String))
            guess = _Guess(Grid(first.file, first.sheet, sample, first.decimal_mark), cells, by_meaning, hints)
            return guess.listing(valuation_in_titles(first, row, day_first=False) is not None)
        figures.append(sum(text[-1:].isdecimal() for text in cells.values()))
    return None


def _is_listing(by_meaning: dict[str | None, list[str]], headers: list[str]) -> bool:
    """Any table of people is taken as one too, so that no other reader quotes its cells."""
    dates = ("loss_date", "report_date", "valuation_date", "transaction_date", "date")
    by_year = [header for header in headers if re.search(r"\b(year|period|ay)\b", plain(header))]
    has_days = any(header not in by_year for meaning in dates for header in by_meaning[meaning])
    has_amounts = any(by_meaning[meaning] for meaning in (*AMOUNTS, "amount"))
    has_people = any(
        words.is_personal(each) and not re.search(r"^name$|count|number of", plain(each)) for each in headers
    )
    if numbers := by_meaning["claim_id"] + by_meaning["occurrence_id"]:
        # Beside years alone, "Claim no" may be a count.
        is_count = by_year and all(re.search(r"(no|number)$", plain(header)) for header in numbers)
        return len(headers) > 2 and (has_days or has_people or (has_amounts and not is_count))
    has_names = any(words.PERSON.fullmatch(plain(header)) for header in headers)
    return (
        len(headers) > 3 and has_people and has_amounts and bool(by_meaning["birth_date"] or has_names or not by_year)
    )


class _Guess:
    def __init__(self, grid: Grid, headers: dict[str, str], found: dict[str | None, list[str]], hints: Hints) -> None:
        self.grid, self.found, self.hints = grid, found, hints
        self.column = {header: column for column, header in reversed(headers.items())}
        self.evidence: list[str] = []

    def listing(self, has_dated_title: bool) -> Listing:
        date = self.one("valuation_date", "transaction_date", "date") or ("" if has_dated_title else DOUBT)
        if not self.found["valuation_date"] and has_dated_title and not self.found["amount"]:
            date = date if self.found["transaction_date"] and self.repeats(self.found["claim_id"][:1]) else ""
        fields: dict[str, Any] = {
            "sheets": list(self.hints.sheets),
            "date": date,
            "loss_date": self.one("loss_date") or DOUBT,
            "segment": self.segment(),
        }
        fields |= {role: self.one(role) for role in ("report_date", "status", "birth_date", "sex")}
        fields |= {role: self.one(role) for role in ("annual_payment", "risk_in_force")}
        fields["dates"] = self.date_order([fields[role] for role in ("date", "loss_date", "report_date", "birth_date")])
        fields["form"] = self.form(date, fields["dates"] == "day first")
        fields["claim"] = self.claim(fields)
        fields |= self.amounts()
        if not any(fields[role] for role in AMOUNTS):
            fields |= self.typed_amounts()
        if DOUBT not in (*fields["claim"], *(header for role in AMOUNTS for header in fields[role])):
            fields |= self.changes(fields)
        return Listing(evidence=self.evidence, **fields)

    def one(self, *meanings: str) -> str:
        """The header with the first of these meanings that any has. The user's word, then a date, beats the rest."""
        headers = next((self.found[meaning] for meaning in meanings if self.found[meaning]), [""])
        return min(headers, key=lambda each: (not self.hints.meaning_of(each), "year" in plain(each)))

    def cells(self, header: str) -> pl.Series:
        return self.grid.cells[self.column[header]].rename(header)

    def total(self, headers: list[str]) -> pl.Series:
        numbers, _ = parse_numbers(self.grid, {self.column[header]: header for header in headers})
        return numbers.sum_horizontal()

    def holds_amounts(self, header: str) -> bool:
        numbers, _ = parse_numbers(self.grid, {self.column[header]: header})
        return 2 * numbers.to_series().count() >= self.cells(header).count()

    def paid_steps(self, fields: dict[str, Any]) -> tuple[int, int]:
        """How often paid rises, and falls, from one of a claim's rows to its next."""
        day_first = fields["dates"] == "day first"
        days = by_value(self.cells(fields["date"]), lambda texts: read_dates(texts, day_first=day_first))
        rows = pl.DataFrame(
            [*map(self.cells, fields["claim"]), days.alias("(day)"), self.total(fields["paid"]).alias("(paid)")]
        )
        steps = (
            rows.sort("(day)", maintain_order=True).select(pl.col("(paid)").diff().over(fields["claim"])).to_series()
        )
        return int((steps > 0).sum()), int((steps < 0).sum())

    def repeats(self, headers: list[str]) -> bool:
        """Whether two rows that differ are the same in these columns."""
        rows = self.grid.cells.drop("row", "width", strict=False).unique()
        keys = rows.select(list({self.column[header] for header in headers if header in self.column}))
        return bool(keys.width) and keys.drop_nulls().is_duplicated().any()

    def segment(self) -> str:
        header = self.one("segment")
        if header and not self.hints.meaning_of(header) and self.cells(header).n_unique() > _MOST_SEGMENTS:
            return ""
        return header

    def date_order(self, headers: list[str]) -> str:
        texts = [self.cells(header).rename("date") for header in headers if header in self.column]
        parts = pl.concat([pl.Series("date", [], pl.String), *texts]).unique().str.extract_groups(EITHER_ORDER)
        first, second = (parts.struct.field(name).cast(pl.Int32).drop_nulls() for name in "12")
        if first.is_empty():
            return "month first"
        month_first, day_first = (second > 12).sum(), (first > 12).sum()
        if month_first == day_first:
            self.evidence.append("no date shows whether the month or the day comes first")
            return DOUBT
        return "day first" if day_first > month_first else "month first"

    def form(self, date: str, day_first: bool) -> str:
        if date in ("", DOUBT):
            return "snapshots"
        if date in self.found["transaction_date"] or (self.found["amount"] and self.found["transaction_type"]):
            return "transactions"
        days = by_value(self.cells(date), lambda texts: read_dates(texts, day_first=day_first, as_end=True))
        days = days.drop_nulls().unique()
        if days.dt.day().is_between(2, 27).sum() > max(len(days) / 2, 12):
            self.evidence.append(f"{date!r} falls on any day of the month, so each row is taken as a transaction")
            return "transactions"
        return DOUBT if date in self.found["date"] else "snapshots"

    def claim(self, fields: dict[str, Any]) -> list[str]:
        if not (number := self.one("claim_id", "occurrence_id")):
            return [DOUBT]
        key = [number]
        if fields["risk_in_force"] and fields["loss_date"] != DOUBT:
            key.append(fields["loss_date"])
        for part in filter(None, [fields["segment"], *self.found["claim_part"]]):
            within = [fields["date"]] if fields["form"] == "snapshots" and fields["date"] in self.column else []
            rows = pl.DataFrame([self.cells(header) for header in dict.fromkeys([*key, *within, part])])
            if rows.n_unique() > rows.drop(part).n_unique():
                self.evidence.append(f"a {number!r} can have more than one {part!r}, and each is taken as a claim")
                key.append(part)
        return key

    def amounts(self) -> dict[str, Any]:
        fields: dict[str, Any] = {role: self.amount(role) for role in AMOUNTS}
        fields["net_of_recoveries"] = [
            role for role in ("paid", "reported") if any("net" in plain(header).split() for header in fields[role])
        ]
        if any(DOUBT in fields[role] for role in AMOUNTS):
            return fields
        expense = [header for header in fields["paid"] if words.EXPENSE.search(plain(header))]
        loss = [header for header in fields["paid"] if header not in expense]
        reserves_it = any(words.EXPENSE.search(plain(each)) for each in (*fields["case_reserves"], *fields["reported"]))
        if expense and loss and not reserves_it and self.ties(fields, loss) >= self.ties(fields, fields["paid"]):
            fields["paid"], fields["alae"] = loss, [*fields["alae"], *expense]
        if fields["recoveries"] and fields["paid"] and not fields["net_of_recoveries"]:
            recovered = self.total(fields["recoveries"]).abs()
            if self.ties(fields, fields["paid"], recovered) > self.ties(fields, fields["paid"]):
                self.evidence.append(f"{fields['reported'][0]!r} ties to paid only after recoveries")
                fields["net_of_recoveries"] = ["reported"]
        return fields

    def ties(self, fields: dict[str, Any], paid: list[str], less: pl.Series | float = 0.0) -> float:
        """The rows in which these payments and the case reserve make the reported amount."""
        if not fields["reported"]:
            return 0
        case = self.total(fields["case_reserves"]) if fields["case_reserves"] else 0
        return int(((self.total(paid) + case - less - self.total(fields["reported"])).abs() < 1).sum())

    def amount(self, role: str) -> list[str]:
        """A total if there is one, and otherwise its parts."""
        headers = self.found[role]
        if said := [header for header in headers if self.hints.meaning_of(header)]:
            return said
        if len(headers) > 1:
            headers = [header for header in headers if self.holds_amounts(header)] or headers
        is_net = {header: "net" in plain(header).split() for header in headers}
        for is_better in (
            lambda header: not words.CHANGE.search(plain(header)),
            lambda header: is_net[header] != bool(self.found["recoveries"]),
        ):
            headers = list(filter(is_better, headers)) or headers
        part = r"subro|salvage" if role == "recoveries" else words.PART
        parts = {header: "".join(each[0] for each in re.finditer(part, plain(header))) for header in headers}
        wholes = [header for header in headers if not parts[header]]
        totals = [header for header in wholes if "total" in plain(header).split()]
        only_expense_beside = all(words.EXPENSE.search(each) for each in parts.values() if each)
        chosen = totals or (wholes if wholes and not only_expense_beside else headers)
        if len({parts[header] for header in chosen}) < len(chosen):
            self.evidence.append(f"{role} could be any of {', '.join(map(repr, chosen))}")
            return [DOUBT]
        losses = [header for header in headers if parts[header] and not words.EXPENSE.search(parts[header])]
        if chosen == wholes and losses and not totals and not self.is_whole(wholes[0], losses, headers):
            self.evidence.append(f"{role} could be {wholes[0]!r} alone, or with {', '.join(map(repr, losses))}")
            return [DOUBT]
        for header in losses:
            others = [other for other in losses if other != header]
            if header in chosen and len(others) > 1 and self.is_sum(header, others):
                return [each for each in chosen if each not in others]
        return chosen

    def is_sum(self, header: str, parts: list[str]) -> bool:
        """In nearly every row that has an amount."""
        whole, added = self.total([header]), self.total(parts)
        return bool(10 * ((whole - added).abs() >= 1).sum() < ((whole != 0) | (added != 0)).sum())

    def is_whole(self, header: str, losses: list[str], every: list[str]) -> bool:
        """Its other words may name a part that is not known, and then only the numbers show that it is the whole."""
        if words.names_only_an_amount(header):
            return bool(10 * (self.total([header]) + 1 < self.total(losses)).sum() <= self.grid.cells.height)
        return self.is_sum(header, losses) or self.is_sum(header, [each for each in every if each != header])

    def typed_amounts(self) -> dict[str, Any]:
        amount, kind = self.one("amount"), self.one("transaction_type")
        if not (amount and kind):
            return {"paid": [DOUBT]}
        # A value that is not a known word is left out, since it could be anything that slipped into the column.
        meanings = {value: words.type_of(value) for value in self.cells(kind).drop_nulls().unique().sort().head(200)}
        return {"amount": amount, "type": kind, "types": {value: role for value, role in meanings.items() if role}}

    def changes(self, fields: dict[str, Any]) -> dict[str, Any]:
        """Which amounts are movements. Reserves may instead be balances, or never drawn down by payments."""
        types: dict[str, str] = fields.get("types", {})
        labels = {role: fields[role] or [value for value in types if types[value] == role] for role in AMOUNTS}

        def says(role: str, form: str, pattern: re.Pattern[str]) -> bool:
            return any(
                (self.hints.meaning_of(label) or "").startswith(form) or pattern.search(plain(label))
                for label in labels[role]
            )

        def values(role: str) -> pl.Series:
            if fields[role]:
                return self.total(fields[role])
            return self.total([fields["amount"]]) * self.cells(fields["type"]).is_in(labels[role]).fill_null(False)

        moves = fields["form"] == "transactions" and fields["date"] not in self.found["valuation_date"]
        by_period = self.hints.incremental
        balances = ("case_reserves",) if by_period else ("case_reserves", "reported")
        is_said = by_period or says("paid", "incremental", words.CHANGE) or says("paid", "cumulative", words.BALANCE)
        if fields["paid"] and fields["date"] in self.column and not is_said:
            rises, falls = self.paid_steps(fields)
            if moves and rises >= _LEAST_STEPS and falls < 0.02 * rises:
                self.evidence.append("paid hardly ever falls from row to row, so amounts are taken as totals to date")
                moves = False
            elif not moves and falls >= _LEAST_STEPS and falls > 0.5 * rises:
                self.evidence.append("paid often falls from row to row, so it is taken as each period's payments")
                by_period = True
        changes = [
            role
            for role in AMOUNTS
            if labels[role]
            and (moves or says(role, "incremental", words.CHANGE) or (by_period and role not in balances))
            and not says(role, "cumulative", words.BALANCE)
        ]
        if {"paid", "reported"} <= set(changes) and not says("reported", "incremental", words.CHANGE):
            # On a closed claim, changes in reported add up to what was paid, or one balance equals it.
            rows = pl.DataFrame([values("paid").alias("paid"), values("reported").alias("reported")])
            paid_in_all, reported = pl.sum("paid"), pl.col("reported")
            ties = (
                rows.with_columns(*map(self.cells, fields["claim"]))
                .group_by(fields["claim"])
                .agg(
                    as_change=(reported.sum() - paid_in_all).abs() < _CENT,
                    as_balance=(reported - paid_in_all).abs().min() < _CENT,
                )
            )
            if fields["reported"] and ties["as_balance"].sum() > ties["as_change"].sum():
                self.evidence.append(f"{labels['reported'][0]!r} ends at what was paid, so it is taken as a balance")
                changes.remove("reported")
        if "case_reserves" not in changes or "paid" not in changes:
            return {"changes": changes}
        reserve, paid = values("case_reserves"), values("paid")
        by_claim = pl.DataFrame([*map(self.cells, fields["claim"]), reserve.alias("(reserve)"), paid.alias("(paid)")])
        reserved, spent = by_claim.group_by(fields["claim"]).sum().filter(pl.col("(paid)") > 0)[:, -2:].get_columns()
        name = repr(labels["case_reserves"][0])
        if ((reserved - spent).abs() < _CENT).sum() > 2 * int((reserved.abs() < _CENT).sum()) + len(spent) / 4:
            self.evidence.append(f"{name} adds up to what was paid, so it is taken as the change in reported")
            changes = list(dict.fromkeys("reported" if role == "case_reserves" else role for role in changes))
            if fields["case_reserves"]:
                return {
                    "changes": changes,
                    "case_reserves": [],
                    "reported": fields["reported"] or labels["case_reserves"],
                }
            moved = dict.fromkeys(labels["case_reserves"], "reported")
            return {"changes": changes, "types": types | moved}
        if not (reserve < 0).any() and not says("case_reserves", "incremental", words.CHANGE):
            self.evidence.append(f"{name} is never negative, so it is taken as the balance after each transaction")
            changes.remove("case_reserves")
        return {"changes": changes}
