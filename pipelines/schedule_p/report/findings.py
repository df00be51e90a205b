"""What the checks found in the filings, and which results it bears on."""

from schedule_p.layout.formats import Format
from schedule_p.layout.model import Column, Exhibit
from schedule_p.report import wording
from schedule_p.report.published import FINDINGS_LISTED, Published

_FACTORS, _TAILS, _BOTH = "Factors", "Tails", "Factors, tails"
# A check is named for what should hold, and the reader is told what was found instead.
FAULTS = {
    "backtest_years_have_cases": ("Back-test year with nothing to score", _TAILS),
    "case_reserves_are_not_negative": ("Negative case reserves", _TAILS),
    "catastrophes_match_a_point": ("Catastrophe that matches no data point", _FACTORS),
    "claim_counts_agree": ("Part 5 disagrees with Parts 1 and 3", "Claim counts"),
    "companies_file_is_given": ("No companies file, so no pooling", _FACTORS),
    "companies_file_lists_every_company": ("Company missing from the companies file", _FACTORS),
    "data_points_have_incurred": ("Premium with no incurred on the study's basis", _FACTORS),
    "exclusions_match_a_point": ("Exclusion that matches no data point", _FACTORS),
    "exclusions_reach_both_risks": ("Exclusion that leaves reserve risk alone", _FACTORS),
    "files_are_read_without_remark": ("File passed over, or read with a remark", _BOTH),
    "history_is_not_restated": ("History restated between statements", _BOTH),
    "lines_have_every_part": ("Line without some of Parts 1 to 4", _TAILS),
    "lines_keep_their_meaning": ("Premium doubles or halves across a line", _BOTH),
    "matching_companies_are_pooled": ("Matching loss ratios with no pool declared", _FACTORS),
    "part_1_columns_add_up": ("Part 1 columns do not add up", _FACTORS),
    "part_2_development_adds_up": ("Part 2 development does not add up", _BOTH),
    "parts_2_to_4_agree_with_part_1": ("Parts 2 to 4 disagree with Part 1", _BOTH),
    "pooled_companies_have_a_group": ("Pooled company with no group", _FACTORS),
    "pooling_percentages_add_up": ("Pooling percentages do not add up", _FACTORS),
    "premium_is_not_copied": ("Premium copied from another line", _FACTORS),
    "prior_rows_agree_with_part_1": ("Prior rows disagree with Part 1", _BOTH),
    "sources_share_a_loss_basis": ("Some files lack adjusting and other expense", _FACTORS),
    "statement_years_are_whole": ("Statement year only partly loaded", _BOTH),
    "statement_years_have_no_gap": ("Statement year missing", _BOTH),
    "statements_have_the_same_parts": ("Part missing from some statements", _BOTH),
    "studies_have_data_points": ("Study with no data points", _FACTORS),
    "summary_equals_its_lines": ("Summary differs from its lines", _FACTORS),
    "totals_rows_add_up": ("Totals row does not add up", _FACTORS),
    "triangles_have_no_blanks": ("Blanks inside a triangle, read as missing", _TAILS),
    "units_do_not_jump": ("Thousandfold jump in units", _BOTH),
    "years_are_not_suspect": ("Suspect accident year", _FACTORS),
}
_NOTHING_FOUND = "The checks found nothing to report in these filings."


def _fault(check: str) -> tuple[str, str]:
    return FAULTS.get(check, (f"Failed: {wording.in_words(check).lower()}", _BOTH))


def findings_by_check(data: Published) -> Exhibit:
    rows = []
    for row in data.rows("findings_by_check"):
        fault, bears_on = _fault(row["check_name"])
        _, company, message = row["example"]
        example = f"Company {company}: {message}" if company else message
        rows.append(
            {**row, "fault": fault, "bears_on": bears_on, "example": example, "companies": row["companies"] or None}
        )
    return Exhibit(
        "Findings in the data",
        "data_findings",
        [
            Column("fault", "Finding", Format.PROSE, strong=True),
            Column("severity", "Severity"),
            Column("bears_on", "May affect"),
            Column("findings", "Number", Format.AMOUNT),
            Column("companies", "Companies", Format.AMOUNT),
            Column("lines", "Lines", Format.PROSE),
            Column("example", "Example", Format.PROSE),
        ],
        sorted(rows, key=lambda row: (row["severity"] != "warning", row["bears_on"] == _TAILS)),
        note="Real filings fail such checks. Figures are used as filed: no finding corrects one, and only a suspect "
        "year or the user's own exclusion takes data points out of a factor.",
        missing=_NOTHING_FOUND,
        sheet="Findings",
    )


def findings_listed(data: Published) -> Exhibit:
    is_cut = any(row["findings"] > FINDINGS_LISTED for row in data.rows("findings_by_check"))
    only_some = f"Only the first {FINDINGS_LISTED} of each kind are listed. The table data_findings has them all."
    return Exhibit(
        "Findings one by one",
        "data_findings, companies",
        [
            Column("fault", "Finding"),
            Column("company_code", "Code"),
            Column("company_name", "Company"),
            Column("line", "Line"),
            Column("statement_year", "Statement", Format.YEAR),
            Column("accident_year", "Accident year", Format.YEAR),
            Column("message", "What was found", Format.PROSE),
            Column("source_file", "File"),
        ],
        [{**row, "fault": _fault(row["check_name"])[0]} for row in data.rows("data_findings")],
        note=only_some if is_cut else "",
        missing=_NOTHING_FOUND,
        sheet="Findings listed",
        only="workbook",
    )


def findings_on_factor(data: Published, lob: str) -> str:
    found = [(*_fault(row["check_name"]), row["findings"]) for row in data.rows("findings_by_lob", lob=lob)]
    texts = [f"{fault} ({count:,})" for fault, bears_on, count in found if bears_on != _TAILS]
    return f"Findings in this line that may affect the factor: {'; '.join(texts)}." if texts else ""
