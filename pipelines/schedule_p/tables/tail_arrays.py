"""Between rows in DuckDB and the arrays that the tail methods work on."""

from collections.abc import Mapping, Sequence

import duckdb
import numpy as np
import pyarrow as pa
from numpy.typing import ArrayLike

from schedule_p.methods.tails.tail import Tail
from schedule_p.methods.triangles.link_ratios import Floats, as_floats


def arrays_from(
    db: duckdb.DuckDBPyConnection, select: str, axes: Mapping[str, int | None], parameters: Sequence[object] = ()
) -> dict[str, Floats]:
    """An array for each column of a query but its `axes`, which count from 0. An axis of size None fits the rows."""
    columns = db.sql(select, params=parameters).fetchnumpy()
    place = tuple(np.asarray(columns.pop(axis), dtype=np.intp) for axis in axes)
    shape = [size or int(index.max(initial=0)) + 1 for size, index in zip(axes.values(), place, strict=True)]
    arrays = {name: np.full(shape, np.nan) for name in columns}
    for name, values in columns.items():
        arrays[name][place] = as_floats(values)
    return arrays


def numbers(values: ArrayLike) -> pa.Array:
    """A column with null for each blank."""
    return pa.array(as_floats(values), from_pandas=True)


def verdicts(tail: Tail) -> dict[str, pa.Array]:
    return {"status": pa.array(tail.status, pa.string()), "reason": pa.array(tail.reason, pa.string())}


def rows_of(keys: pa.Table, schema: pa.Schema, **columns: object) -> pa.Table:
    """The keys with more columns. A plain value is repeated in every row."""
    given = {name: keys[name] for name in keys.column_names} | columns
    return pa.table(
        [
            given[field.name]
            if isinstance(given[field.name], pa.Array | pa.ChunkedArray)
            else pa.repeat(pa.scalar(given[field.name], field.type), len(keys))
            for field in schema
        ],
        schema=schema,
    )


def in_order(parts: Sequence[pa.Table], schema: pa.Schema, grain: Sequence[str]) -> pa.Table:
    return pa.concat_tables([schema.empty_table(), *parts]).sort_by([(name, "ascending") for name in grain])
