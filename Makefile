PYTHON ?= python3
BIN := .venv/bin
ONE_THREAD := OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1 RAYON_NUM_THREADS=1
PACKAGES := entry analytics random_walk verify interface examples

.PHONY: demo test test-slow lint mypy floors bench docs figures clean

demo: .venv/installed
	$(BIN)/chaindrag stopping --ion B --target Si --energy 1 3 10 30 100 300 1000 3000 10000 \
		--unit keV/um --length-unit nm --digits 4 --plot stopping.png

PYTEST := pytest -n auto --maxprocesses 4 --dist worksteal

test: .venv/installed
	$(ONE_THREAD) $(BIN)/$(PYTEST) -m "not slow"

test-slow: .venv/installed
	$(ONE_THREAD) $(BIN)/$(PYTEST) -m slow

lint: mypy
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .

mypy: .venv/installed
	$(BIN)/mypy -p chaindrag

bench: .venv/installed
	$(BIN)/pip install --quiet lunasrim pycatima
	$(BIN)/python benchmarks/speed.py
	$(BIN)/python benchmarks/limits.py

# The quick tests again, with every dependency at the lowest version that setup.cfg allows.
floors:
	$(PYTHON) -m venv --clear .venv-floors
	sed -n 's/^ *\([a-z-]*\)>=\([0-9.]*\)$$/\1==\2.*/p' setup.cfg > .venv-floors/floors.txt
	.venv-floors/bin/pip install --quiet ".[dev,ase,dask,phonopy]" --constraint .venv-floors/floors.txt
	$(ONE_THREAD) .venv-floors/bin/$(PYTEST) -m "not slow"

docs: .venv/installed
	rm -rf docs/_build docs/examples
	$(ONE_THREAD) $(BIN)/sphinx-build -W --keep-going -q -d docs/_build/doctrees docs docs/_build/html

figures: .venv/installed
	$(BIN)/python docs/generate.py

clean:
	rm -rf .venv .venv-floors build docs/_build docs/examples *.egg-info

# A strict editable install is a tree of links, which mypy can follow. It has to be made again
# when a file is added or removed, so the stamp is the list of files.
SOURCES := $(sort $(shell find $(PACKAGES) -name '*.py' -o -name '*.csv' -o -name '*.npz' -o -name '*.yaml' -o -name '*.toml'))
ifneq ($(SOURCES),$(shell cat .venv/installed 2>/dev/null))
.PHONY: .venv/installed
endif

.venv/installed: setup.cfg pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable ".[dev,docs,ase,dask,phonopy]" --config-settings editable_mode=strict
	@echo $(SOURCES) > $@
