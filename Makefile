PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/.installed
PACKAGES := --requirement requirements.txt --editable .
BYTECODE := --compile-bytecode
BIOME := npx --yes @biomejs/biome@2.6.9
PYTEST := $(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadfile --no-loadscope-reorder
LOAD_SEARCH := from solver_core.engines.auto.compilation import load_search; load_search

.PHONY: demo test test-ci test-all kernels lint lint-js install docs pins check-wheel check-lowest

demo: $(INSTALLED)
	$(BIN)/orsched demo

test: kernels
	$(PYTEST) -m "not slow and not exhaustive"

test-ci: kernels
	$(PYTEST) -m "not exhaustive"

test-all: kernels check-lowest
	$(PYTEST)

# Compiles the solver, or each process of a check would compile it.
kernels: $(INSTALLED)
	$(BIN)/python -c "import solver_core; solver_core.warm_up()" & \
		$(BIN)/python -c "$(LOAD_SEARCH)(with_rules=True)" & \
		$(BIN)/python -c "$(LOAD_SEARCH)(with_scenarios=True)" & wait

lint: $(INSTALLED) lint-js
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	$(BIN)/sqlfluff lint sql

# Only this needs Node.js.
lint-js:
	$(BIOME) ci --error-on-warnings

install: $(INSTALLED)

docs: $(INSTALLED)
	$(BIN)/python -m pipelines.warehouse.dictionary > docs/tables.md
	$(BIN)/python -m tests.promises.surface

pins: $(INSTALLED)
	$(BIN)/uv pip compile --quiet --universal --python-version 3.11 --all-extras --group dev \
		--no-header --no-annotate pyproject.toml --output-file requirements.txt

check-wheel: kernels
	$(BIN)/python -m tests.installed wheel

check-lowest: kernels
	$(BIN)/python -m tests.installed lowest

# uv is several times quicker; pip takes over where only pip is set up to reach the packages.
$(INSTALLED): pyproject.toml requirements.txt
	@$(PYTHON) -c "import sys; sys.exit(sys.version_info < (3, 11) and 'orsched needs Python 3.11 or later: set PYTHON')"
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --constraint requirements.txt uv
	$(BIN)/uv pip install --quiet --system-certs $(BYTECODE) --python $(BIN)/python $(PACKAGES) \
		|| $(BIN)/pip install --quiet $(PACKAGES)
	$(BIN)/python -m compileall -q pipelines solver_core
	touch $@
