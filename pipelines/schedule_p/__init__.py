"""Industry triangles, benchmark tails, RBC risk factors and reserve reviews from Schedule P filings.

The public Python API is `schedule_p.Warehouse`, `schedule_p.tails`, `schedule_p.reserves`, `schedule_p.claims` and
`schedule_p.definitions`. Every other module is internal.
"""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from schedule_p.api import Warehouse

__all__ = ["Warehouse", "__version__"]
__version__ = "0.3.0"


def __getattr__(name: str) -> "type[Warehouse]":
    """Every command imports this package, so DuckDB and Polars wait until `Warehouse` is asked for."""
    if name != "Warehouse":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from schedule_p.api import Warehouse

    return Warehouse


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
