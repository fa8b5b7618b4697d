PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: run test lint bench browser

run: $(VENV)/.installed
	$(BIN)/smokelens $(FILES)

test: $(VENV)/.developer browser
	$(BIN)/python -m pytest -n 2

lint: $(VENV)/.developer
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: $(VENV)/.developer browser
	$(BIN)/python -m tests.benchmarks $(ONLY)

browser: $(VENV)/.developer
	$(BIN)/python -m tests.browser.install

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/.developer: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	touch $@ $(VENV)/.installed
