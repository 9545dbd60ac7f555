# Every target sets up what it needs in .venv. Pass more flags with ARGS="...".
PYTHON ?= python3
BIN := .venv/bin
STUDIES := $(patsubst scripts/studies/%.toml,study-%,$(wildcard scripts/studies/*.toml))
# Quoted for the shell, so that a path with spaces or quotes stays one word.
quoted = '$(subst ','\'',$(value $(1)))'
flag = $(if $(value $(2)),$(1) $(call quoted,$(2)))
given = $(if $(value $(1)),$(call quoted,$(1)),data/fcc/$(2))

.PHONY: run install test lint data bench bench-quick paper real-auction $(STUDIES)

run: .venv/installed
	$(BIN)/auction run $(call flag,,DATA) $(ARGS)

install: .venv/installed

test: .venv/dev-installed
	$(BIN)/pytest $(ARGS)

lint: .venv/dev-installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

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
		--region $(call given,REGION,ny-2015) $(ARGS)

$(STUDIES): study-%: .venv/installed
	$(BIN)/auction batch scripts/studies/$*.toml --out runs/$@ \
		$(call flag,--data,DATA) $(call flag,--seeds,SEEDS) $(ARGS)

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/dev-installed: .venv/installed
	$(BIN)/pip install --quiet --editable ".[dev]"
	touch $@
