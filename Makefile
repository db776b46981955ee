# Each target first creates the virtual environment and installs sdfbench into it.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt --editable
# pip compiles no editable package, and every worker would where bytecode is not written.
COMPILE := $(BIN)/python -m compileall -q sdfbench plugins
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest
# With huge pages, and freed arrays kept for reuse, glibc faults in fewer pages.
KEEP_MEMORY := GLIBC_TUNABLES=glibc.malloc.hugetlb=1 MALLOC_TRIM_THRESHOLD_=268435456 MALLOC_MMAP_THRESHOLD_=33554432
RESULTS := leaderboard/results
PAPERS := chen-ludvigson chen-favilukis-ludvigson brandt lustig-van-nieuwerburgh-verdelhan

.PHONY: run install test simulations lint boards studies site leaderboard bench

run: $(VENV)/.installed
	$(BIN)/sdfbench benchmark --out results

install: $(VENV)/.installed

test: $(VENV)/.installed-dev
	$(KEEP_MEMORY) $(PYTEST) --numprocesses auto --dist loadgroup --no-loadscope-reorder -m "not slow"

simulations: $(VENV)/.installed-dev
	$(PYTEST) --numprocesses auto --dist worksteal -m slow

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# A model that fails costs only its row, so this goes on whenever a result was stored.
boards: $(VENV)/.installed
	rm -rf $(RESULTS)/benchmark
	$(BIN)/sdfbench benchmark --track all --entries leaderboard/entries --out $(RESULTS)/benchmark \
		|| test -f $(RESULTS)/benchmark/results.json

studies: boards
	$(BIN)/sdfbench run --suite leaderboard/suite.toml --out $(RESULTS)/boards >/dev/null
	$(BIN)/sdfbench factors --start 1963Q3 --out $(RESULTS)/factors >/dev/null
	for model in ezw-smd internal-habit external-habit; do \
		$(BIN)/sdfbench fit $$model --draws 40 --out $(RESULTS)/fit-$$model >/dev/null || exit; \
	done
	$(BIN)/sdfbench portfolio --out $(RESULTS)/portfolio-monthly >/dev/null
	$(BIN)/sdfbench portfolio --rebalance 12 --horizon 48 --out $(RESULTS)/portfolio-yearly >/dev/null
	$(BIN)/sdfbench recover --study all --quick --out $(RESULTS)/recovery >/dev/null
	for paper in $(PAPERS); do \
		$(BIN)/sdfbench replicate $$paper --out $(RESULTS)/paper-$$paper >/dev/null || exit; \
	done

site: $(VENV)/.installed
	$(BIN)/sdfbench site $(RESULTS)/* --out leaderboard/site \
		$(if $(GITHUB_REPOSITORY),--repository $(GITHUB_SERVER_URL)/$(GITHUB_REPOSITORY))

leaderboard: studies
	$(MAKE) site

bench: $(VENV)/.installed-dev
	$(PYTEST) tests/benchmarks --benchmark-columns=min,median,rounds

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) .
	$(COMPILE)
	touch $@

$(VENV)/.installed-dev: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) '.[test,lint]'
	$(COMPILE)
	touch $@ $(VENV)/.installed
