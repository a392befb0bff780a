# `make run` builds results/report.html and `make test` runs the tests. ARGS is passed on.

NEW_ENOUGH = -c 'import sys; sys.exit(sys.version_info < (3, 11))'
PYTHON ?= $(shell for python in python3 python python3.14 python3.13 python3.12 python3.11; do \
	$$python $(NEW_ENOUGH) 2>/dev/null && echo $$python && break; done)
CORES ?= all
BIN = .venv/bin
INSTALL = $(BIN)/python -m pip install --disable-pip-version-check --constraint requirements.lock

# Each job is a new process, and is twice as fast with bytecode even where Python writes none.
COMPILE = $(BIN)/python -m compileall -q src

.PHONY: run test lint lock

run: .venv/installed
	@$(COMPILE)
	$(BIN)/snakemake --cores $(CORES) $(ARGS)

test: .venv/installed-dev
	@$(COMPILE)
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses auto --dist worksteal $(ARGS)

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache --no-logo
	PATH="$$PWD/$(BIN):$$PATH" snakefmt --check Snakefile workflow
	$(BIN)/python .ci/lint_workflow.py

# Needs uv. The pins hold for every platform and every Python from 3.11.
lock:
	uv pip compile pyproject.toml --all-extras --universal --python-version 3.11 \
		--no-header --no-annotate --quiet --output-file requirements.lock $(ARGS)

.venv/bin/pip:
	@python='$(PYTHON)'; [ -n "$$python" ] && "$$python" $(NEW_ENOUGH) || \
		{ echo "dayahead needs Python 3.11 or later. Name it: make PYTHON=/path/to/python"; exit 1; }; \
		"$$python" -m venv .venv

.venv/installed: pyproject.toml requirements.lock | .venv/bin/pip
	$(INSTALL) --editable .
	touch $@

.venv/installed-dev: pyproject.toml requirements.lock | .venv/bin/pip
	$(INSTALL) --editable '.[dev]'
	touch .venv/installed $@
