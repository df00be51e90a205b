"""The first asset: each new file is read into Parquet of its own."""

from collections.abc import Iterator

import dagster as dg

from schedule_p.errors import InputError

from .warehouse import NEEDS_RUN, as_dagster_failure

# A step costs more than reading a small file, so files share steps up to this size.
_BATCH_BYTES = 2**27


@dg.op(required_resource_keys=NEEDS_RUN, out=dg.DynamicOut())
def find_new_files(context: dg.OpExecutionContext) -> Iterator[dg.DynamicOutput]:
    run = context.resources.warehouse
    with as_dagster_failure():
        new = run.parse_cache.unparsed(run.plan.sources)
    batches: dict[int, list] = {}
    size = 0
    for source in new:
        batches.setdefault(size // _BATCH_BYTES, []).append(source)
        size += source.size
    for number, batch in enumerate(batches.values(), 1):
        yield dg.DynamicOutput((batch, run.plan.settings), mapping_key=f"batch_{number}")


@dg.op(required_resource_keys=NEEDS_RUN)
def read_files(context: dg.OpExecutionContext, batch: tuple) -> list:
    with as_dagster_failure():
        return context.resources.warehouse.parse(*batch)


@dg.op(required_resource_keys=NEEDS_RUN)
def gather_filings(context: dg.OpExecutionContext, problems: list) -> dg.Output[None]:
    run = context.resources.warehouse
    with as_dagster_failure():
        if any(problems):
            raise InputError(problem for batch in problems for problem in batch)
        files = run.tables.filings.files
    return dg.Output(None, metadata={"files": len(files), "dagster/row_count": sum(f.reading.row_count for f in files)})


@dg.graph_asset(group_name="filings", kinds={"polars", "parquet"})
def filings() -> None:
    """The source files, each parsed once and kept under the hash of its content."""
    return gather_filings(find_new_files().map(read_files).collect())
