"""Find a company in a published warehouse."""

import re

import duckdb

from schedule_p.errors import InputError, Problem

NO_SUCH_COMPANY = 'no such company in the warehouse; list them with schedule-p sql "from companies"'


def find_company(db: duckdb.DuckDBPyConnection, given: str) -> str | None:
    """The code of the company with this code or name. Raises InputError if several share the name."""
    bare = re.sub(r"^0+(?=\d+$)", "", given.strip())
    named = "select company_code from companies where company_code = $1 or lower(company_name) = lower($1)"
    codes = sorted(code for (code,) in db.execute(named, [bare]).fetchall())
    if bare in codes:
        return bare
    if len(codes) > 1:
        raise InputError(Problem(given, f"is the name of several companies; give a code: {', '.join(codes)}"))
    return codes[0] if codes else None
