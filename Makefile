PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/installed

.PHONY: all install test docs lint format test-faults test-slurm test-oldest lock

all: $(INSTALLED)
	$(BIN)/hiddenbias run --cores all

install: $(INSTALLED)

# The package's first file holds the version, which reports cite from the installed metadata.
$(INSTALLED): pyproject.toml constraints.txt src/hiddenbias/__init__.py
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[dev,docs]'
	touch $@

test: $(INSTALLED)
	OMP_NUM_THREADS=1 $(BIN)/pytest --quiet --numprocesses auto --dist loadfile

# The manual as a site. A broken link, or any other warning, fails the build.
docs: $(INSTALLED)
	$(BIN)/sphinx-build --quiet --fresh-env --fail-on-warning --conf-dir docs/site . site

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/snakefmt --check Snakefile workflow

format: $(INSTALLED)
	$(BIN)/ruff check --fix .
	$(BIN)/ruff format .
	$(BIN)/snakefmt Snakefile workflow

# Each deliberate fault in a method must make printed numbers differ.
test-faults: $(INSTALLED)
	HIDDENBIAS_TEST_FAULTS=1 OMP_NUM_THREADS=1 $(BIN)/pytest --quiet tests/papers/test_faults.py

# Needs root, and Debian's slurmctld, slurmd, slurm-client and munge.
test-slurm: $(INSTALLED)
	HIDDENBIAS_TEST_SLURM=1 $(BIN)/pytest --quiet tests/slurm

# The tests again, on the oldest versions that the requirements allow. Two are left out that hold
# one of several equally good matches, since another version of a solver may choose another.
test-oldest:
	$(PYTHON) -m venv --clear .venv-oldest
	sed -n 's/^    "\([a-z-]*\)>=\([0-9.]*\).*/\1==\2.*/p' pyproject.toml > .venv-oldest/floors.txt
	.venv-oldest/bin/pip install --quiet --constraint .venv-oldest/floors.txt --editable '.[dev]'
	OMP_NUM_THREADS=1 .venv-oldest/bin/pytest --quiet --numprocesses auto --dist loadfile \
	  -k 'not test_subgroup_imbalance and not (released_tables and cardinality)'

# Pin the newest versions that the requirements allow.
lock:
	$(PYTHON) -m venv --clear .venv
	$(BIN)/pip install --quiet --editable '.[dev,docs]'
	{ echo '# Every package of the tested environment. Renew with `make lock`.'; \
	  $(BIN)/pip freeze --exclude-editable; } > constraints.txt
