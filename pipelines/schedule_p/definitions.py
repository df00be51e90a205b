"""What the Dagster UI and daemon load."""

from schedule_p.assets.automation import filings_changed, scheduled_build
from schedule_p.assets.job import definitions
from schedule_p.assets.warehouse import warehouse

defs = definitions(warehouse, schedules=[scheduled_build], sensors=[filings_changed])
