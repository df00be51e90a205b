# A Dagster instance for schedule-p: copy this file into the folder that DAGSTER_HOME names.
telemetry:
  enabled: false
concurrency:
  runs:
    max_concurrent_runs: 1
nux:
  enabled: false
