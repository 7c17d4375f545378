# make book    run the notebooks and build the site into _build/html
# make test    lint, type-check and test
# make bench   run the benchmarks
# Each first sets up what it needs in .venv. Name another interpreter with PYTHON=python3.12.

PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --editable

.PHONY: book test bench ids

book: .venv/book-installed
	$(BIN)/relkit build --out _build

test: .venv/test-installed
	$(BIN)/python tests/browser/chromium.py
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/pytest

bench: .venv/test-installed
	$(BIN)/python benchmarks/sweep.py
	$(BIN)/python benchmarks/slips.py
	$(BIN)/python benchmarks/build.py

# Add the ids of new tables, figures and findings to the list that may never lose one.
ids: book
	$(BIN)/python tests/publish/pinned.py _build/html/results.json

.venv/book-installed: pyproject.toml | $(BIN)/pip
	@echo "Installing the book's dependencies into .venv"
	$(INSTALL) .
	@touch $@

.venv/test-installed: pyproject.toml | $(BIN)/pip
	@echo "Installing the book's and the tests' dependencies into .venv"
	$(INSTALL) ".[test]"
	@touch .venv/book-installed $@

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Python 3.11 or later is needed. Name one, as in: make book PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
