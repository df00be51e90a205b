"""An asset for each table of the catalog and a check for each data check, one step per subject."""

from collections.abc import Iterator

import dagster as dg

from schedule_p.engine.catalog import FILED, Table, catalog, checks
from schedule_p.terminal import progress

from .warehouse import NEEDS_RUN, as_dagster_failure

_EXAMPLES_SHOWN = 10


def is_asset(table: Table) -> bool:
    return not table.checked_table and (table.published or not table.inlined)


def assets_behind(*names: str) -> list[str]:
    """The assets that these tables are, or that they pass on if they are only views or checks."""
    found = set()
    for name in names:
        if name in FILED:
            found.add("filings")
        elif name == "filings" or is_asset(catalog()[name]):
            found.add(name)
        else:
            found.update(assets_behind(*catalog()[name].reads))
    return sorted(found)


def table_assets() -> list[dg.AssetsDefinition]:
    subjects: dict[str, list[Table]] = {}
    for table in filter(is_asset, catalog().values()):
        subjects.setdefault(table.subject, []).append(table)
    return [_subject_assets(subject, tables) for subject, tables in subjects.items()]


def _subject_assets(subject: str, tables: list[Table]) -> dg.AssetsDefinition:
    specs = [
        dg.AssetSpec(
            table.name,
            deps=assets_behind(*table.reads),
            description=table.description,
            group_name=subject,
            kinds={"duckdb" if table.sql else "python"},
            metadata={"grain": ", ".join(table.grain), "published": table.published}
            | ({"sql": dg.MetadataValue.md(f"```sql\n{table.sql}\n```")} if table.sql else {}),
            skippable=True,
        )
        for table in tables
    ]

    @dg.multi_asset(name=f"build_{subject}", specs=specs, can_subset=True, required_resource_keys=NEEDS_RUN)
    def build(context: dg.AssetExecutionContext) -> Iterator[dg.MaterializeResult]:
        progress(f"Building {subject}")
        for table in tables:
            if dg.AssetKey(table.name) in context.selected_asset_keys:
                with as_dagster_failure():
                    cache = context.resources.warehouse.tables
                    rows = cache.row_count(table.name)
                metadata = {"dagster/row_count": rows, "rebuilt": table.name in cache.rebuilt}
                yield dg.MaterializeResult(asset_key=table.name, metadata=metadata)

    return build


def data_checks() -> dg.AssetChecksDefinition:
    specs = {}
    for check in checks():
        asset = assets_behind(str(check.checked_table))[0]
        others = [name for name in assets_behind(*check.reads) if name != asset]
        specs[check.name] = dg.AssetCheckSpec(
            check.name, asset=asset, additional_deps=others, description=check.description
        )

    @dg.multi_asset_check(specs=list(specs.values()), can_subset=True, required_resource_keys=NEEDS_RUN)
    def check_filings(context: dg.AssetCheckExecutionContext) -> Iterator[dg.AssetCheckResult]:
        for name, spec in specs.items():
            if spec.key in context.selected_asset_check_keys:
                with as_dagster_failure():
                    db = context.resources.warehouse.tables.expose(name)
                    found = db.execute(
                        f"select message, count(*) over () from {name} limit {_EXAMPLES_SHOWN}"
                    ).fetchall()
                yield dg.AssetCheckResult(
                    passed=not found,
                    asset_key=spec.asset_key,
                    check_name=name,
                    severity=dg.AssetCheckSeverity.WARN,
                    metadata={"findings": found[0][1] if found else 0, "examples": [row[0] for row in found]},
                )

    return check_filings
