"""What the Dagster UI and daemon load."""

from typing import TYPE_CHECKING

# The folder assets/ becomes schedule_p.assets on installation. Type checkers find it where it lies.
if TYPE_CHECKING:
    from assets import automation, health, job
else:
    from schedule_p.assets import automation, health, job

defs = job.definitions(
    health.is_fresh,
    schedules=[automation.scheduled_build],
    sensors=[automation.filings_changed, health.warehouse_health],
)
