"""An asset for each table of the catalog, with one step for each subject, and a check for each data check."""

from collections.abc import Iterable, Iterator
from contextlib import closing

import dagster as dg

from schedule_p.engine.built import Built
from schedule_p.engine.ledger import require_no_faults
from schedule_p.engine.sql_files import column_meaning
from schedule_p.engine.table import FILED, Table
from schedule_p.engine.versions import code_digest
from schedule_p.tables.catalog import catalog, checks

from .filings import settings_key
from .resource import Warehouse

SUBJECT_CHECK = "tables_are_sound"
_EXAMPLES_SHOWN = 10


def assets_behind(names: Iterable[str]) -> list[str]:
    """The assets that these tables are, or that they pass on if they are only views or checks."""
    found = set()
    for name in names:
        if name in FILED:
            found.add("filings")
        elif catalog()[name].is_asset:
            found.add(name)
        else:
            found.update(assets_behind(catalog()[name].reads))
    return sorted(found)


def table_assets() -> list[dg.AssetsDefinition]:
    subjects: dict[str, list[Table]] = {}
    for table in catalog().values():
        if table.is_asset:
            subjects.setdefault(table.subject, []).append(table)
    return [_subject_assets(subject, tables) for subject, tables in subjects.items()]


def _subject_assets(subject: str, tables: list[Table]) -> dg.AssetsDefinition:
    # Dagster hangs a check on one asset. A check for each table would take a tenth of the run.
    check = dg.AssetCheckSpec(
        SUBJECT_CHECK,
        asset=tables[0].name,
        description=f"No table of {subject} repeats its key, and no published one holds infinity or NaN.",
    )

    @dg.multi_asset(name=f"build_{subject}", specs=list(map(_spec, tables)), check_specs=[check], can_subset=True)
    def build(
        context: dg.AssetExecutionContext, warehouse: Warehouse
    ) -> Iterator[dg.MaterializeResult | dg.AssetCheckResult]:
        selected = {key.to_user_string() for key in context.selected_asset_keys}
        with warehouse.open(context) as run:
            if not run.is_unchanged:
                context.log.info(f"Building {subject}")
            faults: list[str] = []
            with closing(run.build(selected)) as results:
                for table, built in results:
                    yield _materialized(table, built)
                    if faults := list(built.faults):
                        break
            if not selected:
                faults = [fault for table in tables for fault in run.ledger.last_built(table.name).faults]
            if context.selected_asset_check_keys:
                yield dg.AssetCheckResult(
                    passed=not faults, asset_key=check.asset_key, check_name=SUBJECT_CHECK, metadata={"faults": faults}
                )
            require_no_faults(faults)

    return build


def _spec(table: Table) -> dg.AssetSpec:
    source = {"sql": dg.MetadataValue.md(f"```sql\n{table.sql}\n```")} if table.sql else {}
    return dg.AssetSpec(
        table.name,
        deps=[*assets_behind(table.reads), *map(settings_key, table.settings)],
        description=table.description,
        group_name=table.subject,
        kinds={"duckdb" if table.sql else "python"},
        code_version=code_digest(),
        metadata={"grain": ", ".join(table.grain), "published": table.published, "file": table.defined_in, **source},
        skippable=True,
    )


def _materialized(table: Table, built: Built) -> dg.MaterializeResult:
    columns = [
        dg.TableColumn(name, kind.lower(), column_meaning(table.name, name) or None)
        for name, kind in built.column_types.items()
    ]
    return dg.MaterializeResult(
        asset_key=table.name,
        data_version=dg.DataVersion(built.rows.version),
        metadata={
            "dagster/row_count": built.row_count,
            "dagster/column_schema": dg.TableSchema(columns),
            "rebuilt": built.is_new,
        },
    )


def data_checks() -> dg.AssetChecksDefinition:
    """Real filings fail such tests, so these warn and block nothing."""
    specs = {}
    for check in checks():
        asset = assets_behind([str(check.checked_table)])[0]
        others = [name for name in assets_behind(check.reads) if name != asset]
        specs[check.name] = dg.AssetCheckSpec(
            check.name, asset=asset, additional_deps=others, description=check.description
        )

    @dg.multi_asset_check(specs=list(specs.values()), can_subset=True)
    def check_filings(context: dg.AssetCheckExecutionContext, warehouse: Warehouse) -> Iterator[dg.AssetCheckResult]:
        with warehouse.open(context) as run:
            selected = {key.name for key in context.selected_asset_check_keys}
            # A check also reads tables other than its own, which a partial run may have left out.
            ready = set(filter(run.has_inputs_for, selected))
            if skipped := sorted(selected - ready):
                context.log.info(f"Not checked, as they read tables that are not up to date: {', '.join(skipped)}")
            for check, built in run.build(ready):
                examples = []
                if built.row_count:
                    with run.connect(check.name) as db:
                        examples = db.execute(f"select message from {check.name} limit {_EXAMPLES_SHOWN}").fetchall()
                yield dg.AssetCheckResult(
                    passed=not built.row_count,
                    asset_key=specs[check.name].asset_key,
                    check_name=check.name,
                    severity=dg.AssetCheckSeverity.WARN,
                    metadata={"findings": built.row_count, "examples": [message for (message,) in examples]},
                )

    return check_filings
