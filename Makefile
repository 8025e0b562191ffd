PYTHON ?= python3
BIN := .venv/bin
PACKAGES := analytics random_walk verify report

.PHONY: demo test lint mypy bench docs clean

demo: .venv/installed
	$(BIN)/chaindrag loss --speed 80 100 120
	$(BIN)/chaindrag range --speed 120

test: .venv/installed
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n auto --maxprocesses 4 --dist worksteal

lint: mypy
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .

mypy: .venv/installed
	$(BIN)/mypy $(PACKAGES:%=-p chaindrag.%)

bench: .venv/installed
	$(BIN)/python benchmarks/speed.py
	$(BIN)/python benchmarks/limits.py

docs: .venv/installed
	$(BIN)/python docs/generate.py

clean:
	rm -rf .venv build *.egg-info

# A strict editable install is a tree of links, which mypy can follow. It has to be made again
# when a file is added or removed, so the stamp is the list of files.
SOURCES := $(sort $(shell find $(PACKAGES) -name '*.py' -o -name '*.csv'))
ifneq ($(SOURCES),$(shell cat .venv/installed 2>/dev/null))
.PHONY: .venv/installed
endif

.venv/installed: setup.cfg pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable ".[dev,dask]" --config-settings editable_mode=strict
	@echo $(SOURCES) > $@
