"""Invented Schedule P statements, by default the size of Report 6's data.

python benchmarks/statements.py FOLDER [--companies 3700] [--first-year 1997] [--last-year 2010] [--seed 6]
"""

import argparse
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import polars as pl

# line: (chance that an insurer writes it, mean loss ratio, share of the unpaid that is still unpaid a year later)
LINES = {
    "A": (0.21, 0.68, 0.30),
    "B": (0.22, 0.74, 0.50),
    "C": (0.21, 0.68, 0.65),
    "D": (0.20, 0.72, 0.72),
    "E": (0.21, 0.62, 0.60),
    "F1": (0.04, 0.85, 0.82),
    "F2": (0.06, 0.72, 0.75),
    "G": (0.06, 0.60, 0.60),
    "H1": (0.29, 0.62, 0.76),
    "H2": (0.10, 0.62, 0.74),
    "I": (0.32, 0.52, 0.25),
    "J": (0.27, 0.62, 0.10),
    "K": (0.10, 0.32, 0.45),
    "L": (0.09, 0.58, 0.30),
    "M": (0.02, 0.58, 0.60),
    "N": (0.06, 0.74, 0.55),
    "O": (0.06, 0.78, 0.82),
    "P": (0.02, 0.70, 0.65),
    "R1": (0.07, 0.66, 0.82),
    "R2": (0.02, 0.60, 0.80),
    "S": (0.02, 0.80, 0.50),
    "T": (0.02, 0.72, 0.20),
}
YEARS = range(1997, 2011)
_NAMES = np.array(list(LINES))
_TWO_YEAR_LINES, _TEN_YEARS_FROM = ["I", "J", "K", "L", "S", "T"], 2024
_YEARS_BEHIND_PRIOR = 4
# Companies are made and written this many at a time, so memory does not grow with their number.
_BATCH = 2000


@dataclass(frozen=True)
class Books:
    """One entry for each company and line. Losses are by accident year and year-end, both from `first_year`."""

    company: np.ndarray
    line: np.ndarray
    pooling_percent: np.ndarray
    ceded_share: np.ndarray
    files_from: np.ndarray
    files_until: np.ndarray
    restated_from: np.ndarray
    premium: np.ndarray
    paid_case_bulk: np.ndarray
    first_year: int


def write_statements(folder: Path, companies: int = 3700, years: range = YEARS, seed: int = 6) -> int:
    """Write a file for each statement year and part, and companies.csv. Returns the number of rows."""
    folder.mkdir(parents=True, exist_ok=True)
    accident_years = np.arange(years[0] - 9 - _YEARS_BEHIND_PRIOR, years[-1] + 1)
    cycle = 0.12 * np.sin(accident_years / 2)
    year_effects = cycle + np.random.default_rng(seed).normal(0, 0.06, (len(LINES), len(accident_years)))
    started: set[str] = set()
    row_count = 0
    for first in range(0, companies, _BATCH):
        random = np.random.default_rng([seed, first + 1])
        register = _register(random, first, min(_BATCH, companies - first), years)
        books = _books(random, register, accident_years, year_effects)
        for name, rows in _files(register, books, years):
            with (folder / name).open("ab" if name in started else "wb") as file:
                rows.write_csv(file, include_header=name not in started, null_value="XXX")
            started.add(name)
            row_count += rows.height
    return row_count


def _register(random: np.random.Generator, first: int, count: int, years: range) -> pl.DataFrame:
    """Companies, in insurers of one or more. As in Report 6, about 28% of them are in pools of about five."""
    sizes = np.where(np.arange(count) % 14 == 0, random.integers(2, 9, count), 1)
    insurer = np.repeat(np.arange(count), sizes)[:count]
    event = np.where(random.random((3, count)) < [[0.2], [0.2], [0.03]], random.choice(years, (3, count)), 0)
    files_from = np.maximum(event[0], years[0])
    pooled = pl.len().over("insurer") > 1
    running_percent = (100 * pl.col("weight").cum_sum() / pl.col("weight").sum()).round()
    return pl.DataFrame(
        {
            "company_code": 10_000 + first + np.arange(count),
            "insurer": insurer,
            "weight": random.uniform(1, 6, count),
            "files_from": files_from[insurer],
            "files_until": np.where(event[1] >= files_from, event[1], years[-1])[insurer],
            "restated_from": event[2][insurer],
        }
    ).with_columns(
        # A group is a pool and the two insurers after it, which stand outside the pool.
        group_code=pl.when(pl.col("insurer") % 14 < 3).then(1 + first + pl.col("insurer") // 14).otherwise(0),
        pooling_percent=pooled * (running_percent - running_percent.shift(fill_value=0)).over("insurer"),
    )


def _books(random: np.random.Generator, register: pl.DataFrame, years: np.ndarray, year_effects: np.ndarray) -> Books:
    chance, loss_ratio, decay = np.array(list(LINES.values())).T
    insurer = register["insurer"].to_numpy()
    writes = random.random((insurer[-1] + 1, len(LINES))) < chance
    writes[np.arange(len(writes)), np.arange(len(writes)) % len(LINES)] |= ~writes.any(axis=1)
    writes[np.arange(len(LINES)) % len(writes), np.arange(len(LINES))] = True
    owner, line = np.nonzero(writes)
    shape = (len(owner), len(years))

    size = random.normal(7.2, 1.5, len(writes))[owner] + random.normal(0, 0.9, len(owner))
    premium = np.exp(size[:, None] + np.cumsum(random.normal(0.02, 0.07, shape), axis=1))
    spread = np.minimum(0.1 + 7 / np.sqrt(premium), 0.8)
    effects = year_effects[line] + random.normal(0, 0.12, (len(owner), 1)) + spread * random.normal(size=shape)
    ultimate = premium * loss_ratio[line, None] * np.exp(effects - spread**2 / 2)
    speed = (decay[line, None] ** np.exp(random.normal(0, 0.12, shape)))[:, :, None]
    age = np.maximum(years - years[:, None] + 1, 0)
    unpaid = ultimate[:, :, None] * speed**age
    carried = unpaid * (age > 0) * np.exp(random.normal(0, 0.1, unpaid.shape))
    bulk = carried * 0.55 * 0.9**age
    losses = np.stack([ultimate[:, :, None] - unpaid, carried - bulk, bulk]).astype(np.float32)

    member, member_line = np.nonzero(writes[insurer])
    book = (np.cumsum(writes).reshape(writes.shape) - 1)[insurer[member], member_line]
    code, percent, files_from, files_until, restated_from = (
        register[name].to_numpy()[member]
        for name in ("company_code", "pooling_percent", "files_from", "files_until", "restated_from")
    )
    # An entrant has no business from before its first statement.
    in_business = (files_from == files_from.min())[:, None] | (years >= files_from[:, None])
    share = (np.where(percent > 0, percent / 100, 1)[:, None] * in_business).astype(np.float32)
    ceded_share = random.uniform(0, 0.4, len(owner))[book]
    amounts = (premium[book] * share, losses[:, book] * share[:, :, None])
    return Books(code, member_line, percent, ceded_share, files_from, files_until, restated_from, *amounts, years[0])


def _files(register: pl.DataFrame, books: Books, years: range) -> Iterator[tuple[str, pl.DataFrame]]:
    for year in years:
        filers = register.filter(pl.lit(year).is_between("files_from", "files_until"))
        name = pl.format("Invented Insurer {}", "company_code")
        records = filers.select("company_code", statement_year=year, company_name=name, group_code="group_code")
        yield "companies.csv", records.with_columns(pooling_reserves=0)
        for part, rows in _statements(books, year).items():
            yield f"{year}-part-{part}.csv", rows


def _statements(books: Books, year: int) -> dict[int, pl.DataFrame]:
    filed = np.flatnonzero((books.files_from <= year) & (year <= books.files_until))
    end = year - books.first_year + 1
    shown = slice(end - 10 - _YEARS_BEHIND_PRIOR, end)
    # A commutation takes a fifth off the whole history.
    scale = np.where((books.restated_from[filed] > 0) & (year >= books.restated_from[filed]), 0.8, 1)
    premium = np.rint(books.premium[filed, shown] * scale[:, None])
    losses = np.rint(books.paid_case_bulk[:, filed, shown, end - 10 : end] * scale[:, None, None])
    company, line, percent = books.company[filed], _NAMES[books.line[filed]], books.pooling_percent[filed]
    ceded_share = books.ceded_share[filed]

    parts: dict[int, list[pl.DataFrame]] = {part: [] for part in (1, 2, 3, 4)}
    two_years = np.isin(line, _TWO_YEAR_LINES) & (year < _TEN_YEARS_FROM)
    for span, these in ((10, ~two_years), (2, two_years)):
        amounts = _part_1_amounts(premium[these], losses[:, these], ceded_share[these], span)
        parts[1].append(_rows(company[these], line[these], year, 1, _part_1(amounts, percent[these])))
        for part, cells in _triangles(losses[:, these], span).items():
            parts[part].append(_rows(company[these], line[these], year, part, cells))

    # The Summary shows ten years of every line, the two-year ones too.
    codes, starts = np.unique(company, return_index=True)
    summary = np.add.reduceat(_part_1_amounts(premium, losses, ceded_share, 10), starts, axis=1)
    triangles = _triangles(np.add.reduceat(losses, starts, axis=1), 10)
    for part, cells in {1: _part_1(summary, percent[starts]), **triangles}.items():
        parts[part].append(_rows(codes, np.full(len(codes), "SUMMARY"), year, part, cells))
    return {part: pl.concat(rows).sort("company_code", maintain_order=True) for part, rows in parts.items()}


def _with_prior(amounts: np.ndarray, span: int) -> np.ndarray:
    return np.concatenate([amounts[:, :-span].sum(axis=1, keepdims=True), amounts[:, -span:]], axis=1)


def _triangles(losses: np.ndarray, span: int) -> dict[int, np.ndarray]:
    """Parts 2 to 4 by column, book and row. The Prior row counts payments from the first year-end shown."""
    paid, case, bulk = (_with_prior(amounts, span) for amounts in losses)
    paid[:, 0] -= paid[:, 0, -span, None]
    first_column = 10 - span + np.maximum(np.arange(span + 1) - 1, 0)
    blank = np.where(np.arange(10) < first_column[:, None], np.nan, 0)
    return {part: np.moveaxis(cells + blank, 2, 0) for part, cells in {2: paid + case + bulk, 3: paid, 4: bulk}.items()}


def _part_1_amounts(premium: np.ndarray, losses: np.ndarray, ceded_share: np.ndarray, span: int) -> np.ndarray:
    """The columns of Part 1 that are not derived from others, by column number, book and row."""
    paid, case, bulk = (_with_prior(amounts[:, :, -1], span) for amounts in losses)
    paid[:, 0] -= losses[0, :, :-span, -2].sum(axis=1)
    col = np.zeros((37, *paid.shape))
    for direct, net in {1: _with_prior(premium, span), 4: paid - paid // 10, 13: case, 15: bulk}.items():
        col[direct + 1] = np.rint(net * ceded_share[:, None])
        col[direct] = net + col[direct + 1]
    col[6], col[8], col[21] = paid // 10, np.rint(0.08 * paid), np.rint(0.08 * (case + bulk))
    return col


def _part_1(amounts: np.ndarray, pooling_percent: np.ndarray) -> np.ndarray:
    col = np.concatenate([amounts, amounts.sum(axis=2, keepdims=True)], axis=2)
    col[3] = col[1] - col[2]
    col[11] = col[4:9:2].sum(axis=0) - col[5:10:2].sum(axis=0)
    col[35], col[36] = col[13] - col[14] + col[15] - col[16], col[21]
    col[24] = col[35] + col[36]
    col[27], col[28] = col[5] + col[14] + col[16], col[11] + col[24]
    col[26] = col[27] + col[28]
    col[29:32] = np.round(100 * col[26:29] / np.where(col[1:4] > 0, col[1:4], np.inf), 1)
    col[34] = pooling_percent[:, None]
    col[[12, 25]] = np.nan
    by_year_only = [1, 2, 3, 26, 27, 28, 29, 30, 31, 34]
    col[by_year_only, :, 0] = col[by_year_only, :, -1] = np.nan
    return col[1:]


def _rows(company: np.ndarray, line: np.ndarray, year: int, part: int, cells: np.ndarray) -> pl.DataFrame:
    _, books, rows = cells.shape
    totals = ["Totals"] if part == 1 else []
    labels = ["Prior", *map(str, range(year + 2 + len(totals) - rows, year + 1)), *totals]
    columns = [pl.Series(str(number), column.ravel(), nan_to_null=True) for number, column in enumerate(cells, 1)]
    return pl.DataFrame(
        {
            "company_code": np.repeat(company, rows),
            "statement_year": np.full(books * rows, year),
            "line": pl.Series(line, dtype=pl.String).gather(np.repeat(np.arange(books), rows)),
            "part": np.full(books * rows, part),
            "accident_year": pl.Series(labels).gather(np.tile(np.arange(rows), books)),
        }
    ).hstack([column if column.name in ("29", "30", "31", "34") else column.cast(pl.Int64) for column in columns])


def main() -> None:
    parser = argparse.ArgumentParser(description="Write invented Schedule P statements.")
    parser.add_argument("folder", type=Path)
    parser.add_argument("--companies", type=int, default=3700)
    parser.add_argument("--first-year", type=int, default=YEARS[0])
    parser.add_argument("--last-year", type=int, default=YEARS[-1])
    parser.add_argument("--seed", type=int, default=6)
    given = parser.parse_args()
    if given.companies < 1 or given.last_year < given.first_year:
        parser.error("give at least one company and one statement year")
    rows = write_statements(given.folder, given.companies, range(given.first_year, given.last_year + 1), given.seed)
    megabytes = sum(file.stat().st_size for file in given.folder.glob("*.csv")) / 1e6
    print(f"{rows:,} rows, {megabytes:,.0f} MB in {given.folder}")


if __name__ == "__main__":
    main()
