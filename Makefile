# make book    run the notebooks and build the site into _build/html
# make quick   lint, type-check, and run the tests that need no browser, kernel or build
# make test    lint, type-check, and run every test
# make floors  run the tests that need no browser on the oldest libraries that relkit allows
# make bench   run the benchmarks (about half an hour)
# Each first sets up what it needs in .venv. Name another interpreter with PYTHON=python3.12.

PYTHON ?= python3
BIN := .venv/bin
INSTALL := -m pip install --quiet --disable-pip-version-check --editable
# The stamps depend on the folder's path, so that a moved or copied checkout installs itself again.
INSTALLED := .venv/installed-$(firstword $(shell pwd -P | cksum))
FLOORS := .venv/floors

PYTEST := -m pytest --numprocesses auto --maxprocesses 4 --dist loadfile --no-loadscope-reorder

.PHONY: book lint quick test floors bench ids versions

book: $(INSTALLED)-book
	$(BIN)/relkit build --out _build

lint: $(INSTALLED)-test
	$(BIN)/python -m ruff check
	$(BIN)/python -m ruff format --check
	$(BIN)/lint-imports --no-logo
	$(BIN)/python -m mypy

quick: lint
	$(BIN)/python $(PYTEST) -m "not slow"

# The tests start hundreds of processes, which would each compile relkit where bytecode is not kept.
test: lint
	$(BIN)/python -m compileall -q relkit
	$(BIN)/python tests/browser/chromium.py
	$(BIN)/python $(PYTEST)

# The test of imports is left out, since the linter that it uses needs a newer rich.
floors: | $(BIN)/pip
	$(BIN)/python -m venv $(FLOORS)
	$(FLOORS)/bin/python $(INSTALL) ".[pdf]" --requirement tests/floors.txt
	$(FLOORS)/bin/python $(PYTEST) --ignore tests/browser --ignore tests/site/test_published.py \
		--ignore tests/test_imports.py

bench: $(INSTALLED)-test book
	$(BIN)/python benchmarks/sweep.py
	$(BIN)/python benchmarks/general.py
	$(BIN)/python benchmarks/slips.py
	$(BIN)/python benchmarks/build.py
	$(BIN)/python benchmarks/pages.py

# Add the ids of new tables, figures and findings to the list that may never lose one.
ids: book
	$(BIN)/python tests/site/pin_ids.py _build/html/results.json

# Record the newest versions that relkit allows, as those from which the book is published.
versions: | $(BIN)/pip
	$(BIN)/python -m venv --clear .venv/versions
	.venv/versions/bin/python $(INSTALL) ".[pdf]"
	.venv/versions/bin/python -m pip freeze --exclude-editable > book/versions.txt

$(INSTALLED)-book: pyproject.toml | $(BIN)/pip
	@echo "Installing the book's dependencies into .venv"
	$(BIN)/python $(INSTALL) ".[pdf]"
	@touch $@

$(INSTALLED)-test: pyproject.toml | $(BIN)/pip
	@echo "Installing the book's and the tests' dependencies into .venv"
	$(BIN)/python $(INSTALL) ".[pdf,test]"
	@touch $(INSTALLED)-book $@

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Python 3.11 or later is needed. Name one, as in: make book PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
