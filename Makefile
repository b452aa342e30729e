PYTHON ?= python3
BIN := .venv/bin
JOB := samples/spline-pulley.toml
OUT := out/spline-pulley
BENCHMARKS := idler gears step milling inspection workbench commands scaling

.PHONY: demo test bench install

demo: install
	$(BIN)/pitchline build $(JOB) -o $(OUT) --formats step,dxf,svg
	$(BIN)/python samples/simulate_measurement.py $(JOB) $(OUT)/simulated-points.csv
	$(BIN)/pitchline inspect $(JOB) $(OUT)/simulated-points.csv --probe-radius 0.5 --tolerance 0.05 -o $(OUT)/inspection
	@echo
	@echo "Design report:                          $(CURDIR)/$(OUT)/report.html"
	@echo "Inspection report (simulated points):   $(CURDIR)/$(OUT)/inspection/report.html"

test: install .venv/test-tools
	@sh scripts/get-rs274.sh || echo "rs274 is not available: the tests that run it will be SKIPPED (under CI, they fail)."
	@sh scripts/get-chromium.sh || echo "Chromium is not available: the tests that run it will be SKIPPED (under CI, they fail)."
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python scripts/lowest_versions.py
	@# Each worker has a core of its own, so BLAS threads would only wait for each other.
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n auto --dist worksteal

bench: install .venv/test-tools
	@sh scripts/get-chromium.sh
	@missed=0; for name in $(BENCHMARKS); do echo; echo "== $$name"; $(BIN)/python -m benchmarks.$$name || missed=1; done; exit $$missed

install: .venv/installed
	@sh scripts/system-libraries.sh $(BIN)/python

.venv/installed: pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "pitchline needs Python 3.11 or later. Name one: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	touch $@

.venv/test-tools: .venv/installed
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[test]'
	touch $@
