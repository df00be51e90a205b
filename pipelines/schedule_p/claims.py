"""Methods that need single claims, and two checks that need only triangles or premium.

Amounts by claim are cumulative and shaped [claim, age]: 0 before a claim is reported, and blank at the ages that its
accident year has not reached. None and NaN are blanks. A figure that the data cannot give is NaN; only a wrong
argument raises, as a ValueError.
"""

from schedule_p.methods.claims.ibnr import premium_share_ibnr, split_ibnr
from schedule_p.methods.claims.lifetime import lifetime_claims
from schedule_p.methods.claims.limits import excess_development, excess_factor, limited_triangle, limited_ultimates
from schedule_p.methods.claims.mortgage import mortgage_unpaid
from schedule_p.methods.claims.open_claims import case_reserve_factor, open_claim_unpaid
from schedule_p.methods.claims.power import correlation_power, effect_tests
from schedule_p.methods.claims.sizes import stem_and_leaf

__all__ = [
    "case_reserve_factor",
    "correlation_power",
    "effect_tests",
    "excess_development",
    "excess_factor",
    "lifetime_claims",
    "limited_triangle",
    "limited_ultimates",
    "mortgage_unpaid",
    "open_claim_unpaid",
    "premium_share_ibnr",
    "split_ibnr",
    "stem_and_leaf",
]
