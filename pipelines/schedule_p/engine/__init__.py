"""The catalog of tables, their lineage, and building one table through the cache."""
