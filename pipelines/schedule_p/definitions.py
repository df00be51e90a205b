"""What the Dagster UI and daemon load."""

from typing import TYPE_CHECKING

# The folder assets/ becomes schedule_p.assets on installation. Type checkers find it where it lies.
if TYPE_CHECKING:
    from assets import automation, job
else:
    from schedule_p.assets import automation, job

defs = job.definitions(schedules=[automation.scheduled_build], sensors=[automation.filings_changed])
