"""Policy records, for Pearl and Smith's factors: each account's exposure and ultimate losses by year."""

from pathlib import Path

import numpy as np
import polars as pl

from schedule_p.methods.reserving.on_level import mix_factors
from schedule_p.readers.capital.table import read_table

_YES, _NO = ("yes", "y", "true", "1"), ("no", "n", "false", "0")


def read_mix_factors(path: Path, trend: float) -> dict[int, float]:
    """By year. Rows of one account and year are added up. `written` is no for a history with another insurer."""
    table = read_table(path, ("account", "year", "exposure", "losses"), ("written",))
    text = {field: table.grid.cells[column] for field, column in table.columns.items()}
    rows = table.numbers({"exposure": None, "losses": None}).with_columns(table.years("year"))
    table.raise_problems()
    written = (
        text["written"].str.to_lowercase().fill_null("yes") if "written" in text else pl.Series(["yes"] * len(rows))
    )
    table.refuse(text["account"].is_null(), "account", "is blank")
    table.refuse(rows["exposure"].fill_null(0) <= 0, "exposure", "{} is not an exposure above 0")
    table.refuse(rows["losses"].is_null(), "losses", "has no amount; write 0 for none")
    table.refuse(~written.is_in([*_YES, *_NO]), "written", "{} is not yes or no")
    table.raise_problems()
    account, year = text["account"].rank("dense").to_numpy() - 1, rows["year"].to_numpy()
    cells = np.zeros((3, account.max() + 1, np.ptp(year) + 1))
    values = np.stack([rows["exposure"].to_numpy(), rows["losses"].to_numpy(), written.is_in(_YES).to_numpy()])
    np.add.at(cells, (np.arange(3)[:, None], account, year - year.min()), values)
    return dict(enumerate(mix_factors(cells[0], cells[1], cells[2] > 0, trend=trend).tolist(), int(year.min())))
