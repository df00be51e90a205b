"""The assets that come from outside: the filings and the settings."""

from collections.abc import Iterator

import dagster as dg

from schedule_p.engine.table import FILED
from schedule_p.engine.versions import READER_SECTIONS, code_digest, digest, settings_version
from schedule_p.tables.catalog import catalog
from schedule_p.warehouse.plan import USES_PUBLIC_DATA

from .resource import Warehouse

_SECTIONS = sorted({*READER_SECTIONS, *(section for table in catalog().values() for section in table.settings)})


def settings_key(section: str) -> dg.AssetKey:
    return dg.AssetKey(["settings", section])


@dg.multi_asset(
    specs=[
        dg.AssetSpec(
            settings_key(section),
            description=f"The [{section}] table of the settings, with its defaults.",
            group_name="settings",
            skippable=True,
        )
        for section in _SECTIONS
    ],
    can_subset=True,
)
def read_settings(context: dg.AssetExecutionContext, warehouse: Warehouse) -> Iterator[dg.MaterializeResult]:
    with warehouse.open(context) as run:
        for key in sorted(context.selected_asset_keys):
            section = key.path[-1]
            yield dg.MaterializeResult(
                asset_key=key,
                data_version=dg.DataVersion(settings_version(run.settings, section)),
                metadata={"settings": dg.MetadataValue.json(run.settings.model_dump(mode="json")[section])},
            )


@dg.asset(
    deps=[settings_key(section) for section in READER_SECTIONS],
    group_name="filings",
    kinds={"polars", "parquet"},
    code_version=code_digest(),
)
def filings(context: dg.AssetExecutionContext, warehouse: Warehouse) -> dg.MaterializeResult:
    """The source files, each parsed once and kept under the hash of its content."""
    with warehouse.open(context) as run:
        context.log.info("Reading the files")
        files, passed_over = run.read_filings()
        for name, reason in [*run.plan.ignored, *passed_over]:
            context.log.warning(f"Passed over {name}: {reason}.")
        if not run.request.public and all(file.source.public for file in files):
            context.log.info(USES_PUBLIC_DATA)
        new = sum(file.is_new for file in files)
        context.log.info(f"Read {new:,} new or changed of {len(files):,} files")
        return dg.MaterializeResult(
            data_version=dg.DataVersion(digest([run.ledger.sound(name).rows.version for name in FILED])),
            metadata={
                "dagster/row_count": sum(file.reading.row_count for file in files),
                "files": len(files),
                "new_or_changed": new,
            },
        )
