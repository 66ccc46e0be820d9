PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/installed

.PHONY: all install test lint format test-slurm lock

all: $(INSTALLED)
	$(BIN)/hiddenbias run --cores all

install: $(INSTALLED)

$(INSTALLED): pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[dev]'
	touch $@

test: $(INSTALLED)
	OMP_NUM_THREADS=1 $(BIN)/pytest --quiet --numprocesses auto --dist loadfile

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/snakefmt --check Snakefile workflow

format: $(INSTALLED)
	$(BIN)/ruff check --fix .
	$(BIN)/ruff format .
	$(BIN)/snakefmt Snakefile workflow

# Needs root, and Debian's slurmctld, slurmd, slurm-client and munge.
test-slurm: $(INSTALLED)
	HIDDENBIAS_TEST_SLURM=1 $(BIN)/pytest --quiet tests/slurm

# Pin the newest versions that the requirements allow.
lock:
	$(PYTHON) -m venv --clear .venv
	$(BIN)/pip install --quiet --editable '.[dev]'
	{ echo '# Every package of the tested environment. Renew with `make lock`.'; \
	  $(BIN)/pip freeze --exclude-editable; } > constraints.txt
