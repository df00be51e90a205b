"""The range's built-in constants, measured again on the public data.

python benchmarks/range_constants.py

Run it after a change to the estimate, and copy the fits into methods/reserving/range_fits.py.
"""

import duckdb
import numpy as np

from schedule_p.methods.reserving.range_fits import BUILT_IN_YEAR, fit_range, fit_scale, past_estimates
from schedule_p.methods.reserving.ranges import Scale
from schedule_p.tables.statement_books import READS, statements_of
from schedule_p.warehouse.public import public_tables

# A smaller tail is too near to nothing for its error to be a share of it.
_TAILS = f"""
select 2 * (sqrt(greatest((actual - 1) / (predicted - 1), 0)) - 1) as error from tail_backtest
where method = 'benchmark' and valuation_year = {BUILT_IN_YEAR} and predicted > 1.05"""


def shown(scale: Scale) -> str:
    numbers = scale.constant, scale.scatter_power, scale.spread_power, scale.swing_power
    return f"Scale({', '.join(f'{each:z.2f}' for each in numbers)})"


def print_fits(db: duckdb.DuckDBPyConnection) -> None:
    [statement] = statements_of(db, [BUILT_IN_YEAR])
    for name, past in past_estimates(statement.books, None).items():
        fit = fit_range(past, statement.books.triangles["paid"], None, statement.company, uses_size=False)
        assert fit
        print(f'    "{name}": RangeFit({shown(fit.total)}, {shown(fit.by_year)}, {fit.correlation:.2f}, {fit.books}),')


def main() -> None:
    with public_tables() as tables:
        db = tables.connect(*READS, "tail_backtest")
        print_fits(db)
        errors = np.asarray(db.sql(_TAILS).fetchnumpy()["error"])
    scale = fit_scale(errors, np.zeros((len(errors), 4)), None, uses_size=False)
    print(f"TAIL_SCALE = {scale.constant:.2f}, from {len(errors)} tails")


if __name__ == "__main__":
    main()
