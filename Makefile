PYTHON ?= python3
VENV := .venv
RUN := $(VENV)/bin/python
DERIVE := $(RUN) -m derive
# Folders are listed too, since their time changes when a file is deleted.
WATCHED = $(shell find derive templates generated -name __pycache__ -prune -o -print 2>/dev/null)

.PHONY: all test check lint bench pdf clean

all: build/stamp

# Where Python is set not to cache bytecode, compiling the package would double the start of every command.
COMPILE := $(RUN) -m compileall -q derive

build/stamp: $(VENV)/stamp $(WATCHED) $(if $(wildcard generated),,missing)
	@$(COMPILE)
	$(DERIVE) build -o generated
	@mkdir -p build && touch $@

.PHONY: missing
missing:

$(VENV)/stamp: pyproject.toml .constraints.txt
	$(PYTHON) -m venv $(VENV)
	$(RUN) -m pip install --quiet --disable-pip-version-check -c .constraints.txt -e '.[dev]'
	@touch $@

test: $(VENV)/stamp
	@$(COMPILE)
	$(RUN) -m pytest -q -n auto --maxprocesses 4 --dist loadfile

check: $(VENV)/stamp
	$(DERIVE) build -o generated --check

lint: $(VENV)/stamp
	$(RUN) -m ruff check .
	$(RUN) -m ruff format --check derive templates tests
	$(RUN) -m mypy

bench: all
	$(RUN) -m tests.benchmarks $(PARTS)

pdf: all
	cd generated/latex/booklet && latexmk -pdf -silent -halt-on-error -outdir="$(CURDIR)/build" booklet.tex
	@echo build/booklet.pdf

clean:
	rm -rf build generated/figures generated/__pycache__
