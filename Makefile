PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint install

demo: install
	$(BIN)/tailswap demo

test: install lint
	deploy/install-tools.sh
	$(BIN)/pytest

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

install: .venv/installed

# The solver's kernels are compiled here once, so that no solve and no test waits for them.
.venv/installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[dev]'
	@echo "Compiling the solver. This takes about a minute, once."
	$(BIN)/python -c 'from tailswap_solver.internal import compile_kernels; compile_kernels()'
	touch $@
