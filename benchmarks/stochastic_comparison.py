"""Mack's error and 1,000 bootstrap draws on every case of the 1997 reserve back-test, here and in chainladder.

python benchmarks/stochastic_comparison.py

Each side is a whole process. Needs the `benchmark` extra, and Linux or macOS. Exits 1 if Mack's errors differ.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
from processes import measure, show, typical

DRAWS, YEAR = 1000, 1997


def cases() -> np.ndarray:
    from schedule_p.tables.statement_books import READS, statements_of
    from schedule_p.warehouse.public import public_tables

    with public_tables() as tables:
        db = tables.connect(*READS, "reserve_backtest")
        chosen = set(
            db.sql(
                f"select company_code, line from reserve_backtest where is_case and valuation_year = {YEAR}"
            ).fetchall()
        )
        [statement] = statements_of(db, [YEAR])
    return statement.books.triangles["paid"][
        [key in chosen for key in zip(*statement.keys.to_pydict().values(), strict=True)]
    ]


def ours(triangles: np.ndarray) -> list[np.ndarray]:
    from schedule_p import reserves

    return [reserves.mack(triangles).standard_error, reserves.odp_bootstrap(triangles, draws=DRAWS).standard_error]


def chainladder(triangles: np.ndarray) -> list[np.ndarray]:
    import chainladder as cl
    import pandas as pd

    year, age = np.nonzero(np.isfinite(triangles[0]))
    errors = np.full((2, len(triangles)), np.nan)
    for index, cells in enumerate(triangles):
        table = pd.DataFrame({"origin": 1988 + year, "development": 1988 + year + age, "paid": cells[year, age]})
        triangle = cl.Triangle(table, origin="origin", development="development", columns="paid", cumulative=True)
        try:
            developed = cl.Development(sigma_interpolation="mack").fit_transform(triangle)
            errors[0, index] = cl.MackChainladder().fit(developed).total_mack_std_err_.to_numpy().item()
            drawn = cl.BootstrapODPSample(n_sims=DRAWS, random_state=0).fit_transform(triangle)
            errors[1, index] = np.nansum(cl.Chainladder().fit(drawn).ibnr_.values, axis=(1, 2, 3)).std()
        except (ValueError, np.linalg.LinAlgError):
            continue
    return list(errors)


def main() -> int:
    triangles = cases()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        np.save(folder / "triangles.npy", triangles)
        sides = ("ours", "chainladder")
        costs = [typical(side, [measure([sys.executable, Path(__file__).resolve(), side], folder)]) for side in sides]
        here, there = (np.load(folder / f"{side}.npy") for side in sides)
    show(f"chainladder over schedule-p on {len(triangles)} triangles", costs[1].seconds / costs[0].seconds)
    # chainladder reads a zero as a blank, and has its own rules where a period does not move.
    plain = ~(np.diff(triangles, prepend=0) <= 0).any(axis=(1, 2))
    gaps = np.abs(here[:, plain] / there[:, plain] - 1)
    print(f"On the {plain.sum()} whose payments are all positive, Mack's errors differ by at most {gaps[0].max():.1e},")
    print(f"and the bootstrap's by a median of {np.median(gaps[1]):.1%}")
    return int(not gaps[0].max() < 1e-6)


if __name__ == "__main__":
    if sys.argv[1:]:
        np.save(sys.argv[1], {"ours": ours, "chainladder": chainladder}[sys.argv[1]](np.load("triangles.npy")))
    else:
        sys.exit(main())
