"""An invented listing of claims, to try `schedule-p review` on."""

import numpy as np
import polars as pl

FILE_NAME = "example-listing.csv"
_FIRST_YEAR, _LAST_YEAR = 2015, 2024


def example_listing_file() -> dict[str, str]:
    """The file's name and content."""
    return {FILE_NAME: invented_listing(600).write_csv()}


def invented_listing(claims: int) -> pl.DataFrame:
    """Year-end snapshots. Large claims stay open longer, and case reserves start low and grow toward the cost."""
    random = np.random.default_rng(7)
    start, end = np.datetime64(f"{_FIRST_YEAR}-01-01"), np.datetime64(f"{_LAST_YEAR + 1}-01-01")
    loss = np.sort(start + random.integers(0, (end - start).astype(int), claims))
    size = random.normal(size=claims)
    each = pl.DataFrame(
        {
            "Claim number": np.arange(claims) + 100_001,
            "Loss date": loss,
            "Report date": loss + random.exponential(110, claims).astype(int),
            "cost": np.exp(9.8 + 1.4 * size),
            "days": 750 * np.exp(0.5 * size + 0.4 * random.normal(size=claims)),
            "first_guess": np.minimum(random.lognormal(-0.5, 0.4, claims), 1.5),
            "recovered": np.where(random.random(claims) < 0.04, 0.3, 0),
        }
    )
    year_ends = pl.select(pl.date(pl.int_range(_FIRST_YEAR, _LAST_YEAR + 1), 12, 31).alias("Valuation date"))
    done = ((pl.col("Valuation date") - pl.col("Report date")).dt.total_days() / pl.col("days")).clip(0, 1)
    cost, guess = pl.col("cost"), pl.col("first_guess")
    return (
        year_ends.join(each, how="cross", maintain_order="left_right")
        .filter(pl.col("Report date") <= pl.col("Valuation date"))
        .select(
            pl.format("GL-{}", "Claim number").alias("Claim number"),
            "Loss date",
            "Report date",
            "Valuation date",
            pl.when(done < 1).then(pl.lit("Open")).otherwise(pl.lit("Closed")).alias("Status"),
            (cost * done**1.5).round(2).alias("Paid"),
            (cost * (1 - done**1.5) * (guess + (1 - guess) * done)).round(2).alias("Case reserve"),
            (cost * pl.col("recovered") * (done == 1)).round(2).alias("Recoveries"),
        )
    )
