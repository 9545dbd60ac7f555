# Every target sets up what it needs in .venv. Pass more flags with ARGS="...".
# PYTHON is the first of these that the dependencies have wheels for, unless you name one.
PYTHONS := python3 python3.14 python3.13 python3.12 python3.11 python
SUITS := -c 'import sys; sys.exit(not (3, 11) <= sys.version_info < (3, 15))' 2>/dev/null
PYTHON ?= $(shell for name in $(PYTHONS); do $$name $(SUITS) && echo $$name && exit; done; echo python3)
BIN := .venv/bin
# Each process imports everything and collects all the tests, so more than eight gain little.
PYTEST := $(BIN)/pytest --numprocesses auto --maxprocesses 8 --dist worksteal
STUDIES := $(patsubst scripts/studies/%.toml,study-%,$(wildcard scripts/studies/*.toml))
# Quoted for the shell, so that a path with spaces or quotes stays one word.
quoted = '$(subst ','\'',$(value $(1)))'
flag = $(if $(value $(2)),$(1) $(call quoted,$(2)))
given = $(if $(value $(1)),$(call quoted,$(1)),data/fcc/$(2))
# Jupyter names a backend that .venv lacks, and the scripts draw without one.
unexport MPLBACKEND

.PHONY: run install test test-quick test-audit test-damage pins reference lint docs data bench bench-quick paper real-auction withholding studies results $(STUDIES)

run: .venv/installed
	$(BIN)/auction run $(call flag,,DATA) $(ARGS)

install: .venv/installed

test: .venv/dev-installed
	$(PYTEST) $(ARGS)

test-quick: .venv/dev-installed
	$(PYTEST) -m 'not slow' $(ARGS)

test-audit: .venv/dev-installed
	$(BIN)/python -m tests.auction.auditing.trials $(ARGS)

test-damage: .venv/dev-installed
	$(BIN)/python -m tests.auction.results.damage $(ARGS)

pins: .venv/dev-installed
	$(BIN)/python -m tests.pinned_runs

reference: .venv/installed
	$(BIN)/python -m scripts.reference_tables

lint: .venv/dev-installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

# Any warning is an error, so this fails on a broken link, or a page that the README does not list.
docs: .venv/docs-installed
	rm -rf build/manual
	$(BIN)/sphinx-build --quiet --fail-on-warning --fresh-env --conf-dir docs \
		--doctree-dir build/doctrees . build/manual $(ARGS)
	@echo "The manual is in build/manual/index.html"

data: .venv/installed
	$(BIN)/repacker fetch $(call flag,--set,SET) $(ARGS)

bench: .venv/installed
	$(BIN)/python -m scripts.benchmark $(ARGS)

bench-quick: .venv/installed
	$(BIN)/python -m scripts.benchmark --quick $(ARGS)

paper: .venv/installed
	$(if $(value DATA),,$(BIN)/repacker fetch --set ny-2015)
	$(BIN)/python -m scripts.paper $(call given,DATA,ny-2015) $(call flag,--values,VALUES) $(ARGS)

real-auction: .venv/installed
	$(if $(value DATA),,$(BIN)/repacker fetch --set us-2013)
	$(if $(value RECORDS),,$(BIN)/repacker fetch --set records)
	$(if $(value REGION),,$(BIN)/repacker fetch --set ny-2015)
	$(BIN)/python -m scripts.real_auction $(call given,DATA,us-2013) $(call given,RECORDS,records) \
		--region $(call given,REGION,ny-2015) $(call flag,--other,OTHER) $(ARGS)

withholding: .venv/installed
	$(if $(value DATA),,$(BIN)/repacker fetch --set ny-2015)
	$(if $(value RECORDS),,$(BIN)/repacker fetch --set records)
	$(BIN)/python -m scripts.withholding $(call given,DATA,ny-2015) $(call given,RECORDS,records) $(ARGS)

studies: .venv/installed
	$(BIN)/python -m scripts.results.run_studies $(call flag,--data,DATA) $(call flag,--seeds,SEEDS) $(ARGS)

results: .venv/installed
	$(BIN)/python -m scripts.results $(ARGS)

$(STUDIES): study-%: .venv/installed
	$(BIN)/auction batch scripts/studies/$*.toml --out runs/$@ \
		$(call flag,--data,DATA) $(call flag,--seeds,SEEDS) $(ARGS)

studies study-second-auction: data/fcc/records/post_auction_parameters.csv

data/fcc/records/post_auction_parameters.csv: | .venv/installed
	$(BIN)/repacker fetch --set records

.venv/installed: pyproject.toml
	@$(PYTHON) $(SUITS) || { echo "error: this needs Python 3.11 to 3.14, and $(PYTHON) is not;" \
		"install one, or name it: make PYTHON=/path/to/python3.14" >&2; exit 2; }
	@test ! -e $(BIN)/python || $(BIN)/python $(SUITS) || \
		{ echo "error: .venv has another Python than 3.11 to 3.14; remove it" >&2; exit 2; }
	test -e $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/dev-installed: .venv/installed
	$(BIN)/pip install --quiet --editable ".[dev]"
	touch $@

.venv/docs-installed: .venv/installed
	$(BIN)/pip install --quiet --editable ".[docs]"
	touch $@
