"""Balester and Kirschner's tests of one review against the one before it, on arrays [accident_year]."""

from typing import NamedTuple

import numpy as np

from schedule_p.methods.reserving import reserves
from schedule_p.methods.reserving.reserves import Position
from schedule_p.methods.triangles.link_ratios import Floats, divide


class Sources(NamedTuple):
    """The three parts of a change in ultimate losses."""

    data: Floats
    assumptions: Floats
    judgment: Floats


def expected_directly(earlier: Position, factor_now: Floats) -> Floats:
    """The losses that the earlier pattern expected by now. `factor_now` is that pattern's, at today's age."""
    return earlier.losses * divide(earlier.to_ultimate, factor_now)


def expected_indirectly(earlier: Position, factor_now: Floats, ultimate: Floats) -> Floats:
    """The same, if the earlier reserve emerged as that pattern says."""
    share_then, share_now = divide(1, earlier.to_ultimate), divide(1, factor_now)
    emerged = np.where(share_then == 1, 0, divide(share_now - share_then, 1 - share_then))
    return earlier.losses + (ultimate - earlier.losses) * emerged


def base_method(at: Position, expected_losses: Floats) -> Floats:
    """Bornhuetter-Ferguson, or development where there is no expected loss."""
    return np.where(
        np.isnan(expected_losses), reserves.development(at), reserves.bornhuetter_ferguson(at, expected_losses)
    )


def sources_of_change(earlier: Floats, new_data: Floats, current: Floats, change: Floats) -> Sources:
    """From the base method as it was, with new data only, and as it is now. Judgment is the rest of the change."""
    return Sources(new_data - earlier, current - new_data, change - (current - earlier))
