VENV ?= .venv
BIN := $(VENV)/bin
LOWEST := .venv-lowest
INSTALL := PYTHON="$(PYTHON)" sh .ci/install
PLATFORMS := x86_64-pc-windows-msvc aarch64-apple-darwin x86_64-apple-darwin x86_64-manylinux_2_28

.PHONY: run test test-lowest wheels lint bench docs pictures browser developer

run:
	@$(INSTALL) $(VENV) .
	$(BIN)/smokelens $(FILES)

test: browser
	$(BIN)/python -m pytest -n 2 --dist worksteal $(ONLY)

# The lowest versions that pyproject.toml allows. Several have wheels only for the lowest Python.
test-lowest: PYTHON ?= python3.11
test-lowest:
	@PYTHON="$(PYTHON)" sh .ci/install $(LOWEST) '.[test]' \
		$$(sed -n '/^dependencies/,/^]/s/ *"\(.*\)>=\([^,"]*\).*/\1==\2/p' pyproject.toml)
	$(LOWEST)/bin/python -m tests.browser.install
	$(LOWEST)/bin/python -m pytest -n 2 --dist worksteal $(ONLY)

# No user should need a compiler. On Apple silicon, netCDF4 has wheels from macOS 14 on.
wheels: export MACOSX_DEPLOYMENT_TARGET = 14.0
wheels: developer
	@for platform in $(PLATFORMS); do for python in 3.11 3.12 3.13 3.14; do \
		$(BIN)/uv pip compile --quiet --only-binary :all: --python-platform $$platform --python-version $$python \
			pyproject.toml > /dev/null || exit 1; \
		echo "$$platform, Python $$python: all wheels"; \
	done; done

lint: developer
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: browser
	$(BIN)/python -m tests.benchmarks $(ONLY)

docs: developer
	$(BIN)/sphinx-build --quiet --fail-on-warning docs build/docs

pictures: browser
	$(BIN)/python -m docs.make_pictures

browser: developer
	$(BIN)/python -m tests.browser.install

developer:
	@$(INSTALL) $(VENV) '.[dev]'
