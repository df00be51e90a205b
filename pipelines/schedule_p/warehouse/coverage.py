"""Whether a warehouse holds enough insurers for its sums and percentiles to be called an industry's."""

from dataclasses import dataclass

import duckdb

from schedule_p.tables.industries import FEWEST_INSURERS

_COMPANIES = """
select company_code, company_name, combined, coalesce('group ' || group_code, 'company ' || company_code) as insurer
from companies"""


@dataclass(frozen=True)
class Coverage:
    """`companies` gives each code its name, if known. Combined statements are among them, but count as no insurer."""

    companies: dict[str, str | None]
    insurers: int

    @property
    def notice(self) -> str:
        """What to say first of a warehouse that is no industry."""
        if self.is_industry() or not self.companies:
            return ""
        code = next(iter(self.companies))
        whose = (
            f"one company, {self.companies[code] or code}"
            if len(self.companies) == 1
            else f"under {FEWEST_INSURERS} insurers"
        )
        return (
            f"These results rest on {whose}, so they are not the industry's. For a company's reserves against the "
            f"public data, use schedule-p review --company {code}; for its RBC charges, schedule-p capital "
            f"--company {code}."
        )

    def is_industry(self) -> bool:
        return self.insurers >= FEWEST_INSURERS


def read_coverage(db: duckdb.DuckDBPyConnection) -> Coverage:
    """Reads the published table `companies`."""
    companies = db.execute(f"{_COMPANIES} order by company_code").fetchall()
    return Coverage(
        {code: name for code, name, _, _ in companies},
        len({insurer for _, _, combined, insurer in companies if not combined}),
    )
