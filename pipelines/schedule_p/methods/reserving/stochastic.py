"""The chain ladder's error, by Mack's formula and by the over-dispersed Poisson bootstrap."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from schedule_p.methods.reserving.ranges import normal_quantile
from schedule_p.methods.reserving.reserves import age_to_ultimate
from schedule_p.methods.triangles.link_ratios import (
    YEARS,
    Floats,
    as_floats,
    as_triangle,
    average_link_ratios,
    divide,
    filled,
    increments,
    last_filled,
)

# Few enough that the working arrays stay in the processor's cache.
_CELLS_AT_ONCE = 100_000
_NO_LOSSES = "no_data", "The triangle has no losses."
_NO_SCATTER = "no_data", "The triangle has too few link ratios to measure their scatter."
_GAP = "not_applicable", "A cell is blank before a later one of its year, so its increments are not known."
_STAND_IN = "flagged", "A link ratio that is blank or not positive was taken as 1."
_NEGATIVE = "flagged", "Some expected amounts are negative, and their variance was taken from their size."


@dataclass(frozen=True, repr=False, eq=False)
class Reserve:
    """The development to the triangle's last age: plain values for one triangle, and arrays for many.

    NaN stands where there is no answer, and `reason` says why. `draws` are the bootstrap's totals [..., draw].
    """

    unpaid: Any
    standard_error: Any
    unpaid_by_year: Floats
    standard_error_by_year: Floats
    status: Any
    reason: Any
    draws: Floats | None = None

    def percentiles(self, percentiles: ArrayLike) -> Floats:
        """Of total unpaid, for percentiles between 0 and 100: [..., percentile]. Mack's are lognormal."""
        shares = np.atleast_1d(as_floats(percentiles)) / 100
        if not ((shares > 0) & (shares < 1)).all():
            raise ValueError("give percentiles above 0 and below 100")
        if self.draws is not None:
            return np.moveaxis(np.quantile(self.draws, shares, axis=-1), 0, -1)
        return lognormal_percentiles(as_floats(self.unpaid), as_floats(self.standard_error), shares)

    def __repr__(self) -> str:
        return f"Reserve(unpaid={self.unpaid!r}, standard_error={self.standard_error!r}, status={self.status!r})"


def lognormal_percentiles(mean: Floats, error: Floats, shares: Floats) -> Floats:
    """Normal instead where the mean is not positive."""
    mean, error, scores = mean[..., None], error[..., None], normal_quantile(shares)
    spread = np.sqrt(np.log1p(divide(error, mean) ** 2))
    return np.where(mean > 0, mean * np.exp(spread * scores - spread**2 / 2), mean + error * scores)


class _ChainLadder:
    def __init__(self, triangle: ArrayLike) -> None:
        self.cells = cells = as_triangle(triangle)
        self.seen = np.isfinite(cells)
        self.age = age = np.arange(cells.shape[-1])
        self.latest_age = last_filled(self.seen)
        self.latest = np.nan_to_num(np.take_along_axis(cells, self.latest_age[..., None], axis=-1)[..., 0])
        ratios = average_link_ratios(cells)
        self.ratios = np.where(ratios > 0, ratios, 1.0)
        self.ahead = age[:-1] >= self.latest_age[..., None]
        self.stands_in = (~(ratios > 0)[..., None, :] & self.ahead & (self.latest != 0)[..., None]).any(axis=(-2, -1))
        self.is_empty = np.asarray(~(np.abs(cells) > 0).any(axis=(-2, -1)))
        # The share of the last age's amount that each age has reached.
        self.reached = 1 / age_to_ultimate(self.ratios, np.ones(self.ratios.shape[:-1]))
        self.ultimate = self.latest / np.take_along_axis(self.reached, self.latest_age, axis=-1)
        self.fitted = self.ultimate[..., None] * self.reached[..., None, :]

    def result(
        self,
        errors: tuple[Floats, Floats],
        *tests: tuple[ArrayLike, tuple[str, str]],
        draws: Floats | None = None,
    ) -> Reserve:
        """The first test that holds gives the status."""
        status, reason = np.full(self.is_empty.shape, "ok", object), np.full(self.is_empty.shape, None, object)
        for holds, verdict in reversed([(self.is_empty, _NO_LOSSES), *tests, (self.stands_in, _STAND_IN)]):
            status, reason = np.where(holds, verdict[0], status), np.where(holds, verdict[1], reason)
        kept = np.where((status == "ok") | (status == "flagged"), 1.0, np.nan)
        unpaid = np.where(self.is_empty[..., None], np.nan, self.ultimate - self.latest)
        return Reserve(
            _plain(unpaid.sum(axis=-1)),
            _plain(errors[0] * kept),
            unpaid,
            errors[1] * kept[..., None],
            _plain(status),
            _plain(reason),
            None if draws is None else draws * kept[..., None],
        )


def mack(triangle: ArrayLike) -> Reserve:
    """The volume-weighted chain ladder with Mack's (1993) standard error, for cumulative triangles [..., year, age].

    A period with one link ratio takes its variance by Mack's rule from the two before it.
    """
    ladder = _ChainLadder(triangle)
    before, after, ratios = ladder.cells[..., :-1], ladder.cells[..., 1:], ladder.ratios
    used = np.isfinite(after) & (before > 0)
    squares = np.where(used, divide((after - before * ratios[..., None, :]) ** 2, before), 0).sum(axis=YEARS)
    variance = np.where(used.sum(axis=YEARS) > 1, divide(squares, used.sum(axis=YEARS) - 1), np.nan)
    no_scatter = np.isnan(variance).all(axis=-1)
    for period in range(1, variance.shape[-1]):
        last, earlier = variance[..., period - 1], variance[..., max(period - 2, 0)]
        by_rule = np.fmin(divide(last**2, earlier), np.fmin(last, earlier))
        variance[..., period] = np.where(np.isnan(variance[..., period]), by_rule, variance[..., period])
    relative = np.nan_to_num(variance) / ratios**2
    volume = np.where(used, before, 0).sum(axis=YEARS)
    of_ratio = np.nan_to_num(divide(relative, volume))
    ultimate = ladder.ahead * ladder.ultimate[..., None]
    process = (np.abs(ultimate) * (relative / ladder.reached[..., :-1])[..., None, :]).sum(axis=-1)
    by_year = process + (ultimate**2 * of_ratio[..., None, :]).sum(axis=-1)
    total = process.sum(axis=-1) + (ultimate.sum(axis=YEARS) ** 2 * of_ratio).sum(axis=-1)
    negative = (ladder.latest < 0).any(axis=-1)
    return ladder.result((np.sqrt(total), np.sqrt(by_year)), (no_scatter, _NO_SCATTER), (negative, _NEGATIVE))


def odp_bootstrap(triangle: ArrayLike, *, draws: int = 1000, seed: int = 0) -> Reserve:
    """England and Verrall's bootstrap of the same chain ladder, with gamma process error.

    `unpaid` is the chain ladder's. Pearson residuals are scaled for the degrees of freedom, and those that are zero by
    construction are not drawn.
    """
    if draws < 2:
        raise ValueError(f"draws must be at least 2, not {draws}")
    ladder = _ChainLadder(triangle)
    seen, expected = ladder.seen, increments(ladder.fitted)
    has_gap = (~seen & (ladder.age < ladder.latest_age[..., None]) & seen.any(axis=-1, keepdims=True)).any(
        axis=(-2, -1)
    )
    residuals = np.where(seen, divide(increments(ladder.cells) - expected, np.sqrt(np.abs(expected))), np.nan)
    used = np.isfinite(residuals)
    count = used.sum(axis=(-2, -1))
    freedom = count - used.any(axis=-1).sum(axis=-1) - used.any(axis=YEARS).sum(axis=-1) + 1
    freedom = np.where(freedom > 0, freedom, np.nan)
    dispersion = np.nan_to_num(np.nansum(residuals**2, axis=(-2, -1)) / freedom)
    alone = (used.sum(axis=-1, keepdims=True) == 1) | (used.sum(axis=YEARS, keepdims=True) == 1)
    # So scaled, those that are drawn have the dispersion as their mean square.
    scale = np.sqrt((used & ~alone).sum(axis=(-2, -1)) / freedom)
    pool = np.where(alone, np.nan, residuals * scale[..., None, None])

    batch = ladder.is_empty.shape
    flat: list[np.ndarray] = [
        each.reshape(ladder.is_empty.size, *each.shape[len(batch) :])
        for each in (seen, expected, pool, dispersion, ladder.ahead)
    ]
    random, cells = np.random.default_rng(seed), np.asarray(flat[0].any(axis=0))
    picks = random.random((draws, cells.sum()), dtype=np.float32)
    size = max(_CELLS_AT_ONCE // max(picks.size, 1), 1)
    totals, errors = np.empty((len(flat[0]), draws)), np.empty(flat[0].shape[:-1])
    for start in range(0, len(totals), size):
        part = slice(start, start + size)
        unpaid = _simulate(cells, picks, random, *(each[part] for each in flat))
        totals[part], errors[part] = unpaid.sum(axis=-1), unpaid.std(axis=1, ddof=1)
    totals = totals.reshape(*batch, draws)
    return ladder.result(
        (totals.std(axis=-1, ddof=1), errors.reshape(ladder.latest.shape)),
        (has_gap, _GAP),
        (np.isnan(freedom), _NO_SCATTER),
        ((expected < 0).any(axis=(-2, -1)), _NEGATIVE),
        draws=totals,
    )


def _simulate(
    cells: NDArray[np.bool_],
    picks: NDArray[np.float32],
    random: np.random.Generator,
    seen: np.ndarray,
    expected: Floats,
    pool: Floats,
    dispersion: Floats,
    ahead: np.ndarray,
) -> Floats:
    """Unpaid [triangle, draw, year]. Only the `cells` that some triangle has are drawn."""
    triangles, years, ages = seen.shape
    pool = np.sort(pool.reshape(triangles, -1), axis=-1)
    sizes = np.isfinite(pool).sum(axis=-1).astype(np.float32)
    # A pick is below 1, but in single precision its product can round up to the size.
    index = np.minimum(picks * sizes[:, None, None], np.maximum(sizes - 1, 0)[:, None, None]).astype(np.int32)
    index += (np.arange(triangles, dtype=np.int32) * pool.shape[-1])[:, None, None]
    drawn = filled(pool).take(index)
    # The chain ladder needs only sums of increments: each period's two totals, and each year's latest.
    year, age = np.nonzero(cells)
    period, reaches = np.arange(ages - 1), seen[:, year, 1:]
    sums = [reaches & (age[:, None] <= period), reaches & (age[:, None] <= period + 1)]
    sums.append(np.broadcast_to(year[:, None] == np.arange(years), (triangles, len(year), years)))
    adding = np.concatenate(sums, axis=-1) * seen[:, cells, None]
    mean = expected[:, cells]
    added = mean[:, None, :] @ adding + drawn @ (np.sqrt(np.abs(mean))[..., None] * adding)
    before, after, latest = np.split(added, [ages - 1, 2 * (ages - 1)], axis=-1)
    ratios = divide(after, before)
    to_last = np.exp(np.log(np.where(ratios > 0, ratios, 1.0)) @ ahead.swapaxes(-1, -2))
    unpaid, scale = latest * (to_last - 1), dispersion[:, None, None]
    # Gammas of one scale add up to a gamma, so one draw serves all of a year's future cells.
    process = np.sign(unpaid) * random.standard_gamma(filled(divide(np.abs(unpaid), scale))) * scale
    return np.where(scale > 0, process, unpaid)


def _plain(values: np.ndarray) -> Any:
    return values if values.ndim else values.item()
