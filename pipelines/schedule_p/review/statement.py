"""What a company's statement says beside its triangles: Part 1's reserves, the Prior row, surplus and IRIS ratios."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import duckdb
import numpy as np

from schedule_p.lines import SUMMARY
from schedule_p.methods.triangles.link_ratios import Floats, as_floats
from schedule_p.tables.on_demand import tables_on

_WHERE = "where company_code = $1 and statement_year = $2"
_GROSS = "[c13_direct_loss_case, c15_direct_loss_ibnr, c17_direct_dcc_case, c19_direct_dcc_ibnr]"
_CEDED = "[c14_ceded_loss_case, c16_ceded_loss_ibnr, c18_ceded_dcc_case, c20_ceded_dcc_ibnr]"
_PART_1 = f"""
select
    line,
    sum(list_sum({_GROSS})) filter (where row_kind = 'year'),
    sum(list_sum({_CEDED})) filter (where row_kind = 'year'),
    sum(list_sum({_GROSS})) filter (where row_kind = 'prior'),
    sum(list_sum({_CEDED})) filter (where row_kind = 'prior'),
    sum(c21_direct_ao_unpaid) filter (where row_kind <> 'totals'),
    sum(c22_ceded_ao_unpaid) filter (where row_kind <> 'totals'),
    sum(c8_direct_ao_paid - coalesce(c9_ceded_ao_paid, 0)) filter (where row_kind = 'year'),
    coalesce(sum(c24_net_unpaid) filter (where row_kind = 'totals'), sum(c24_net_unpaid))
from part_1 {_WHERE}
group by line
having count(c24_net_unpaid) > 0
order by line"""
_PRIOR = f"select line, part, list_value(*columns('^year_end_')) from prior_rows {_WHERE}"
_DEVELOPMENT = f"select line, one_year_development, two_year_development from statement_development {_WHERE}"


class Reserve(NamedTuple):
    """Direct and assumed, and ceded. Each is NaN where Part 1 does not give it."""

    gross: float
    ceded: float

    @property
    def net(self) -> float:
        return self.gross - float(np.nan_to_num(self.ceded))


@dataclass(frozen=True)
class StatedLine:
    """One line's reserves in Part 1. `unpaid` is column 24, and `adjusting_paid` is net, on the ten accident years.

    `prior_paid` and `prior_case_reserves` are the Prior row's at each of the ten year-ends, from Parts 2 to 4.
    """

    years: Reserve
    prior: Reserve
    adjusting: Reserve
    adjusting_paid: float
    unpaid: float
    prior_paid: Floats
    prior_case_reserves: Floats


@dataclass(frozen=True)
class Statement:
    """`lines` has those whose Part 1 gives column 24. `development` is one-year and two-year.

    It takes in the Prior row if Part 2 `has_prior_row`. `ratios` is the company's row of `reserve_ratios`, or empty.
    """

    lines: dict[str, StatedLine]
    surplus: float | None
    development: dict[str, tuple[float | None, float | None]]
    ratios: dict[str, Any]
    has_prior_row: bool = False

    def unpaid(self, lines: list[str] | None) -> float | None:
        """Column 24 of these lines, or with None of the whole statement."""
        if lines is None:
            lines = [SUMMARY] if SUMMARY in self.lines else list(self.lines)
        given = [self.lines[line].unpaid for line in lines if line in self.lines]
        return sum(given) if given else None


def statement_of(db: duckdb.DuckDBPyConnection, code: str, year: int) -> Statement:
    """A warehouse from before a table existed gives what it has."""
    tables = tables_on(db)

    def rows(table: str, select: str) -> list[Any]:
        return db.execute(select, [code, year]).fetchall() if table in tables else []

    prior = {(line, part): as_floats(amounts) for line, part, amounts in rows("prior_rows", _PRIOR)}
    lines = {}
    for line, *found in rows("part_1", _PART_1):
        *reserves, adjusting_paid, unpaid = as_floats(found).tolist()
        incurred, paid, bulk = (prior.get((line, part), np.full(10, np.nan)) for part in "234")
        years, older, adjusting = (Reserve(*reserves[at : at + 2]) for at in (0, 2, 4))
        lines[line] = StatedLine(years, older, adjusting, adjusting_paid, unpaid, paid, incurred - paid - bulk)
    surplus = next(
        (each for (each,) in rows("statement_figures", f"select surplus from statement_figures {_WHERE}")), None
    )
    development = {line: (one, two) for line, one, two in rows("statement_development", _DEVELOPMENT)}
    ratios: dict[str, Any] = next(
        (each for (each,) in rows("reserve_ratios", f"select r from reserve_ratios as r {_WHERE}")), {}
    )
    has_prior_row = any(part == "2" for _, part in prior)
    return Statement(lines, surplus if surplus and surplus > 0 else None, development, ratios, has_prior_row)
