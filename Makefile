PYTHON ?= python3
BIN := .venv/bin
KERNELS := $(wildcard ext/*.p?? ext/*/*.p??)
# The run loop's modules are plain Python. ADVISOR_COMPILED=1 compiles them as a wheel does, with
# the types in a .pxd beside each.
TYPES := $(shell find advisor firmware_sim -name '*.pxd')
ifeq ($(ADVISOR_COMPILED),1)
BUILT := .venv/.built-compiled
SOURCES := $(KERNELS) $(TYPES) $(TYPES:.pxd=.py)
else
BUILT := .venv/.built-plain
SOURCES := $(KERNELS)
# Compiled modules would hide edits to their sources, and a build removes them.
ifneq ($(wildcard $(TYPES:.pxd=.*.so)),)
.PHONY: $(BUILT)
endif
endif

.PHONY: run test coverage lint benchmark clean

run: $(BUILT)
	$(BIN)/advisor drive regional

# -rfEs also says why a test was skipped, such as for a missing AVR tool.
PYTEST = -m pytest -n auto -rfEs
test: $(BUILT) .venv/.has-test
	$(BIN)/python $(PYTEST)

# SlipCover removes each probe once it is hit, so branches cost almost no time.
# Under it pytest cannot import the benchmarks, so their tests run apart.
SLIPCOVER = -m slipcover --branch --source advisor,firmware_sim --skip-covered
coverage: .venv/.has-coverage
	$(MAKE) test PYTEST='-m pytest benchmarks'
	$(MAKE) test PYTEST='$(SLIPCOVER) -m pytest tests'

lint: $(BUILT) .venv/.has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	PATH="$(BIN):$$PATH" cython-lint $(KERNELS) $(TYPES)
	$(BIN)/lint-imports

benchmark: $(BUILT) .venv/.has-benchmark
	$(BIN)/python -m benchmarks.speed

clean:
	rm -rf .venv build dist *.egg-info
	find advisor firmware_sim -name '*.so' -delete

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

$(BUILT): pyproject.toml setup.py ext/vectorised.h $(SOURCES) | $(BIN)/python
	@echo "Installing the libraries and compiling the core. The first time, this takes about two minutes."
	rm -f .venv/.built*
	$(BIN)/python -m pip install --quiet --editable .
	$(BIN)/python -m compileall -q advisor firmware_sim
	touch $@

# An extra's packages alone: installing the project again would compile the kernels again.
.venv/.has-%: pyproject.toml | $(BUILT)
	$(BIN)/python -c 'import tomllib; print(*tomllib.load(open("pyproject.toml", "rb"))["project"]["optional-dependencies"]["$*"], sep="\n")' > $@.txt
	$(BIN)/python -m pip install --quiet --requirement $@.txt
	mv $@.txt $@
