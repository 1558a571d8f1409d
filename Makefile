PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.installed
QUICK_TESTS := tests/test_layout.py tests/generators tests/harness/judging tests/harness/suites \
	$(addprefix tests/solvers/,model kernels/test_rounding.py ordered diagnosis/test_conflict.py \
	formats/test_reading.py formats/test_comparisons.py test_every_solver.py test_work.py)

.PHONY: bench test quick-test coverage mutants lint installed targets reference

bench: $(READY)
	$(BIN)/fishburn bench

test: $(READY)
	$(BIN)/pytest -n 2 --dist worksteal

# The solvers, the checker and the readers, with fewer examples and nothing that starts a worker.
quick-test: $(READY)
	FISHBURN_EXAMPLES=10 $(BIN)/pytest -n 2 -q -k "not million and not bench" $(QUICK_TESTS)

# Lists the lines and branches that no test runs, in any process. It goes on after a failed test,
# since the recording itself adds to the memory that some tests measure.
coverage: $(READY)
	rm -rf build/coverage
	-PYTHONPATH=$(CURDIR)/tests/covering $(BIN)/coverage run -m pytest -n 2 --dist worksteal
	$(BIN)/coverage combine --quiet
	$(BIN)/coverage report

mutants: $(READY)
	$(BIN)/pip install --quiet -c constraints.txt -e ".[mutation]"
	$(BIN)/python tests/mutation/run.py

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/pyright

# Builds the committed code into a wheel, installs that, and runs it away from the checkout.
installed:
	set -e; folder=$$(mktemp -d); trap 'rm -rf "$$folder"' EXIT; \
	$(PYTHON) -m venv "$$folder/venv"; \
	"$$folder/venv/bin/pip" install --quiet -c constraints.txt "git+file://$(CURDIR)"; \
	cd "$$folder"; venv/bin/fishburn bench; venv/bin/fishburn sta-script | grep -q export_timing_table; \
	venv/bin/python -c "from fishburn.solvers.clock.opensta.driver import driver_script as s; s()"

targets: $(READY)
	$(BIN)/python benchmarks/targets.py

# An interrupted run resumes; the committed campaign is replaced only by a finished one.
reference: $(READY)
	$(BIN)/fishburn bench reference --out results/reference-next
	rm -rf results/reference
	mv results/reference-next results/reference
	rm -rf results/scaling
	$(BIN)/fishburn bench scaling --out results/scaling

$(READY): pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet -c constraints.txt -e ".[dev,cvc5,dask,yices]"
	touch $@
