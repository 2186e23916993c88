PYTHON ?= python3
BIN := .venv/bin
# OSRM's bindings need Python 3.12, so their tests have an environment of their own.
ROADS := build/roads-venv

.PHONY: demo test test-roads coverage lint docs wheel

demo: .venv/installed
	mkdir -p build/demo
	$(BIN)/tabukit solve examples/stops.xlsx --time-limit 3 \
		--out build/demo/plan.xlsx --out build/demo/plan.html
	@echo "Open build/demo/plan.html in a browser, or build/demo/plan.xlsx in a spreadsheet."

# Many tests start a process, which is quicker with bytecode, even where Python is told to write none.
test: .venv/installed
	$(BIN)/python -m compileall -q tabukit
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist worksteal

# The problems are tiny, so nothing is compiled. The import keeps the tests from skipping.
test-roads: $(ROADS)/installed
	$(ROADS)/bin/python -c 'import osrm'
	NUMBA_DISABLE_JIT=1 $(ROADS)/bin/python -m pytest tests/plugins/roads/test_real_osrm.py

# TESTS narrows the run, as in `make coverage TESTS=tests/engine`.
coverage: .venv/installed
	$(BIN)/python -m pip install --quiet --editable '.[coverage]'
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist worksteal \
		--cov --cov-report term:skip-covered --cov-report html $(TESTS)

lint: .venv/installed
	$(BIN)/python -m pip install --quiet --editable '.[lint]'
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

docs: .venv/installed
	$(BIN)/python -m pip install --quiet --editable '.[docs]'
	$(BIN)/mkdocs build --strict --quiet

wheel: .venv/installed
	rm -rf build/machine_code
	$(BIN)/python -m tabukit.engine.shipping build/machine_code
	TABUKIT_MACHINE_CODE=build/machine_code $(BIN)/python -m pip wheel --quiet --no-deps --wheel-dir dist .

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable '.[test]'
	touch $@

$(ROADS)/installed: pyproject.toml
	python="$$(.ci/python312)" && "$$python" -m venv $(ROADS)
	$(ROADS)/bin/python -m pip install --quiet --no-compile --editable '.[roads]' pytest hypothesis
	touch $@
