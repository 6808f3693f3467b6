PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
PIP_INSTALL := $(BIN)/python -m pip install --quiet
PYTEST := $(BIN)/pytest --numprocesses=auto --maxprocesses=4 --dist=worksteal
CSS_BEAUTIFY := $(BIN)/css-beautify --indent-size=2 --end-with-newline --space-around-combinator
# Tests start many processes, and each would compile the whole project again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo serve test soak tools node lint types style format messages schema docs blank

demo: $(VENV)/.base
	$(BIN)/carnaval serve --demo $(ARGS)

serve: $(VENV)/.base
	$(BIN)/carnaval serve $(ARGS)

test: $(VENV)/.test node
	$(PYTEST) $(ARGS)

# The same tests, with every case and at length.
soak: $(VENV)/.test node
	CARNAVAL_TEST_SOAK=1 $(PYTEST) $(ARGS)

# Brings every translation up to date with the code. It needs GNU gettext. ARGS="--locale ca" starts a new one.
messages: $(VENV)/.base
	$(BIN)/carnaval makemessages $(or $(ARGS),--all)

# Rewrite docs/openapi.json, the generated parts of the other pages, and the SQL that fills a new data folder.
# None opens the user's archive.
schema docs blank: $(VENV)/.base
	scratch=$$(mktemp -d) && trap 'rm -rf "$$scratch"' EXIT && \
	CARNAVAL_HOME="$$scratch" DATABASE_URL= DJANGO_SETTINGS_MODULE=carnaval.settings $(BIN)/python -m tools.$@

lint: style types

types: $(VENV)/.lint
	$(BIN)/mypy

# The checks get a throwaway data folder, so that they never open the user's archive.
style: $(VENV)/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/djlint --check --lint */templates
	for file in */static/*/*.css; do $(CSS_BEAUTIFY) $$file | diff -u $$file - || exit; done
	$(BIN)/lint-imports
	scratch=$$(mktemp -d) && trap 'rm -rf "$$scratch"' EXIT && \
	export CARNAVAL_HOME="$$scratch" DATABASE_URL= && \
	$(BIN)/carnaval makemigrations --check --dry-run && \
	$(BIN)/carnaval spectacular --validate --fail-on-warn --format=openapi-json --file "$$scratch/schema.json"

# djlint fails when it has changed a file.
format: $(VENV)/.lint
	$(BIN)/ruff format .
	$(BIN)/djlint --reformat --quiet */templates || $(BIN)/djlint --check */templates
	$(CSS_BEAUTIFY) --replace */static/*/*.css

define create_venv
@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Carnaval needs Python 3.11 or later. Name one: make PYTHON=python3.12")'
test -x $(BIN)/pip || $(PYTHON) -m venv $(VENV)
endef

# uv is several times quicker over so many packages, but knows nothing of a mirror that is set up only for pip.
define install_extras
$(create_venv)
$(PIP_INSTALL) uv
$(BIN)/uv pip install --quiet --python $(BIN)/python --editable '.[$(1)]' || $(PIP_INSTALL) --editable '.[$(1)]'
touch $(VENV)/.base
endef

$(VENV)/.base: pyproject.toml
	$(create_venv)
	$(PIP_INSTALL) --editable .
	touch $@

$(VENV)/.test $(VENV)/.lint: $(VENV)/.%: pyproject.toml
	$(call install_extras,$*)
	touch $@

# The packages of the TypeScript example. Without npm, or if they cannot be fetched, its test skips.
node: $(if $(shell command -v npm 2>/dev/null),examples/typescript/node_modules/.package-lock.json)

examples/typescript/node_modules/.package-lock.json: examples/typescript/package-lock.json
	-cd examples/typescript && npm ci --ignore-scripts --no-audit --no-fund --loglevel=error

# What `make test` and `make lint` would each install, at one go.
tools: EXTRAS := test,lint
tools:
	$(call install_extras,$(EXTRAS))
	touch $(VENV)/.test $(VENV)/.lint
