PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.installed

.PHONY: bench test lint installed targets reference

bench: $(READY)
	$(BIN)/fishburn bench

test: $(READY)
	$(BIN)/pytest -n 2

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/pyright

# Builds the committed code into a wheel, installs that, and runs it away from the checkout.
installed:
	set -e; folder=$$(mktemp -d); trap 'rm -rf "$$folder"' EXIT; \
	$(PYTHON) -m venv "$$folder/venv"; \
	"$$folder/venv/bin/pip" install --quiet -c constraints.txt "git+file://$(CURDIR)"; \
	cd "$$folder"; venv/bin/fishburn bench; venv/bin/fishburn sta-script | grep -q export_timing_table

targets: $(READY)
	$(BIN)/python benchmarks/targets.py

# An interrupted run resumes; the committed campaign is replaced only by a finished one.
reference: $(READY)
	$(BIN)/fishburn bench reference --out results/reference-next
	rm -rf results/reference
	mv results/reference-next results/reference

$(READY): pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet -c constraints.txt -e ".[dev,cvc5,dask,yices]"
	touch $@
