PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
TEX := texlive-latex-recommended texlive-lang-cyrillic

.PHONY: table1 test quick lint browser latex octave ghostscript benchmarks docs reference shipped-runs

table1: $(VENV)/installed
	$(BIN)/optbench run configs/tadss-vs-adss.yaml

# Each core goes through its own half in order, which keeps fixtures shared, and then helps the other.
test: $(VENV)/installed-dev browser latex octave ghostscript
	$(BIN)/pytest -n 2 --dist worksteal

# The tests that start few processes, and need no browser, LaTeX or Octave.
QUICK := tests/test_api.py tests/test_architecture.py tests/engine/test_fair.py tests/engine/test_protocols.py \
	tests/engine/test_reuse.py tests/engine/test_rules.py tests/engine/test_shortcuts.py tests/searches \
	tests/methods/test_methods.py tests/methods/test_rivals.py tests/testfuncs/test_functions.py \
	tests/supplied/test_fingerprint.py tests/study/test_names.py tests/results tests/importing \
	tests/analysis/test_levels.py tests/output/test_tables.py tests/release/test_interface.py

quick: $(VENV)/installed-dev
	$(BIN)/pytest -q -n 2 --dist worksteal $(QUICK)

lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# The report is tested in Chromium. Where none can be had, those tests are skipped, except in CI.
browser: $(VENV)/installed-dev
	@command -v chromium || command -v google-chrome || command -v chromium-browser \
		|| { [ "$$(id -u)" = 0 ] && grep -qsx ID=debian /etc/os-release && apt-get update -qq && apt-get install -qqy --no-install-recommends chromium; } \
		|| $(BIN)/playwright install chromium || echo "no Chromium could be installed"

# Likewise, tables are compiled by pdflatex.
latex:
	@kpsewhich booktabs.sty > /dev/null 2>&1 && kpsewhich t2aenc.def \
		|| { [ "$$(id -u)" = 0 ] && apt-get update -qq && apt-get install -qqy --no-install-recommends $(TEX); } \
		|| echo "no pdflatex could be installed; on Debian and Ubuntu it takes $(TEX)"

# And .m files are run by Octave.
octave:
	@command -v octave-cli \
		|| { [ "$$(id -u)" = 0 ] && apt-get update -qq && apt-get install -qqy --no-install-recommends octave; } \
		|| echo "no Octave could be installed; on Debian and Ubuntu it takes the package octave"

# EPS figures are drawn by Ghostscript.
ghostscript:
	@command -v gs \
		|| { [ "$$(id -u)" = 0 ] && apt-get update -qq && apt-get install -qqy --no-install-recommends ghostscript; } \
		|| echo "no Ghostscript could be installed; on Debian and Ubuntu it takes the package ghostscript"

benchmarks: $(VENV)/installed octave
	$(BIN)/pip install --quiet --editable ".[benchmarks]"
	$(BIN)/python -m benchmarks

docs: $(VENV)/installed-dev
	$(BIN)/python -m docs.generate
	$(BIN)/sphinx-build --quiet --fresh-env --fail-on-warning --conf-dir docs . site

reference: $(VENV)/installed-dev
	$(BIN)/python -m benchmarks.reference
	$(MAKE) docs

shipped-runs: $(VENV)/installed-dev
	$(BIN)/python -m benchmarks.rank
	$(MAKE) docs

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable .
	@touch $@

$(VENV)/installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable ".[dev]"
	@touch $@ $(VENV)/installed
