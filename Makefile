PYTHON ?= python3
VENV ?= .venv
BIN := $(abspath $(VENV))/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --no-compile -c constraints.txt
SHAPE := .installed-shape

.PHONY: plan test lint bench clean

plan: $(VENV)/.has-lpdc
	$(BIN)/lpdc plan data/workshop --out out

test: lint
	$(BIN)/pytest -n 2 --dist loadfile

# mypy and import-linter need flows/ and schemas/ where they install: inside lpdc/.
lint: $(VENV)/.has-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	rm -rf $(SHAPE) && mkdir $(SHAPE) && cp -Rp lpdc $(SHAPE) && cp -Rp flows schemas data $(SHAPE)/lpdc
	cd $(SHAPE) && $(BIN)/mypy --config-file ../pyproject.toml --cache-dir ../.mypy_cache -p lpdc
	cd $(SHAPE) && $(BIN)/lint-imports --config ../pyproject.toml --no-cache

bench: $(VENV)/.has-bench
	$(BIN)/python -m benchmarks.engine $(ARGS)

clean:
	rm -rf $(VENV) $(SHAPE) build dist *.egg-info .*_cache

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.has-lpdc: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) -e . && touch $@

$(VENV)/.has-%: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) -e '.[$*]' && touch $@
