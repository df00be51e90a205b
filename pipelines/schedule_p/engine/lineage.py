"""Which tables a SELECT reads, from DuckDB's own parser."""

import json
from collections.abc import Collection, Iterator
from typing import Any

import duckdb

from schedule_p.engine.duckdb_options import OFFLINE
from schedule_p.engine.sql_files import create_macros

_TABLE_MACROS = """
select function_name, macro_definition from duckdb_functions() where not internal and function_type = 'table_macro'"""
_PARSED = "select sql, json_serialize_sql(sql, skip_null := true, skip_empty := true) from unnest(?) as queries (sql)"


class Lineage:
    def __init__(self, known: Collection[str], expected: Collection[str] = ()) -> None:
        """`expected` are queries that will be asked about. Parsing them together takes half the time."""
        self._known = known
        self._db = duckdb.connect(config={**OFFLINE, "threads": 1})
        create_macros(self._db)
        macros = dict(self._db.execute(_TABLE_MACROS).fetchall())
        self._trees = self._trees_of([*macros.values(), *expected])
        self._table_macros = {name: self._parse(sql) for name, sql in macros.items()}

    def tables_read(self, sql: str) -> tuple[str, ...]:
        """Every table that it names, known or not. Raises ValueError unless it is one SELECT."""
        return tuple(sorted(set(self._names_in(self._parse(sql), frozenset()))))

    def _trees_of(self, queries: list[str]) -> dict[str, str]:
        return dict(self._db.execute(_PARSED, [queries]).fetchall())

    def _parse(self, sql: str) -> Any:
        tree = json.loads(self._trees.pop(sql, "") or self._trees_of([sql])[sql])
        if tree["error"]:
            raise ValueError(f"should be one SELECT, with any PIVOT's values listed: {tree['error_message']}")
        if len(tree.get("statements", [])) != 1:
            raise ValueError("should be one SELECT")
        return tree["statements"][0]

    def _names_in(self, node: Any, local: frozenset[str]) -> Iterator[str]:
        """`local` are the names that WITH clauses have taken at this point."""
        if isinstance(node, dict):
            for clause in node.get("cte_map", {}).get("map", []):
                yield from self._names_in(clause["value"], local)
                local |= {clause["key"].lower()}
            kind = node.get("type")
            if kind == "RECURSIVE_CTE_NODE":
                local |= {node["cte_name"].lower()}
            elif kind == "BASE_TABLE" and (name := node["table_name"].lower()) not in local:
                yield name
            elif kind == "TABLE_FUNCTION":
                yield from self._names_in_call(node["function"], local)
            node = [child for key, child in node.items() if key != "cte_map"]
        for child in node:
            if isinstance(child, dict | list):
                yield from self._names_in(child, local)

    def _names_in_call(self, call: Any, local: frozenset[str]) -> Iterator[str]:
        """A table macro reads what its body names, and the tables whose names it is given."""
        function = call["function_name"].lower()
        if function in self._table_macros:
            yield from self._names_in(self._table_macros[function], local)
        for argument in (each["expression"] for each in call.get("arguments", [])):
            name = argument.get("literal", {}).get("text") or argument.get("column_names", [""])[-1]
            if name in self._known and name not in local:
                yield name
