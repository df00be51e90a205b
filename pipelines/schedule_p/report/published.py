"""What the report reads from a published database: one query a table, for all lines at once."""

import json
import re
from collections import defaultdict
from functools import cached_property
from pathlib import Path
from typing import Any

from schedule_p.engine.quoting import literal
from schedule_p.layout.model import Row
from schedule_p.report.conclusions import conclusions_of
from schedule_p.settings.public import RELABELLED
from schedule_p.warehouse.connection import open_read_only
from schedule_p.warehouse.coverage import read_coverage
from schedule_p.warehouse.subjects import absent_tables

FINDINGS_LISTED = 100
GROUPS_SHOWN = 12

_OF_BASELINE = {
    "filter_waterfall": "step",
    "prf_backtest": "accident_year",
    "prf_backtest_summary": "method",
    "prf_by_accident_year": "accident_year",
    "prf_by_maturity": "maturity",
    "prf_by_percentile": "percentile",
    "prf_by_size": "band",
    "prf_by_years_in_line": "years_in_line",
    "prf_filter_sensitivity": "pooling, drop_minor_lines, drop_small",
    "prf_size_approaches": "approach",
    "prf_stability": "subset",
    "prf_survivorship": "survivors_only",
    "prf_within": "2, 3",
    "years_to_maturity": "lob",
    "factor_backtest_summary": "risk, split_by, segment",
    "equal_protection": "risk",
    "capital_by_year": "as_of_year",
    "fitted_coefficients": "as_of_year",
}
_BASELINE = "where study = 'baseline'"
_LATEST = "as_of_year = (select max(as_of_year) from industry_triangles)"
_SHOWN = f"{_LATEST} and measure in ('paid', 'reported')"
_QUERIES = {
    **{table: f"from {table} where study = 'baseline' order by {order}" for table, order in _OF_BASELINE.items()},
    "premium_risk_factors": "from premium_risk_factors order by study <> 'baseline', study, lob",
    # Under the names of their premium twins, so that one exhibit serves both risks.
    "reserve_risk_factors": f"select *, rrf as prf from reserve_risk_factors {_BASELINE}",
    "reserve_filter_waterfall": f"select *, reserve as premium from reserve_filter_waterfall {_BASELINE} order by step",
    "rrf_by_reserve_year": f"""select *, reserve_year as accident_year, rrf as prf, mean_runoff_ratio as mean_loss_ratio
        from rrf_by_reserve_year {_BASELINE} order by reserve_year""",
    "rrf_by_size": f"""select *, reserve_to as premium_to, rrf as prf, rrf_from_here_up as prf_from_here_up,
        mean_runoff_ratio as mean_loss_ratio from rrf_by_size {_BASELINE} order by band""",
    "rrf_by_maturity": f"select *, rrf as prf from rrf_by_maturity {_BASELINE} order by maturity",
    "rrf_current_method": "select *, rrf as prf from rrf_current_method order by statement_year",
    "rrf_backtest": (
        f"select *, reserve_year as accident_year, rrf as prf from rrf_backtest {_BASELINE} order by reserve_year"
    ),
    "rrf_backtest_summary": f"""select *, first_reserve_year as first_accident_year,
        last_reserve_year as last_accident_year from rrf_backtest_summary {_BASELINE} order by method""",
    **{
        table: f"select *, rrf as prf from {table} {_BASELINE}"
        for table in ("rrf_by_percentile", "rrf_by_years_in_line", "rrf_stability")
    },
    "rrf_filter_sensitivity": f"""select *, rrf as prf, concat_ws(', ',
        if(pooling, 'pooling', null), if(drop_minor_lines, 'minor', null), if(drop_small, 'size', null)) as applied
        from rrf_filter_sensitivity {_BASELINE}""",
    "backtest_verdicts": f"from backtest_verdicts {_BASELINE} order by risk, lob <> 'all', lob, method desc",
    "factors_by_attribute": f"""select *, factor as prf from factors_by_attribute {_BASELINE}
        qualify count(distinct value) over (partition by attribute) <= {GROUPS_SHOWN}
        order by attribute, risk, lob, value""",
    "factor_charges": f"from factor_charges {_BASELINE}",
    "naic_factors": "from naic_factors order by year",
    "investment_adjustments": """from investment_adjustments
        qualify as_of_year = max(as_of_year) over (partition by lob) order by lob, pattern""",
    "charge_impact": f"from charge_impact {_BASELINE} order by risk, breakdown desc, band",
    "diversification": (
        f"select *, all_lines_factor as prf from diversification {_BASELINE} order by risk, lines_written"
    ),
    "reserve_indications": "from reserve_indications order by line, statement_year",
    "reserve_backtest_summary": "from reserve_backtest_summary where line = 'ALL' order by valuation_year, miss",
    "reserve_backtest_by_size": """from reserve_backtest_by_size
        where valuations = 'ALL' and line = 'ALL' and method = 'recommended' order by least_unpaid""",
    "reserve_range_scores": "from reserve_range_scores where valuations = 'ALL' order by age_months",
    "prf_current_method": "from prf_current_method order by statement_year",
    "prf_current_method_swing": "from prf_current_method_swing",
    "published_factors": "from published_factors order by lob",
    "schedule_lines": "from schedule_lines order by line",
    "suspect_years": """from suspect_years
        qualify as_of_year = max(as_of_year) over (partition by line, accident_year) order by line, accident_year""",
    "industry_triangles": f"""select as_of_year, line, measure, accident_year, age_months, amount
        from industry_triangles where {_SHOWN}""",
    "industry_link_ratios": f"""select line, measure, accident_year, age_months, link_ratio
        from industry_link_ratios where {_SHOWN}""",
    "development_factors": f"from development_factors where {_SHOWN}",
    "tail_factors": f"from tail_factors where {_LATEST}",
    "benchmark_tails": f"from benchmark_tails where {_LATEST} order by age_months",
    "tail_backtest_summary": "from tail_backtest_summary order by valuation_year, method",
    "reserve_development": "from reserve_development order by age_months",
    "calendar_year_results": "from calendar_year_results order by calendar_year",
    "hindsight_ratios": "from hindsight_ratios order by accident_year, method",
    "findings_by_check": """select check_name, severity, count(*) as findings,
            count(distinct company_code) as companies, string_agg(distinct line, ', ' order by line) as lines,
            min((company_code is not null, company_code, message)) as example
        from data_findings group by all order by severity desc, check_name""",
    "findings_by_lob": """select lob, check_name, count(*) as findings
        from data_findings inner join schedule_lines using (line)
        where severity = 'warning' group by all order by all""",
    "data_findings": f"""select data_findings.*, company_name
        from data_findings left join companies using (company_code)
        qualify row_number() over (
            partition by check_name order by company_code, line, statement_year, accident_year, message
        ) <= {FINDINGS_LISTED}
        order by severity desc, check_name, company_code, line, statement_year, accident_year, message""",
    "relabelled": f"select source_file from data_findings where contains(message, {literal(RELABELLED)})",
    "companies": """select count(*) as companies, min(first_statement_year) as first, max(last_statement_year) as last
        from companies where not combined""",
    "accident_years": "select min(accident_year) as first, max(accident_year) as last from statement_amounts",
    "studies": "from studies order by study <> 'baseline', study",
    "study_lobs": "from study_lobs order by study <> 'baseline', study, lob",
    "study_exclusions": "from study_exclusions order by all",
    "pools": "from pools order by study <> 'baseline', study, entity, company_code",
    "source_files": "from source_files order by path",
    "runs": "from runs order by run_id desc limit 1",
}


class Published:
    def __init__(self, database: Path) -> None:
        self._rows: dict[str, list[dict[str, Any]]] = {}
        self._indexes: dict[tuple[str, ...], dict[tuple[Any, ...], list[Row]]] = {}
        with open_read_only(database) as db:
            # The tables read are small, and a second thread costs more than it saves.
            db.execute("set threads = 1")
            self.coverage = read_coverage(db)
            self.subjects = db.sql(_QUERIES["runs"]).to_arrow_table().to_pylist()[0].get("subjects")
            self._absent = absent_tables(self.subjects) if self.subjects else set()
            self.conclusions = conclusions_of(db, "baseline", self._absent, is_industry=self.coverage.is_industry())
            for name, query in _QUERIES.items():
                if self.lacks_a_table_of(query):
                    self._rows[name] = []
                    continue
                columns = [column[0] for column in db.execute(query).description]
                self._rows[name] = rows = [dict(zip(columns, row, strict=True)) for row in db.fetchall()]
                # With no points at all there is no factor to warn about.
                for row in rows if "few_points" in columns else ():
                    row["few_points"] = row["few_points"] and row["prf"] is not None

    def lacks_a_table_of(self, text: str) -> bool:
        """Whether a query, or an exhibit's source, names a table that `run --subjects` left out."""
        return not self._absent.isdisjoint(re.findall(r"\w+", text))

    def rows(self, name: str, **where: Any) -> list[Row]:
        index = name, *where
        if index not in self._indexes:
            self._indexes[index] = defaultdict(list)
            for row in self._rows[name]:
                self._indexes[index][tuple(row[key] for key in where)].append(row)
        return self._indexes[index].get(tuple(where.values()), [])

    def row(self, name: str, **where: Any) -> Row:
        """The last row that matches, or an empty one."""
        return (self.rows(name, **where) or [{}])[-1]

    def factor(self, lob: str) -> Row:
        return self.row("premium_risk_factors", study="baseline", lob=lob)

    def reserve_factor(self, lob: str) -> Row:
        is_split = any(row["split"] for row in self.conclusions.factors if row["lob"] == lob)
        return (factor := self.row("reserve_risk_factors", lob=lob)) and {**factor, "split": is_split}

    def lob_heading(self, lob: str) -> dict[str, str]:
        return _heading(lob, self.row("published_factors", lob=lob)["name"])

    def line_heading(self, line: str) -> dict[str, str]:
        known = self.row("schedule_lines", line=line)
        return _heading(line, known["line_name"]) if known["lob"] else _heading("All", "Schedule P Summary")

    def lines_of(self, lob: str | None) -> list[str]:
        """The lines that have a triangle. The Summary belongs to no lob."""
        lines = (row["line"] for row in self.rows("schedule_lines", lob=lob))
        return [
            line
            for line in lines
            if self.rows("industry_triangles", line=line) or self.rows("reserve_development", line=line)
        ]

    @cached_property
    def lobs(self) -> list[str]:
        every = (row["lob"] for row in self.rows("published_factors"))
        return [lob for lob in every if self.rows("premium_risk_factors", lob=lob) or self.lines_of(lob)]

    @cached_property
    def lines(self) -> list[str]:
        return [line for lob in (*self.lobs, None) for line in self.lines_of(lob)]

    @property
    def baseline(self) -> Row:
        return self.row("studies", study="baseline")

    @property
    def as_of_year(self) -> int | None:
        """Of the triangles and tails, which do not follow a study's as-of year."""
        return self.row("industry_triangles").get("as_of_year")

    @cached_property
    def settings(self) -> dict[str, Any]:
        return json.loads(self.row("runs")["settings"])

    @property
    def has_cas_data(self) -> bool:
        return bool(self.rows("source_files", layout="cas"))

    @property
    def has_own_statements(self) -> bool:
        return any(row["layout"] not in ("cas", "companies", "text") for row in self.rows("source_files"))


def _heading(code: str, name: str) -> dict[str, str]:
    return {"code": code, "name": name, "title": f"{code}: {name}"}
