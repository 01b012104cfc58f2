PYTHON ?= python3
VENV ?= .venv
BIN := $(abspath $(VENV))/bin
SHAPE := .installed-shape

# uv installs in a fraction of pip's time. pip stands in where only it knows the local mirror.
install = $(BIN)/uv pip install --quiet --python $(BIN)/python -c constraints.txt -e $(1) \
	|| $(BIN)/python -m pip install --quiet -c constraints.txt -e $(1)

# uv leaves bytecode to the first import. Unless that may write it, each process compiles Prefect anew.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: plan test compiled lint system-packages docs bench clean

plan: $(VENV)/.has-lpdc
	$(BIN)/lpdc plan data/workshop --out out --time-limit 20 --costs-time-limit 20

# Three workers on two cores, because the tests of servers spend much of their time waiting.
test: lint system-packages compiled
	PATH="$(BIN):$$PATH" OPENBLAS_NUM_THREADS=1 pytest -n 3 --dist loadfile

# With --jobs this runs beside the linters, and not after them.
compiled: $(VENV)/.has-dev
	$(BIN)/python -m lpdc plan tests/cases/cost_of_a_goal --out $(VENV)/warm-up --no-prefect >/dev/null

system-packages:
	.ci/system-packages

# mypy and import-linter need flows/ and schemas/ where they install: inside lpdc/.
lint: $(VENV)/.has-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	rm -rf $(SHAPE) && mkdir $(SHAPE) && cp -Rp lpdc $(SHAPE) && cp -Rp flows schemas data $(SHAPE)/lpdc
	cd $(SHAPE) && $(BIN)/mypy --config-file ../pyproject.toml --cache-dir ../.mypy_cache -p lpdc
	cd $(SHAPE) && $(BIN)/lint-imports --config ../pyproject.toml --no-cache

docs: $(VENV)/.has-docs
	$(BIN)/python -m zensical build --clean --strict
	@echo "Open site/index.html"

bench: $(VENV)/.has-bench
	$(BIN)/python -m benchmarks.engine $(ARGS)

clean:
	rm -rf $(VENV) $(SHAPE) build dist site .cache *.egg-info .*_cache

$(BIN)/uv:
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check uv

$(VENV)/.has-lpdc: pyproject.toml constraints.txt | $(BIN)/uv
	$(call install,.)
	touch $@

$(VENV)/.has-%: pyproject.toml constraints.txt | $(BIN)/uv
	$(call install,'.[$*]')
	touch $@
