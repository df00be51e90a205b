"""Every figure of the page and the workbook, against queries of the published tables."""

import re
from collections import Counter, defaultdict

import duckdb
import pytest
from part_1_rows import expected

from schedule_p.report.wording import method_name

BASELINE = "study = 'baseline'"
LATEST = "as_of_year = (select max(as_of_year) from industry_triangles)"
PERIOD = "'Development period, months: ' || age_months || '\N{EN DASH}' || (age_months + 12)"
FACTOR = 'points as "Points", prf as "Factor"'
CHARGE = 'risk_charge as "Risk charge"'


def by_measure(**headings):
    return ", ".join(
        f"max({column}) filter (measure = '{measure}') as \"{measure.title()}: {heading}\""
        for measure in ("paid", "reported")
        for column, heading in headings.items()
    )


def triangle(measure):
    return f"""pivot (from industry_triangles where {LATEST} and measure = '{measure}')
        on 'Age, months: ' || age_months using max(amount) group by line, accident_year"""


def link_ratios(measure):
    return f"""pivot (
            select line, accident_year::varchar as accident_year, age_months, link_ratio
            from industry_link_ratios where {LATEST} and measure = '{measure}'
            union all
            select line, name, age_months, factor from development_factors inner join (values
                ('volume', 'Volume-weighted'), ('volume_5', 'Volume, latest 5'), ('volume_3', 'Volume, latest 3'),
                ('simple', 'Simple'), ('excluding_high_low', 'Excluding high and low')
            ) as names (average, name) using (average) where {LATEST} and measure = '{measure}'
        ) on {PERIOD} using max(link_ratio) group by line, accident_year"""


def across(table, key, **headings):
    cells = ", ".join(
        f'max({table[:3]}) filter ({key} = {value}) as "{heading}"' for heading, value in headings.items()
    )
    return f'select lob as "Line", {cells} from {table} where {BASELINE} group by lob'


# title: sheet, query. A query gives every row, under the exhibit's headings; `lob` or `line` says whose exhibit it is.
BY_LINE = {
    "Filter waterfall": (
        "Waterfall",
        f"""select lob, points_removed as "Points removed", points as "Remaining: Points",
            premium as "Remaining: Premium, $000" from filter_waterfall where {BASELINE}""",
    ),
    "Reserve risk: factor by reserve year": (
        "Reserve risk by reserve year",
        f"""select lob, reserve_year::varchar as "Reserve year", rrf as "Factor",
            mean_runoff_ratio as "Mean runoff ratio" from rrf_by_reserve_year where {BASELINE}""",
    ),
    "Reserve risk: factor by size": (
        "Reserve risk by size",
        f"""select lob, reserve_to as "Reserve up to, $000", rrf as "In the band: Factor",
            rrf_from_here_up as "From here up: Factor" from rrf_by_size where {BASELINE}""",
    ),
    "Indicated redundancy": (
        "Indicated redundancy",
        """select line, indicated_redundancy as "Redundancy: Indicated",
            later_redundancy as "Redundancy: As it turned out" from reserve_indications""",
    ),
    "Factor by accident year": (
        "By accident year",
        f"""select lob, accident_year, {FACTOR}, difference as "Against all years", mean_loss_ratio as "Mean loss ratio"
            from prf_by_accident_year where {BASELINE}""",
    ),
    "Factor by size": (
        "By size",
        f"""select lob, band as "Band", premium_to as "Premium up to, $000", points as "In the band: Points",
            prf as "In the band: Factor", risk_charge as "In the band: Risk charge",
            prf_from_here_up as "From here up: Factor" from prf_by_size where {BASELINE}""",
    ),
    "Factor by maturity": (
        "By maturity",
        f'select lob, maturity as "Maturity, years", {FACTOR}, {CHARGE} from prf_by_maturity where {BASELINE}',
    ),
    "Factor by choice of filters": (
        "By filter",
        f"""select lob, pooling as "Applied: Pooling", drop_minor_lines as "Applied: Minor line",
            drop_small as "Applied: Size", {FACTOR}, {CHARGE} from prf_filter_sensitivity where {BASELINE}""",
    ),
    "Swing of the current method": (
        "Current method",
        f'select lob, statement_year as "Statement", {FACTOR}, change as "Change" from prf_current_method',
    ),
    "Back-test of the factor": (
        "Factor back-test",
        f"""select lob, accident_year, max(tested_points) as "Points",
            max(prf) filter (method = 'study') as "This study: Factor",
            max(exceeded_share) filter (method = 'study') as "This study: Exceeded",
            max(prf) filter (method = 'current') as "Current method: Factor",
            max(exceeded_share) filter (method = 'current') as "Current method: Exceeded"
        from (
            select * replace (accident_year::varchar as accident_year) from prf_backtest
            union all by name
            select *, first_accident_year || '\N{EN DASH}' || last_accident_year as accident_year
            from prf_backtest_summary
        ) where {BASELINE} group by all""",
    ),
    "Industry paid triangle": ("Paid triangles", triangle("paid")),
    "Industry reported triangle": ("Reported triangles", triangle("reported")),
    "Industry paid link ratios": ("Paid link ratios", link_ratios("paid")),
    "Industry reported link ratios": ("Reported link ratios", link_ratios("reported")),
    "Tail methods side by side": (
        "Tail methods",
        f"""select line, method, {by_measure(tail="Tail", r_squared="R²")} from (
            from tail_factors union all by name
            select *, 'Benchmark' as method from benchmark_tails where age_months = 120
        ) where {LATEST} group by all""",
    ),
    "Benchmark from each age": (
        "Benchmark by age",
        f"""select line, age_months as "From age, months",
            {by_measure(tail="To ultimate", tail_low="Low", tail_high="High")}
        from benchmark_tails where {LATEST} group by all""",
    ),
    "Back-test of the tail methods": (
        "Tail back-test",
        """select if(line = 'ALL', 'All lines', line) as line, method,
            max(score) filter (valuation_year = 1997) as "Valued at 1997: Score",
            max(score) filter (valuation_year = 2007) as "Valued at 2007: Score",
            max(median_log_error) filter (valuation_year = 2007) as "Valued at 2007: Bias"
        from tail_backtest_summary group by all""",
    ),
    "Reserve development by calendar year": (
        "Calendar years",
        """select line, calendar_year as "Year", premium as "Premium, $000",
            prior_development as "Prior years' development: $000",
            prior_development_ratio as "Prior years' development: Of premium",
            initial_loss_ratio as "Loss ratio: As first carried", calendar_loss_ratio as "Loss ratio: Calendar year"
        from calendar_year_results""",
    ),
    "Reserve development by accident year": (
        "Reserve development",
        f"""from (pivot reserve_development on {PERIOD} using max(change_to_initial) group by line, accident_year)
        inner join (
            select line, accident_year, sum(change_to_initial) as "To date" from reserve_development group by all
        ) using (line, accident_year)""",
    ),
    "Hindsight ratios": (
        "Hindsight",
        """pivot hindsight_ratios on method in (
            'carried' as "Carried", 'paid_development' as "Development: Paid",
            'reported_development' as "Development: Reported", 'expected_loss_ratio' as "Expected loss ratio",
            'paid_bornhuetter_ferguson' as "Bornhuetter-Ferguson: Paid",
            'reported_bornhuetter_ferguson' as "Bornhuetter-Ferguson: Reported", 'selected' as "Selected"
        ) using max(hindsight_ratio) group by line, accident_year""",
    ),
}
OVERALL = {
    "Premium risk factors": (
        "Factors",
        f"""select lob as "Line", {FACTOR}, {CHARGE}, prf_low as "90% interval: Low", prf_high as "90% interval: High",
            report_6_prf as "Published factors: Report 6", naic_2010_prf as "Published factors: NAIC 2010",
            naic_2025_prf as "Published factors: NAIC 2025"
        from premium_risk_factors inner join (select lob, columns('^(report_6|naic).*prf') from published_factors)
        using (lob) where {BASELINE}""",
    ),
    "Underwriting risk": (
        "Underwriting risk",
        """select lob as "Line", max(factor) filter (risk = 'reserve') as "Reserve risk: Factor",
            max(charge) filter (risk = 'premium') as "Premium risk: Charge",
            max(naic_charge) filter (risk = 'reserve' and on_naic_basis) as "Reserve risk: NAIC charge"
        from factor_charges group by lob""",
    ),
    "Impact on reserve risk charges": (
        "Impact, reserve risk",
        """select study_charge as "Charge, $000: Study", change as "Change"
        from charge_impact where risk = 'reserve'""",
    ),
    "Verdicts on the factors": (
        "Verdicts on the factors",
        """select exceeded_share as "This study: Exceeded", share_low as "This study: Low"
        from backtest_verdicts where method = 'study'""",
    ),
    "Diversification": (
        "Diversification",
        'select credit as "In the data: Credit", formula_credit as "In the formula" from diversification',
    ),
    "Benchmark tails": (
        "Tails",
        f"""select line as "Line", {by_measure(tail="Tail", tail_low="Low", tail_high="High")}
        from benchmark_tails where {LATEST} and age_months = 120 group by all""",
    ),
    "Findings in the data": (
        "Findings",
        'select count(*) as "Number", any_value(severity) as "Severity" from data_findings group by check_name',
    ),
    "Factor by subset of years": (
        "Stability",
        across("prf_stability", "subset", **{"Odd years": "'odd'", "…2001, 2005…": "'mod_4_1'"}),
    ),
    "Factor by approach to size": (
        "Size approaches",
        across("prf_size_approaches", "approach", **{"Median size: Factor": "'median'"}),
    ),
    "Factor by years in the line": (
        "By years in line",
        across("prf_by_years_in_line", "years_in_line", **{"20+ years: Factor": "'20+'"}),
    ),
    "Survivorship": (
        "Survivorship",
        across("prf_survivorship", "survivors_only", **{"With those that stopped filing: Factor": "false"}),
    ),
    "Other percentiles": (
        "Percentiles",
        across("prf_by_percentile", "percentile", **{"95th percentile: Factor": "0.95"}),
    ),
    "Reserve risk: other percentiles": (
        "Reserve risk percentiles",
        across("rrf_by_percentile", "percentile", **{"95th percentile: Factor": "0.95"}),
    ),
    "Reserve risk: factor by filters applied": (
        "Reserve risk filters",
        across("rrf_filter_sensitivity", "(pooling, drop_minor_lines, drop_small)", Size="(false, false, true)"),
    ),
    "Percentiles within years and companies": (
        "Within years and companies",
        across("prf_within", '"within"', **{"Within each company or pool: Mean": "'entity'"}),
    ),
    "Studies compared": (
        "Studies compared",
        f'select lob as "Line", study as "Study", {FACTOR}, {CHARGE} from premium_risk_factors',
    ),
    "Source files": ("Sources", 'select path as "File", row_count as "Rows", sha256 as "SHA-256" from source_files'),
}
CASES = [
    *(("public", title) for title in BY_LINE | OVERALL if title != "Studies compared"),
    *(("awkward", title) for title in ("Premium risk factors", "Studies compared", "Survivorship", "Source files")),
    *(("all_lines", title) for title in ("Premium risk factors", "Industry paid triangle", "Filter waterfall")),
]


def published(warehouse, query):
    """The rows of each subject."""
    subjects = defaultdict(list)
    with duckdb.connect(str((warehouse / "schedule_p.duckdb").resolve()), read_only=True) as db:
        names = [column[0] for column in db.execute(query).description]
        for values in db.fetchall():
            row = dict(zip(names, values, strict=True))
            if "accident_year" in row:
                row["Accident year"] = str(row.pop("accident_year"))
            if "method" in row:
                row["Method"] = method_name(row.pop("method"))
            subjects[row.pop("lob", None) or row.pop("line", None)].append(row)
    return subjects


def reads_as(text, value):
    """The text is the value, rounded to the digits shown."""
    if value is None:
        return text in (None, "\N{EN DASH}")
    if isinstance(value, str | bool):
        return text == {True: "Yes", False: "No"}.get(value, value)
    if not (number := re.fullmatch(r"([+\N{MINUS SIGN}]?[\d,]+\.?(\d*))(%?)", text or "")):
        return False
    shown = float(number[1].replace(",", "").replace("\N{MINUS SIGN}", "-"))
    return abs(shown - value * (100 if number[3] else 1)) <= 0.5 * 10 ** -len(number[2]) + 1e-9


def holds(cell, value):
    """The cell is the value, unrounded. A blank may hold the letter of its reason."""
    if value is None:
        return cell is None or (isinstance(cell, str) and len(cell) == 1)
    if isinstance(value, str | bool):
        return str(cell) == {True: "Yes", False: "No"}.get(value, value)
    return isinstance(cell, int | float) and abs(cell - value) <= 1e-13 * max(abs(value), 1)


def assert_same_rows(shown, rows, same):
    left = list(shown)
    for row in rows:
        match = next((one for one in left if all(same(one.get(key), value) for key, value in row.items())), None)
        assert match is not None, f"{row} is not among {left}"
        left.remove(match)
    assert not left


@pytest.mark.parametrize(("name", "title"), CASES)
def test_exhibit_equals_its_table(request, page_of, book_of, name, title):
    warehouse = request.getfixturevalue(f"{name}_warehouse")
    sheet, query = (BY_LINE | OVERALL)[title]
    subjects = published(warehouse, query)
    assert subjects
    on_sheet = book_of(warehouse).rows(sheet)
    assert len(on_sheet) == sum(map(len, subjects.values()))
    for subject, rows in subjects.items():
        exhibit = page_of(warehouse).exhibit(title, subject)
        assert_same_rows(exhibit.rows, rows, reads_as)
        assert_same_rows([row for row in on_sheet if subject is None or row["Line"] == subject], rows, holds)
        named = re.findall(r"\w+", exhibit.element.findtext(".//code"))
        assert re.search(rf"\b{named[0]}\b", query)


def test_factors_match_the_separate_implementation_to_three_decimals(public_warehouse, page_of):
    shown = {row["Line"]: row["Factor"] for row in page_of(public_warehouse).exhibit("Premium risk factors").rows}
    assert shown == {row["lob"]: f"{float(row['prf']):.3f}" for row in expected("public-premium-risk-factors")}


def test_waterfall_names_each_step(public_warehouse, page_of):
    removed = Counter()
    for exhibit in page_of(public_warehouse).exhibits:
        for row in exhibit.rows if exhibit.title == "Filter waterfall" else ():
            removed[row["Step"].lower().replace(" ", "_")] += int(row["Points removed"].replace(",", ""))
    assert +removed == {
        row["excluded_by"]: int(row["points"]) for row in expected("public-exclusions") if row["excluded_by"]
    }


def drawn(exhibit, style, axis):
    """The values at which a chart's dots stand, read off its own axis as a person would."""
    svg = exhibit.element.findall(".//svg")[-1]
    ticks = [
        (
            float(tick.find("line").get(f"{axis}1")),
            float(tick.findtext("text").replace("\N{MINUS SIGN}", "-").strip("%")),
        )
        for tick in svg.findall(".//g[@class='grid']/g")
    ]
    (start, low), (end, high) = ticks[0], ticks[-1]
    dots = svg.findall(f".//g[@class='dots {style}']/circle")
    return [low + (float(dot.get(f"c{axis}")) - start) / (end - start) * (high - low) for dot in dots]


@pytest.mark.parametrize(
    ("title", "subject", "style", "axis", "heading"),
    [
        ("Premium risk factors", None, "blue", "x", "Factor"),
        ("Premium risk factors", None, "black", "x", "Published factors: NAIC 2025"),
        ("Factor by accident year", "D", "blue", "y", "Factor"),
        ("Hindsight ratios", "D", "blue", "y", "Carried"),
        ("Reserve development by calendar year", "B", "grey", "y", "Loss ratio: As first carried"),
        ("Reserve development by accident year", "D", "black", "y", "Development period, months: 12\N{EN DASH}24"),
    ],
)
def test_chart_draws_its_table(public_warehouse, page_of, title, subject, style, axis, heading):
    exhibit = page_of(public_warehouse).exhibit(title, subject)
    values = [float(row[heading].replace("\N{MINUS SIGN}", "-").strip("%")) for row in exhibit.rows]
    found = drawn(exhibit, style, axis)
    if (title, style) == ("Premium risk factors", "blue"):
        # The fourth line's factor is fragile, so its dot is hollow.
        found[3:3] = drawn(exhibit, "blue hollow", axis)
    assert found == pytest.approx(values, abs=0.01 * (max(values) - min(values)))
