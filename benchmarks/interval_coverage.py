"""How often the bootstrap interval holds the true percentile, on simulated loss and runoff ratios.

python benchmarks/interval_coverage.py [--trials 1000] [--resamples 1000]
"""

import argparse
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
from tabulate import tabulate

from schedule_p.methods.factors.bootstrap import percentile_interval
from schedule_p.settings.interval import IntervalSettings

_MEDIAN_LOSS_RATIO = 0.65
_SHARE_OF_YEARS_WRITTEN = 0.7
_SHARE_STILL_UNPAID = 0.65


@dataclass(frozen=True)
class Market:
    """A log loss ratio is the sum of normal company, year and own effects with these standard deviations."""

    entities: int = 100
    years: int = 20
    company_effect: float = 0.2
    year_effect: float = 0.12
    own_effect: float = 0.25
    year_to_year_correlation: float = 0.0
    # A reserve develops over this many calendar years, so neighbouring reserve years share all but one of them.
    runoff_years: int = 1


MARKETS = {
    "Company and year effects": Market(),
    "More entities": Market(entities=400),
    "Few entities": Market(entities=15),
    "Ten years": Market(years=10),
    "Five years": Market(years=5),
    "Two years": Market(years=2),
    "Very few points": Market(entities=5, years=5),
    "Strong year effects": Market(year_effect=0.3),
    "No company or year effects": Market(company_effect=0, year_effect=0),
    "Mild underwriting cycle": Market(year_to_year_correlation=0.4),
    "Strong underwriting cycle": Market(year_to_year_correlation=0.8),
    "Overlapping reserve years": Market(runoff_years=9),
    "Overlap and a mild cycle": Market(runoff_years=9, year_to_year_correlation=0.4),
}


def simulate(market: Market, random: np.random.Generator) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The loss ratio, entity and year of each point."""
    entity, year = np.nonzero(random.random((market.entities, market.years)) < _SHARE_OF_YEARS_WRITTEN)
    calendar = np.arange(market.years + market.runoff_years - 1)
    later = calendar - np.arange(market.years)[:, None]
    exposure = np.where((later >= 0) & (later < market.runoff_years), _SHARE_STILL_UNPAID**later, 0)
    cycle = np.linalg.cholesky(market.year_to_year_correlation ** np.abs(np.subtract.outer(calendar, calendar)))
    years = _of_unit_variance(exposure @ cycle) @ random.normal(size=len(calendar))
    own = _of_unit_variance(exposure) @ random.normal(size=(len(calendar), market.entities))
    effects = (
        market.company_effect * random.normal(size=market.entities)[entity]
        + market.year_effect * years[year]
        + market.own_effect * own[year, entity]
    )
    return _MEDIAN_LOSS_RATIO * np.exp(effects), entity, year


def _of_unit_variance(loadings: np.ndarray) -> np.ndarray:
    return loadings / np.linalg.norm(loadings, axis=1, keepdims=True)


def coverage(market: Market, trials: int, interval: IntervalSettings, percentile: float) -> dict[str, float]:
    """Where the true percentile fell, as shares of the trials that gave an interval."""
    spread = np.linalg.norm([market.company_effect, market.year_effect, market.own_effect])
    true = _MEDIAN_LOSS_RATIO * np.exp(NormalDist().inv_cdf(percentile) * spread)
    markets, random = np.random.default_rng(interval.seed).spawn(2)
    intervals = (
        percentile_interval(
            *simulate(market, markets),
            percentile=percentile,
            level=interval.level,
            resamples=interval.resamples,
            cycle=interval.method == "cycle",
            random=random,
        )
        for _ in range(trials)
    )
    low, high = np.transpose([ends for ends in intervals if ends])
    return {
        "covered": np.mean((low <= true) & (true <= high)),
        "truth above": np.mean(true > high),
        "truth below": np.mean(true < low),
        "mean width": np.mean(high - low),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description="Measure the coverage of the bootstrap interval.")
    parser.add_argument("--trials", type=int, default=1000)
    parser.add_argument("--resamples", type=int, default=1000)
    given = parser.parse_args()
    rows = []
    for name, market in MARKETS.items():
        cycle, independent = (
            coverage(market, given.trials, IntervalSettings(method=method, resamples=given.resamples), 0.875)
            for method in ("cycle", "independent_years")
        )
        compared = {
            "covered, independent_years": independent["covered"],
            "width over independent_years": cycle["mean width"] / independent["mean width"],
        }
        rows.append({"case": name, "entities": market.entities, "years": market.years} | cycle | compared)
    print(tabulate(rows, headers="keys", tablefmt="github", floatfmt=".3f"))


if __name__ == "__main__":
    main()
