# A Dagster instance for schedule-p: copy this file into the folder that DAGSTER_HOME names.
telemetry:
  enabled: false
concurrency:
  runs:
    max_concurrent_runs: 1
# The sensor warehouse_health fails runs that die or hang. This is for when it is turned off.
run_monitoring:
  enabled: true
  start_timeout_seconds: 600
  cancel_timeout_seconds: 90
  poll_interval_seconds: 15
# Days to keep the triggers' ticks. SCHEDULE_P_KEEP_LOGS_DAYS does the same for runs and their logs.
retention:
  schedule:
    purge_after_days: 90
  sensor:
    purge_after_days:
      skipped: 2
      failure: 30
      success: 90
nux:
  enabled: false
