# If your python3 is not one of 3.11 to 3.14, name another once: make quick PYTHON=python3.12
PYTHON ?= python3
VENV ?= .venv
# The oldest libraries have wheels only for the oldest Python.
LOWEST_PYTHON ?= 3.11
LOWEST_VENV ?= $(VENV)-lowest
DCSPARSE_DATA ?= data
export DCSPARSE_DATA
# The install compiles no bytecode, so Python must be free to keep that of the modules that it uses.
unexport PYTHONDONTWRITEBYTECODE
SCRIPTS = $(if $(filter Windows_NT,$(OS)),Scripts,bin)
BIN = $(VENV)/$(SCRIPTS)

.PHONY: FORCE quick test test-lowest lint reproduce study bench

# The regression is fitted unseen, on a core that the first run often leaves idle, and printed after it.
REGRESSION = $(BIN)/dcsparse run configs/quick-regression.yaml --jobs 1
quick: $(VENV)/.installed
	@echo "Running every method on one dataset, and a regression."
	@echo "The first run also compiles the solvers, which takes about half a minute, once."
	@$(REGRESSION) >/dev/null 2>&1 & $(BIN)/dcsparse run configs/quick.yaml && wait
	@$(REGRESSION)

test: $(VENV)/.installed-dev
	$(BIN)/pytest -q -n auto

# The tests, on the lowest version of each dependency that pyproject.toml allows.
test-lowest: $(VENV)/pyvenv.cfg
	$(BIN)/python -m pip install -q 'uv>=0.8'
	$(BIN)/uv venv -q --clear --python $(LOWEST_PYTHON) $(LOWEST_VENV)
	$(BIN)/uv pip install -q --python $(LOWEST_VENV) --resolution lowest-direct -e '.[test]'
	$(LOWEST_VENV)/$(SCRIPTS)/pytest -q -n auto

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Gisette takes longer than the other seven datasets together, so it comes after their report.
# A dataset that cannot be had stops nothing else; the last line names what is missing.
GISETTE_TIME = about 75 minutes on two cores (an estimate; see docs/measurements.md)
reproduce: $(VENV)/.installed
	@$(BIN)/dcsparse run configs/exp1.yaml --skip gisette || test $$? = 1
	@$(BIN)/dcsparse run configs/exp2.yaml --skip gisette || test $$? = 1
	@$(BIN)/dcsparse report results/exp1 results/exp2
	@echo "The tables and the report are written. Only Gisette is left: it should take $(GISETTE_TIME)."
	@echo "Ctrl-C now leaves the tables whole, and make reproduce goes on from where it stopped."
	@$(BIN)/dcsparse run configs/exp1.yaml --dataset gisette || test $$? = 1
	@$(BIN)/dcsparse run configs/exp2.yaml --dataset gisette || test $$? = 1
	@$(BIN)/dcsparse report results/exp1 results/exp2

STUDIES = study study-regression recovery
study: $(VENV)/.installed
	@for name in $(STUDIES); do $(BIN)/dcsparse run configs/$$name.yaml || test $$? = 1 || exit; done
	@$(BIN)/dcsparse report $(addprefix results/,$(STUDIES)) --out results/studies

bench: $(VENV)/.installed
	$(BIN)/python -m benchmarks.speed

# Checked on every run, and rewritten only when the environment has to be made anew.
$(VENV)/pyvenv.cfg: FORCE
	@sh .ci/venv "$(VENV)" "$(PYTHON)" $(if $(filter file,$(origin PYTHON)),,chosen)

$(VENV)/.installed: pyproject.toml $(VENV)/pyvenv.cfg
	@sh .ci/install "$(BIN)" .
	@touch $@

$(VENV)/.installed-dev: pyproject.toml $(VENV)/pyvenv.cfg
	@sh .ci/install "$(BIN)" '.[dev]'
	@touch $@ $(VENV)/.installed
