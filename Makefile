PYTHON ?= python3
BIN := .venv/bin
MODELS ?= $(basename $(notdir $(wildcard assets/examples/*.dmrcs)))
QUICK := $(addprefix tests/core/,base decide explain plots tables study/test_store.py) \
	tests/models/table tests/models/refresh tests/models/*/test_inputs.py \
	tests/pages/parts/test_parts.py tests/test_api.py tests/test_doctests.py

# The tests start Python hundreds of times, and each start would compile the source again.
unexport PYTHONDONTWRITEBYTECODE
export DENO_NO_UPDATE_CHECK = 1

.PHONY: run test quick check chromium examples

run: .venv/run-ready
	$(BIN)/dmrcs $(ARGS)

test: .venv/test-ready chromium
	$(BIN)/pytest -n 3 $(ARGS)

# The core and one quick model, without a browser: for use while working.
quick: .venv/test-ready
	$(BIN)/pytest -n 2 -q $(QUICK) $(ARGS)

check: .venv/test-ready
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/deno lint --quiet assets/explorer.js
	$(BIN)/deno fmt --check --quiet assets/explorer.js
	.ci/typecheck

# Without a browser the other tests still run, and the browser tests say loudly that they did not.
chromium: .venv/test-ready
	-.ci/chromium

examples: .venv/run-ready
	$(BIN)/python tests/support/synthetic.py
	set -e; for model in $(MODELS); do \
		folder=$$(mktemp -d); \
		$(BIN)/dmrcs new $$model $$folder; \
		$(BIN)/dmrcs run $$folder/study.toml --no-cache --save $$folder/solved.dmrcs; \
		$(BIN)/dmrcs what-if $$folder/solved.dmrcs --save assets/examples/$$model.dmrcs; \
		rm -r $$folder; \
	done

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "dmrcs needs Python 3.11 or later: try make PYTHON=python3.13")'
	$(PYTHON) -m venv .venv

# pip compiles on one core, and the libraries' own tests too, which takes half of its time.
define install
	@echo "Installing into .venv. The first time takes a few minutes."
	@$(BIN)/pip install --quiet --no-compile -r $(1)
	@$(BIN)/python -W ignore -m compileall -qq -j 0 -x /tests/ .venv/lib || true
endef

.venv/run-ready: requirements.txt pyproject.toml | $(BIN)/python
	$(call install,requirements.txt)
	touch $@

.venv/test-ready: requirements.txt requirements-dev.txt pyproject.toml | $(BIN)/python
	$(call install,requirements-dev.txt)
	touch $@ .venv/run-ready
