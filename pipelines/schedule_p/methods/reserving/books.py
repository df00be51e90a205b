"""Many books at one valuation, estimated at once: the industry's patterns and the estimates."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from schedule_p.methods.reserving import credibility, reserves
from schedule_p.methods.triangles.link_ratios import Floats

MEASURES = ("paid", "reported", "incurred")
# What a user's file may hold. The range is fitted for each, since fewer estimates disagree less and miss more.
DATA_SETS = {
    "all": ("paid", "reported", "incurred", "premium"),
    "paid_reported_premium": ("paid", "reported", "premium"),
    "paid_reported": ("paid", "reported"),
    "paid_premium": ("paid", "premium"),
    "paid": ("paid",),
}


@dataclass(frozen=True)
class Books:
    """Triangles [book, accident_year, age] whose last year is the valuation's, and each book's line as a number."""

    triangles: dict[str, Floats]
    premium: Floats
    line: NDArray[np.intp]

    @property
    def latest_age(self) -> NDArray[np.intp]:
        _, years, ages = self.triangles["paid"].shape
        return np.broadcast_to(np.minimum(np.arange(years)[::-1], ages - 1), self.premium.shape)

    def latest(self, measure: str) -> Floats:
        return np.take_along_axis(self.triangles[measure], self.latest_age[..., None], axis=-1)[..., 0]

    def take(self, chosen: np.ndarray, ages: int | None = None) -> "Books":
        triangles = {measure: each[chosen, :, :ages] for measure, each in self.triangles.items()}
        return Books(triangles, self.premium[chosen], self.line[chosen])

    def holding(self, data_set: str) -> "Books":
        kept = DATA_SETS[data_set]
        triangles = {name: each if name in kept else each * np.nan for name, each in self.triangles.items()}
        return replace(self, triangles=triangles, premium=self.premium * (1 if "premium" in kept else np.nan))

    def years_earlier(self, years: int) -> "Books":
        count = self.premium.shape[-1] - years
        known = np.add(*np.indices((count, count))) < count
        triangles = {name: np.where(known, each[:, :count, :count], np.nan) for name, each in self.triangles.items()}
        return replace(self, triangles=triangles, premium=self.premium[:, :count])


@dataclass(frozen=True)
class Patterns:
    """By measure, each line's link ratios [line, age - 1], and its paid as a share of that measure [line, age]."""

    link_ratios: dict[str, Floats]
    paid_share: dict[str, Floats]


@dataclass(frozen=True)
class Estimate:
    """`counted` has the ultimates [method, ..., accident_year] of the methods that count."""

    ultimate: Floats
    paid: Floats
    paid_to_ultimate: Floats
    dispersion: Floats
    counted: Floats


def industry_patterns(books: Books) -> Patterns:
    weights = credibility.company_weights(books.premium, np.fmax(books.latest("paid"), books.latest("reported")))
    lines = [books.line == line for line in range(books.line.max() + 1)]

    def by_line(top: Floats, base: Floats) -> Floats:
        return np.stack([credibility.industry_ratio(top[own], base[own], weights[own]) for own in lines])

    triangles = books.triangles
    return Patterns(
        {measure: by_line(each[..., 1:], each[..., :-1]) for measure, each in triangles.items()},
        {measure: by_line(triangles["paid"], each) for measure, each in triangles.items()},
    )


def estimate(books: Books, patterns: Patterns, tails: dict[str, Floats] | None = None) -> Estimate:
    """To ultimate with these tails. With none, to what will have been paid at the last age."""
    ages = books.triangles["paid"].shape[-1]
    industry = {measure: ratios[books.line, : ages - 1] for measure, ratios in patterns.link_ratios.items()}
    blends = {name: credibility.blend(each, industry[name], industry["paid"]) for name, each in books.triangles.items()}
    tails = tails or {
        name: np.nan_to_num(each[books.line, ages - 1], nan=1) for name, each in patterns.paid_share.items()
    }
    factors = {name: reserves.age_to_ultimate(each.link_ratios, tails[name]) for name, each in blends.items()}
    at = {name: reserves.position(books.triangles[name], factors[name], books.latest_age) for name in MEASURES}
    found = credibility.recommend(at, books.premium)
    counts = reserves.methods_that_count(at["paid"], at["reported"], found.methods)
    counted = reserves.counted(found.methods, counts)
    return Estimate(found.ultimate, at["paid"].losses, factors["paid"], blends["paid"].dispersion, counted)
