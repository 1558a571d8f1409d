PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.installed

.PHONY: bench test lint targets reference

bench: $(READY)
	$(BIN)/fishburn bench

test: $(READY)
	$(BIN)/pytest -n 2

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/pyright

targets: $(READY)
	$(BIN)/python benchmarks/targets.py

# An interrupted run resumes; the committed campaign is replaced only by a finished one.
reference: $(READY)
	$(BIN)/fishburn bench reference --out results/reference-next
	rm -rf results/reference
	mv results/reference-next results/reference

$(READY): pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet -c constraints.txt -e ".[dev,dask,yices]"
	touch $@
