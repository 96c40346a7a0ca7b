# Each target sets up what it needs in .venv and build/. The machine needs Python 3.11+ and a C compiler.
PYTHON ?= python3
DPF ?= /usr/share/dpf
PYRT_EDITOR ?= 1
FUZZ_SECONDS ?= 600
CROSS_TARGETS := aarch64-macos x86_64-macos x86_64-windows-gnu
VENV := .venv
BIN := $(CURDIR)/$(VENV)/bin
export PATH := $(BIN):$(PATH)
PY := "$(BIN)/python"
PIP := $(PY) -m pip install --quiet --disable-pip-version-check

# A newer compiler's new warning must not stop a user's build, so warnings are errors only in CI.
WERROR := $(if $(filter true,$(CI)),ON,OFF)
# The folders are listed so that removing a file rebuilds too.
CORE := $(shell find csrc) $(shell find pyrt -name __init__.py) CMakeLists.txt pyproject.toml tools/emit_bindings.py
C_FILES = $(shell find csrc tests $(wildcard bench) -name '*.[ch]' -o -name '*.cpp')
CROSS_SOURCES = $(filter-out csrc/plugin/%,$(wildcard csrc/*/*.c csrc/*/*/*.c))
ZIG_CC = $(PY) -m ziglang cc -target $$target -std=gnu11 -O1 -Icsrc \
    -Wall -Wextra -Wshadow -Wvla -Wstrict-prototypes -Werror
WITH_EDITOR := $(if $(filter 0 OFF off no false,$(PYRT_EDITOR)),OFF,ON)
CONFIGURE_PLUGIN = "$(BIN)/cmake" -G Ninja --log-level=WARNING -DCMAKE_MAKE_PROGRAM="$(BIN)/ninja" \
    -DPYRT_PLUGIN=ON -DPYRT_EDITOR=$(WITH_EDITOR) -DPYRT_DPF="$(abspath $(DPF))" -DPYRT_WERROR=$(WERROR)
INSTALLED := $(VENV)/installed-werror-$(WERROR)

.PHONY: demo install plugin install-plugin plugin-needs bench bench-quality bench-retune bench-tracks lint format clean
.PHONY: bench-install-basic-pitch bench-performances bench-shaping bench-sidechain
.PHONY: test test-python test-c test-sanitized test-threads test-neon test-package soak fuzz cross cross-link
.PHONY: plugin-windows plugin-windows-needs plugin-windows-setup test-windows test-plugin-windows test-python-windows
.PHONY: dist web test-wasm
.NOTPARALLEL:
.PRECIOUS: $(VENV)/has-%

demo: install
	$(PY) -m pyrt demo $(ARGS)

install: $(INSTALLED)

plugin: plugin-needs $(VENV)/has-build
	$(CONFIGURE_PLUGIN) -B build/plugin
	"$(BIN)/cmake" --build build/plugin -- --quiet
	@echo "The plugins are in build/plugin/lv2, vst3 and clap"

install-plugin: plugin
	"$(BIN)/cmake" --install build/plugin --prefix "$(HOME)"

plugin-needs:
	@tools/plugin_needs.sh native "$(DPF)" $(WITH_EDITOR)

plugin-windows: plugin-windows-setup
	"$(BIN)/cmake" --build build/plugin-windows -- --quiet
	@echo "The plugins are in build/plugin-windows/vst3 and clap"

plugin-windows-setup: plugin-windows-needs $(VENV)/has-build
	$(CONFIGURE_PLUGIN) -B build/plugin-windows --toolchain "$(CURDIR)/tools/mingw.cmake"

plugin-windows-needs:
	@tools/plugin_needs.sh windows "$(DPF)" $(WITH_EDITOR)

web: install
	@$(PY) -m tools.web

# Each file is run before it goes to dist/. SYSTEMS chooses from linux-x86_64, linux-aarch64, windows-x86_64 and source.
SYSTEMS ?= linux-x86_64 linux-aarch64 windows-x86_64 source
dist: install $(VENV)/has-dist
	$(PY) -m tools.release.wheels $(SYSTEMS)
	$(PY) -m tools.release.plugins --dpf "$(abspath $(DPF))" $(SYSTEMS)

# The Python tests keep only one core busy, and the live ones mostly wait. So the C tests and those folders run
# beside the rest, and report afterwards. With ARGS, pytest runs once.
BESIDE_FOLDERS = tests/live tests/stretch tests/tracks
# These compile the core again, and have a target of their own.
FRONT_FOLDERS = tests/plugin tests/web
BESIDE = test-c $(if $(ARGS),,test-python ARGS="$(BESIDE_FOLDERS)")
test: install $(VENV)/has-test
	@$(MAKE) --no-print-directory $(BESIDE) >build/beside.log 2>&1 & beside=$$!; \
	    $(MAKE) --no-print-directory test-python $(if $(ARGS),,ARGS="$(addprefix --ignore=,$(BESIDE_FOLDERS) $(FRONT_FOLDERS))"); rest=$$?; \
	    wait $$beside; beside=$$?; cat build/beside.log; [ $$rest = 0 ] && [ $$beside = 0 ]

.PHONY: test-fronts test-ardour
test-fronts: install $(VENV)/has-test
	$(PY) -m pytest $(FRONT_FOLDERS) $(ARGS)

test-ardour: install $(VENV)/has-test
	$(PY) -m pytest tests/plugin/ardour/check_*.py $(ARGS)

test-python: install $(VENV)/has-test
	$(PY) -m pytest $(ARGS)

test-c test-sanitized test-threads test-neon test-wasm test-windows: $(VENV)/has-build
	@tools/c_tests.sh $(@:test-%=%) -DPYRT_WERROR=$(WERROR)

test-plugin-windows: plugin-windows-setup
	"$(BIN)/cmake" --build build/plugin-windows --target windows_tests -- --quiet
	@tools/windows_plugin_tests.sh build/plugin-windows

test-python-windows: plugin-windows install $(VENV)/has-package build/cpython-windows/python.exe
	$(PY) -m pytest --noconftest tests/windows/check_python.py $(ARGS)

test-package: install $(VENV)/has-package
	$(PY) -m pytest --noconftest tests/package/check_packages.py $(ARGS)

fuzz: $(VENV)/has-build
	@tools/c_tests.sh fuzz -DPYRT_WERROR=$(WERROR)
	@mkdir -p build/fuzz/corpus
	build/fuzz/tests/c/fuzz -max_total_time=$(FUZZ_SECONDS) -max_len=512 -len_control=0 -timeout=60 \
	    -print_final_stats=1 -artifact_prefix=build/fuzz/ $(ARGS) build/fuzz/corpus

# Linking finds a function that a platform lacks, but zig first builds its own runtime, for some minutes.
cross: CROSS_STEP = for source in $(CROSS_SOURCES); do $(ZIG_CC) -c $$source -o build/cross/part.o || exit 1; done
cross-link: CROSS_STEP = $(ZIG_CC) -shared -s $(CROSS_SOURCES) -o build/cross/$$target || exit 1
cross cross-link: $(VENV)/has-cross
	@mkdir -p build/cross
	@for target in $(CROSS_TARGETS); do echo "Compiling the core for $$target"; $(CROSS_STEP); done

soak: install $(VENV)/has-test
	PYTHONPATH=tests/helpers $(PY) tests/live/soak.py $(ARGS)

bench: install $(VENV)/has-bench
	$(PY) -m bench.speed $(ARGS)

bench-quality: install $(VENV)/has-bench
	$(PY) -m bench.quality $(ARGS)

bench-performances: install $(VENV)/has-bench
	$(PY) -m bench.performances $(ARGS)

# basic-pitch asks for an old TensorFlow, but runs on ONNX too. Its resampy needs an old setuptools.
bench-install-basic-pitch: $(VENV)/has-bench
	$(PIP) onnxruntime mir-eval pretty-midi "resampy<0.4.3" "setuptools<80"
	$(PIP) --no-deps basic-pitch==0.4.0

bench-retune: install $(VENV)/has-bench
	$(PY) -m bench.retune $(ARGS)

bench-shaping: install
	$(PY) -m bench.shaping $(ARGS)

bench-sidechain: install
	$(PY) -m bench.sidechain $(ARGS)

bench-tracks: install $(VENV)/has-bench
	$(PY) -m bench.tracks $(ARGS)

lint: $(VENV)/has-run $(VENV)/has-plot $(VENV)/has-lint node_modules/.installed
	$(PY) -m ruff check
	$(PY) -m ruff format --check
	@"$(BIN)/clang-format" --dry-run --Werror $(C_FILES)
	$(PY) -m mypy
	npm run --silent lint

format: $(VENV)/has-lint
	$(PY) -m ruff check --fix-only
	$(PY) -m ruff format
	@"$(BIN)/clang-format" -i $(C_FILES)

clean:
	rm -rf build node_modules $(VENV)

build/cpython-windows/python.exe: tools/windows_python.py pyproject.toml | $(VENV)/bin/pip
	@rm -rf $(@D)
	$(PY) tools/windows_python.py $(@D)

node_modules/.installed: package.json package-lock.json
	@command -v npm >/dev/null || { echo "Linting the panel needs Node 18.18+: apt install nodejs npm" >&2; exit 1; }
	npm ci --ignore-scripts --no-audit --no-fund
	@touch $@

# pip is the last thing that venv makes, so an attempt that failed halfway is made again.
$(VENV)/bin/pip:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("pyrt needs Python 3.11+: make PYTHON=...")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/has-%: pyproject.toml tools/requirements.py | $(VENV)/bin/pip
	@echo "Installing the $* requirements in $(VENV)"
	@$(PY) tools/requirements.py $* > $@.txt
	@$(PIP) -r $@.txt
	@mv $@.txt $@

$(INSTALLED): $(CORE) $(VENV)/has-build $(VENV)/has-run
	@echo "Building pyrt"
	@rm -f $(VENV)/installed-*
	@$(PIP) --no-build-isolation --no-deps --editable . \
	    --config-settings=build-dir=build/python --config-settings=cmake.define.PYRT_WERROR=$(WERROR)
	@touch $@
