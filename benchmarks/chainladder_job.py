"""One side of chainladder_comparison.py, run as a process of its own. Each side imports only what it needs.

Usage: python benchmarks/chainladder_job.py ours|chainladder TABLE.parquet RESULT.npz
"""

import sys

import numpy as np

VALUATION_YEARS = (1997, 2007)
KEYS = ["company_code", "line_of_business"]
MEASURES = ["cum_paid_loss", "incurred_loss"]
COLUMNS = [*KEYS, "accident_year", "statement_year", *MEASURES]
# chainladder's default: 100 years past the triangle's last age.
HORIZON_MONTHS = 120 + 1200


def read_triangles(path: str) -> dict[int, tuple[np.ndarray, np.ndarray]]:
    """For each valuation year, the names of the triangles and their cells [triangle, measure, accident_year, age]."""
    import polars as pl

    table, found = pl.read_parquet(path, columns=COLUMNS), {}
    for year in VALUATION_YEARS:
        rows = table.filter(pl.col("accident_year") > year - 10, pl.col("statement_year") <= year)
        names = rows.select(pl.concat_str(KEYS, separator=" ")).to_series()
        triangle, accident_year = names.rank("dense").to_numpy() - 1, rows["accident_year"].to_numpy()
        cells = np.full((triangle.max() + 1, len(MEASURES), 10, 10), np.nan)
        age = rows["statement_year"].to_numpy() - accident_year
        cells[triangle, :, accident_year - year + 9, age] = rows[MEASURES].to_numpy()
        found[year] = np.array(names.unique().sort().to_list()), cells
    return found


def ours(path: str) -> dict[str, np.ndarray]:
    from schedule_p import tails

    results = {}
    for year, (names, cells) in read_triangles(path).items():
        ratios = tails.average_link_ratios(cells)
        results |= {f"{year} names": names, f"{year} link_ratios": ratios}
        for curve in (tails.exponential, tails.inverse_power):
            results[f"{year} {curve.__name__}"] = curve(ratios, horizon_months=HORIZON_MONTHS).filled()
    return results


def chainladder(path: str) -> dict[str, np.ndarray]:
    import chainladder as cl
    import pandas as pd

    table, results = pd.read_parquet(path, columns=COLUMNS), {}
    for year in VALUATION_YEARS:
        rows = table[(table["accident_year"] > year - 10) & (table["statement_year"] <= year)]
        triangles = cl.Triangle(
            rows, origin="accident_year", development="statement_year", index=KEYS, columns=MEASURES, cumulative=True
        )
        developed = cl.Development(average="volume").fit_transform(triangles)
        names = np.array([" ".join(key) for key in triangles.index.to_numpy()])
        order = names.argsort()
        ratios = developed.ldf_.set_backend("numpy").values[order, :, 0]
        results |= {f"{year} names": names[order], f"{year} link_ratios": ratios}
        for curve in ("exponential", "inverse_power"):
            results[f"{year} {curve}"] = cl.TailCurve(curve=curve).fit(developed).tail_.to_numpy()[order]
    return results


if __name__ == "__main__":
    side, table_path, result_path = sys.argv[1:]
    np.savez(result_path, allow_pickle=False, **{"ours": ours, "chainladder": chainladder}[side](table_path))
