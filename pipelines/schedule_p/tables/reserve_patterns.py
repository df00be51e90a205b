"""What the recommended estimate takes from the industry: its patterns."""

import duckdb
import numpy as np
import pyarrow as pa

from schedule_p.engine.catalog import computed
from schedule_p.methods.reserving.benchmarks import Peers
from schedule_p.settings import Settings
from schedule_p.tables.statement_books import READS, statements_of

_PATTERNS = pa.schema(
    {"as_of_year": pa.int32(), "line": pa.string(), "measure": pa.string(), "age_months": pa.int32()}
    | {"link_ratio": pa.float64()}
)


@computed(subject="reserves", grain=tuple(_PATTERNS.names[:4]), reads=READS, by_statement_year=True)
def reserve_patterns(db: duckdb.DuckDBPyConnection, settings: Settings) -> pa.Table:
    """The link ratios of a typical company, from one statement year. Large companies are scaled down, so these differ
    from the industry totals in `development_factors`. A review weighs a file against them. A company that is among
    them is weighed against the others."""
    rows = []
    for statement in statements_of(db):
        peers = Peers(statement.books, statement.line, leave_out=False)
        rows += [
            (statement.year, str(peers.lines[line]), measure.value, 12 * (age + 1), float(ratios[line, age]))
            for measure, ratios in peers.link_ratios().items()
            for line, age in np.argwhere(np.isfinite(ratios)).tolist()
        ]
    return _table(rows, _PATTERNS)


def _table(rows: list, schema: pa.Schema) -> pa.Table:
    columns = zip(*sorted(rows), strict=True) if rows else [[]] * len(schema)
    arrays = [pa.array(each, field.type, from_pandas=True) for each, field in zip(columns, schema, strict=True)]
    return pa.table(arrays, schema=schema)
