PYTHON ?= python3
BIN := .venv/bin
KERNELS := $(wildcard ext/*.p?? ext/*/*.p??)
# The run loop's modules are plain Python, compiled with the types in a .pxd beside each.
TYPES := $(shell find advisor firmware_sim -name '*.pxd')

.PHONY: run test lint benchmark clean

run: .venv/.built
	$(BIN)/advisor drive regional

test: .venv/.built .venv/.has-test
	$(BIN)/python -m pytest -n auto

lint: .venv/.built .venv/.has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	PATH="$(BIN):$$PATH" cython-lint $(KERNELS) $(TYPES)
	$(BIN)/lint-imports

benchmark: .venv/.built .venv/.has-benchmark
	$(BIN)/python -m benchmarks.speed

clean:
	rm -rf .venv build dist *.egg-info
	find advisor firmware_sim -name '*.so' -delete

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/.built: pyproject.toml setup.py $(KERNELS) ext/vectorised.h $(TYPES) $(TYPES:.pxd=.py) | $(BIN)/python
	@echo "Installing the libraries and compiling the core. The first time, this takes about two minutes."
	$(BIN)/python -m pip install --quiet --editable .
	$(BIN)/python -m compileall -q advisor firmware_sim
	touch $@

# An extra's packages alone: installing the project again would compile the kernels again.
.venv/.has-%: pyproject.toml | .venv/.built
	$(BIN)/python -c 'import tomllib; print(*tomllib.load(open("pyproject.toml", "rb"))["project"]["optional-dependencies"]["$*"], sep="\n")' > $@.txt
	$(BIN)/python -m pip install --quiet --requirement $@.txt
	mv $@.txt $@
