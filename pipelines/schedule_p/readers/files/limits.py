"""How much input is accepted. One industry year is about 430,000 rows and 32 MB of CSV."""

MIB = 2**20
GIB = 2**30

MOST_FILE_BYTES = 8 * GIB
# Counted over all the members of one archive, at any depth.
MOST_EXPANDED_BYTES = 8 * GIB
# Filings shrink 5 to 50 times. Small archives are exempt, since a page of zeros shrinks far more.
MOST_EXPANSION = 200
EXPANSION_COUNTS_FROM = 64 * MIB
MOST_MEMBERS = 100_000
MOST_NESTING = 3
# A sheet is read whole, as a rectangle, where text and Parquet are read in pieces.
MOST_WORKBOOK_BYTES = 2 * GIB
MOST_SHEET_CELLS = 50_000_000
MOST_COLUMNS = 1_000
# A large insurer's whole statement, with its investment schedules, has a few thousand pages.
MOST_PDF_BYTES = 200 * MIB
MOST_PDF_PAGES = 5_000
MOST_PAGE_CHARACTERS = 500_000
MOST_PROBLEMS = 100


def too_large(what: str, limit: int) -> str:
    return f"{what} is over the limit of {limit // GIB} GiB; split it, for example by statement year"
