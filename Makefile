PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt

.PHONY: paper install test quick lint pins

paper: install  ## Run the paper's experiment and write its report
	$(BIN)/mebp run paper

install: .venv/.installed  ## Set up .venv with the pinned versions

# Tests start hundreds of processes, which should not each compile the source.
test: .venv/.installed-dev
	$(BIN)/python -m compileall -q mebp pipeline reports
	$(BIN)/pytest -n 2 --dist loadfile --no-loadscope-reorder

quick: .venv/.installed-dev  ## No clusters, figures, compiling or exact solver
	$(BIN)/pytest -q -n 2 --dist worksteal mebp tests/mebp tests/reports/analysis \
		tests/pipeline/experiment tests/pipeline/plan \
		--ignore tests/mebp/algorithms/exact --ignore tests/mebp/test_cache.py

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

pins:  ## Rewrite constraints.txt from pyproject.toml; needs uv
	uv pip compile pyproject.toml --all-extras --universal --python-version 3.11 \
		--no-header --no-annotate --quiet -o constraints.txt

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and \
		"mebp needs Python 3.11 or later: try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) -e .
	@touch $@

.venv/.installed-dev: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) -e '.[dev]'
	@touch $@ .venv/.installed
