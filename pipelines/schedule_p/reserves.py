"""The chain ladder's unpaid and its error, for one triangle or many at once.

Triangles are cumulative, shaped [..., accident_year, age], with the oldest year first. None and NaN are blanks, and
zero is a value. Awkward data gives an answer with a flag, or a reason; only a wrong argument raises, as a ValueError.
"""

from schedule_p.methods.reserving.stochastic import Reserve, mack, odp_bootstrap

__all__ = ["Reserve", "mack", "odp_bootstrap"]
