PYTHON ?= python3
VENV ?= .venv
DCSPARSE_DATA ?= data
export DCSPARSE_DATA
BIN = $(VENV)/bin

.PHONY: quick test lint reproduce bench

quick: $(VENV)/.installed
	$(BIN)/dcsparse run configs/quick.yaml

test: $(VENV)/.installed-dev
	$(BIN)/pytest -q -n auto

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# A dataset that cannot be had stops nothing else; the last line names what is missing.
reproduce: $(VENV)/.installed
	@$(BIN)/dcsparse run configs/exp1.yaml || test $$? = 1
	@$(BIN)/dcsparse run configs/exp2.yaml || test $$? = 1
	@$(BIN)/dcsparse report results

bench: $(VENV)/.installed
	$(BIN)/python -m benchmarks.speed

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/pip install -q -e .
	@touch $@

$(VENV)/.installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/pip install -q -e '.[dev]'
	@touch $@ $(VENV)/.installed
