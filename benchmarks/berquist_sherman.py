"""Berquist and Sherman's two restatements on their own two books, here and in chainladder.

python benchmarks/berquist_sherman.py

Needs the `benchmark` extra. Exits 1 if the restated triangles differ.
"""

import sys
import timeit

import chainladder as cl
import numpy as np

from schedule_p.methods.reserving.changed_book import developed, restate_case_reserves, restate_settlement

COLUMNS, TREND = ("Paid", "Incurred", "Reported", "Closed"), 0.15


def ours(paid: np.ndarray, reported: np.ndarray, claims: np.ndarray, closed: np.ndarray) -> dict[str, np.ndarray]:
    settled = restate_settlement(paid, closed, developed(claims))
    return {
        "Incurred": restate_case_reserves(paid, reported, claims - closed, TREND),
        "Paid": settled.paid,
        "Closed": settled.closed,
    }


def main() -> int:
    books = cl.load_sample("berqsherm")
    model = cl.BerquistSherman(*COLUMNS, trend=TREND)
    cells = [books[name].set_backend("numpy").values[:, 0] for name in COLUMNS]
    here, there = ours(*cells), model.fit(books).adjusted_triangle_
    gaps = {name: np.nanmax(np.abs(each / there[name].values[:, 0] - 1)) for name, each in here.items()}
    for name, gap in gaps.items():
        print(f"{name}: restated cells differ by at most {gap:.1e}")
    seconds = [min(timeit.repeat(job, number=1, repeat=5)) for job in (lambda: ours(*cells), lambda: model.fit(books))]
    print(f"chainladder takes {seconds[1] / seconds[0]:.0f} times as long")
    return int(not max(gaps.values()) < 1e-6)


if __name__ == "__main__":
    sys.exit(main())
