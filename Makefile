PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint docs wheel

demo: .venv/installed
	mkdir -p build/demo
	$(BIN)/tabukit solve examples/stops.xlsx --time-limit 3 \
		--out build/demo/plan.xlsx --out build/demo/plan.html
	@echo "Open build/demo/plan.html in a browser, or build/demo/plan.xlsx in a spreadsheet."

test: .venv/installed
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist worksteal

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
