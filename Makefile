PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# `run` and `ui` share it, so that the UI shows runs from the command line.
DAGSTER_HOME ?= $(CURDIR)/.dagster
DG = VIRTUAL_ENV="$(abspath $(VENV))" PATH="$(abspath $(BIN)):$$PATH" DAGSTER_HOME="$(DAGSTER_HOME)" \
	DAGSTER_DISABLE_TELEMETRY=1 DG_CLI_CONFIG="$(abspath assets/dg.toml)" dg

.PHONY: run quick test lint typecheck ui check-ui docs pins dagster-home

run: $(VENV)/.has-core dagster-home
	@DAGSTER_HOME="$(DAGSTER_HOME)" $(BIN)/schedule-p run $(ARGS)

quick: $(VENV)/.has-test
	$(BIN)/python -m pytest -n 2 --dist worksteal -m "not slow" $(ARGS)

test: $(VENV)/.has-test
	$(BIN)/python -m pytest -n 2 --dist worksteal $(ARGS)

ui: $(VENV)/.has-ui dagster-home
	$(DG) dev --host 127.0.0.1 $(ARGS)

check-ui: $(VENV)/.has-ui dagster-home
	$(DG) check defs --check-yaml

lint: $(VENV)/.has-lint typecheck
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	PYTHONPATH=pipelines $(BIN)/lint-imports --no-cache
	$(BIN)/sqlfluff lint --processes 2 sql

typecheck: $(VENV)/.has-lint
	$(BIN)/mypy

docs: $(VENV)/.has-core
	$(BIN)/python -m schedule_p.commands.reference docs/tables.md

pins:
	uv export --no-hashes --no-emit-project --no-header --no-annotate \
		--extra ui --extra test --extra lint --output-file requirements.txt

dagster-home:
	@mkdir -p "$(DAGSTER_HOME)"
	@test -e "$(DAGSTER_HOME)/dagster.yaml" || cp assets/dagster.yaml "$(DAGSTER_HOME)"

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(None if (3, 11) <= sys.version_info < (3, 15) else "Python 3.11 to 3.14 is needed. Name one, as in: make PYTHON=python3.13")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.has-%: pyproject.toml requirements.txt | $(BIN)/python
	@echo "Installing schedule-p ($*) into $(VENV); the first time takes a minute or two."
	@$(BIN)/python -m pip install --quiet --constraint requirements.txt --editable ".$(if $(filter core,$*),,[$*])"
	@touch $@
