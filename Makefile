# `make run` and `make test` need only make and Python 3.11 or later. PYTHON=/path/to/python chooses the interpreter.
PORT ?= 8000
PYTHON ?= $(shell for name in python3 python3.14 python3.13 python3.12 python3.11; do \
	$$name -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null && echo $$name && break; done)
BIN := .venv/bin
INSTALLED := .venv/.installed
WEIGHTS := analysis/skeleton/weights/pose_landmark_full.tflite

.PHONY: run test drill bench lint install lock

run: $(INSTALLED)
	@exec $(BIN)/neoweb up --demo --port $(PORT)

test: $(INSTALLED)
	$(BIN)/pytest $(ARGS)

# The fault drill, a rehearsal of docker/compose.yaml, and every page of the demo. docs/deployment.md says what they need.
drill: $(INSTALLED)
	$(BIN)/pytest -m drill --numprocesses=0 -rsP tests/drills $(ARGS)

# SimpleITK is only a peer to measure against.
bench: $(INSTALLED)
	@$(BIN)/pip install --quiet --disable-pip-version-check SimpleITK
	$(BIN)/python -m tests.benchmarks $(ARGS)

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

install: $(INSTALLED)

# Installing fetches the weights, so it runs again if they have been removed.
$(WEIGHTS):

$(INSTALLED): requirements.lock pyproject.toml hatch_build.py $(WEIGHTS)
	@test -n "$(PYTHON)" || { echo "NeoWeb needs Python 3.11 or later. Install it, or give PYTHON=/path/to/python."; exit 1; }
	@test -x $(BIN)/pip || $(PYTHON) -m venv .venv || \
		{ echo "Python could not make an environment. On Debian or Ubuntu: apt install python3-venv"; exit 1; }
	@echo "Installing NeoWeb and its dependencies in .venv. The first time, this takes a few minutes."
	@$(BIN)/pip install --quiet --disable-pip-version-check --no-deps --requirement requirements.lock
	@$(BIN)/pip install --quiet --disable-pip-version-check --no-build-isolation --no-deps --editable .
	@touch $@

# After a change to the dependencies in pyproject.toml. Needs uv.
lock:
	uv pip compile --quiet --universal --python-version 3.11 --extra dev --custom-compile-command "make lock" \
		--output-file requirements.lock pyproject.toml
