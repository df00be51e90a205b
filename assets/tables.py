"""An asset for each table of the catalog, with one step for each subject, and a check for each data check."""

from collections.abc import Iterable, Iterator

import dagster as dg

from schedule_p.engine.built import Built
from schedule_p.engine.sql_files import column_meaning
from schedule_p.engine.table import FILED, Table
from schedule_p.engine.versions import code_digest
from schedule_p.tables.catalog import catalog, checks

from .filings import settings_key
from .resource import Warehouse

KEY_CHECK = "key_is_unique"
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
    key_checks = [
        dg.AssetCheckSpec(
            KEY_CHECK, asset=table.name, description=f"One row per {', '.join(table.grain)}.", blocking=True
        )
        for table in tables
        if table.grain
    ]

    @dg.multi_asset(name=f"build_{subject}", specs=list(map(_spec, tables)), check_specs=key_checks, can_subset=True)
    def build(
        context: dg.AssetExecutionContext, warehouse: Warehouse
    ) -> Iterator[dg.MaterializeResult | dg.AssetCheckResult]:
        selected = {key.to_user_string() for key in context.selected_asset_keys}
        checked = {key.asset_key.to_user_string() for key in context.selected_asset_check_keys}
        with warehouse.open(context) as run:
            context.log.info(f"Building {subject}")
            for table, built in run.build(selected):
                yield _materialized(table, built)
                if table.name in checked:
                    yield _key_check(table.name, built)
            for name in sorted(checked - selected):
                yield _key_check(name, run.ledger.last_built(name))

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


def _key_check(name: str, built: Built) -> dg.AssetCheckResult:
    return dg.AssetCheckResult(passed=built.key_is_unique, asset_key=name, check_name=KEY_CHECK)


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
