PYTHON ?= python3
BIN := .venv/bin
DEMO := build/demo

.PHONY: demo test lint bench fuzz

demo: .venv/ready
	rm -rf $(DEMO)
	$(BIN)/divina pack testdata/comic -o $(DEMO)/comic.divina
	$(BIN)/divina info $(DEMO)/comic.divina
	$(BIN)/audiobook pack testdata/audiobook -o $(DEMO)/spoken.audiobook
	$(BIN)/audiobook info $(DEMO)/spoken.audiobook
	$(BIN)/webpub unpack $(DEMO)/comic.divina -o $(DEMO)/unpacked

test: .venv/ready
	$(BIN)/pytest --numprocesses auto

lint: .venv/ready
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict packager

bench: .venv/ready
	$(BIN)/python -m tests.benchmarks.run $(ROWS)

SECONDS_EACH ?= 120
fuzz: .venv/ready
	$(BIN)/pip install --quiet atheris
	$(BIN)/python -m tests.fuzz.run $(SECONDS_EACH) $(TARGETS)

.venv/ready: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[dev]'
	$(BIN)/python -m compileall -q packager
	touch $@
