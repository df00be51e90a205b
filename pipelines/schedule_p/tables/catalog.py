"""Every table and check of the product: the files of `sql/`, and the functions of this package."""

from functools import cache

from schedule_p.engine.catalog import gather_catalog
from schedule_p.engine.table import Catalog, Table


@cache
def catalog() -> Catalog:
    return gather_catalog(__package__)


def published_tables() -> list[Table]:
    return [table for table in catalog().values() if table.published]


def checks() -> list[Table]:
    return [table for table in catalog().values() if table.checked_table]
