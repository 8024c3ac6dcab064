# Every target makes the virtual environment that it needs.
PYTHON ?= python3
DEMO := .venv
DEV := .venv-dev
BASILISK := .venv-basilisk
SOURCES := pyproject.toml CMakeLists.txt $(shell find csrc hil python -type f -not -name '*.pyc')
C_FILES = $(shell find csrc hil tests examples -name '*.[ch]')
ARM_FILES = $(filter hil/cortex-m7/% hil/firmware/%,$(C_FILES))
FUZZ_RUNS ?= 50000
CMAKE := $(DEV)/bin/cmake

.PHONY: demo test test-toolchains test-c sanitize lint fuzz coverage bench figures clean

demo: $(DEMO)/installed
	$(DEMO)/bin/hillframe run tandem-x

test: $(DEV)/installed test-c
	$(DEV)/bin/pytest -n auto --dist loadfile -m "not toolchain" $(PYTEST_ARGS)

test-toolchains: $(DEV)/installed
	$(DEV)/bin/pytest -n auto --dist loadfile -m toolchain $(PYTEST_ARGS)

test-c: $(DEV)/installed
	$(call c_tests,build/c,-DCMAKE_BUILD_TYPE=Release)

sanitize: $(DEV)/installed
	$(call c_tests,build/sanitize,-DCMAKE_BUILD_TYPE=RelWithDebInfo -DHILLFRAME_SANITIZE=ON)

lint: $(DEV)/linters
	$(DEV)/bin/ruff check
	$(DEV)/bin/ruff format --check
	$(DEV)/bin/mypy
	$(DEV)/bin/clang-format --dry-run --Werror $(C_FILES)
	$(call tidy,$(filter-out $(ARM_FILES) hil/riscv/%,$(C_FILES)),)
	$(call tidy,$(ARM_FILES),--target=arm-none-eabi -mcpu=cortex-m7 \
		-isystem /usr/lib/arm-none-eabi/include)
	$(call tidy,$(filter hil/riscv/%,$(C_FILES)),--target=riscv64-unknown-elf \
		-isystem /usr/lib/picolibc/riscv64-unknown-elf/include)

# A step of the server may predict across a whole day, and GNSS is dear, so those get fewer inputs.
fuzz: $(DEV)/installed
	$(CMAKE) -S . -B build/fuzz -DCMAKE_C_COMPILER=clang -DCMAKE_BUILD_TYPE=MinSizeRel \
		-DCMAKE_C_FLAGS=-g -DHILLFRAME_FUZZ=ON -DHILLFRAME_SANITIZE=ON --log-level=WARNING
	$(CMAKE) --build build/fuzz -j 2 -- --no-print-directory --quiet
	$(call fuzz,packets,$(FUZZ_RUNS))
	$(call fuzz,checkpoint,$(FUZZ_RUNS))
	$(call fuzz,server,$$(($(FUZZ_RUNS) / 20)))
	$(call fuzz,gnss,$$(($(FUZZ_RUNS) / 20)))

coverage: $(DEV)/installed
	rm -rf build/coverage
	$(DEV)/bin/pip install --quiet --disable-pip-version-check gcovr
	$(DEV)/bin/pip install --quiet --disable-pip-version-check --no-deps -t build/coverage/site . \
		-Cbuild-dir=build/coverage/wheel -Ccmake.define.CMAKE_C_FLAGS=--coverage
	$(call c_tests,build/coverage/c,-DCMAKE_C_FLAGS=--coverage)
	PYTHONPATH=$(CURDIR)/build/coverage/site $(DEV)/bin/pytest -q -n auto -m "not toolchain" \
		$(addprefix tests/,core sil study gnss missions own targets judge)
	$(DEV)/bin/gcovr build/coverage --filter csrc/ --merge-mode-functions merge-use-line-min \
		--gcov-ignore-parse-errors all --fail-under-line 95

bench: $(DEV)/installed $(BASILISK)/installed
	$(DEV)/bin/pip install --quiet --disable-pip-version-check filterpy
	$(DEV)/bin/pytest tests/benchmarks --benchmark-columns=median,mean,max,rounds --benchmark-sort=name
	$(DEV)/bin/hillframe bench --basilisk-python $(BASILISK)/bin/python
	$(DEV)/bin/python tests/figures/speed.py $(BASILISK)/bin/python

figures: $(DEV)/installed
	$(DEV)/bin/python tests/figures/seeded.py
	$(DEV)/bin/python tests/figures/scaling.py
	PYTHONPATH=tests $(DEV)/bin/python tests/missions/faulted.py 10000

clean:
	rm -rf $(DEMO) $(DEV) $(BASILISK) build dist

define tidy
printf '%s\n' $(filter %.c,$(1)) | xargs -P 2 -I {} $(DEV)/bin/clang-tidy --quiet {} -- \
	-std=c11 $(2) -Icsrc -Icsrc/include $(addprefix -I,$(wildcard hil/*/))
endef

define fuzz
build/fuzz/tests/fuzz/fuzz_$(1) -seed=1 -runs=$(2) -max_len=600 -verbosity=0 -print_final_stats=1 \
	-print_funcs=0 -artifact_prefix=build/fuzz/
endef

define c_tests
$(CMAKE) -S . -B $(1) -DHILLFRAME_TESTS=ON -DHILLFRAME_STRICT=ON $(2) --log-level=WARNING
$(CMAKE) --build $(1) -j 2 -- --no-print-directory --quiet
$(DEV)/bin/ctest --test-dir $(1) --output-on-failure --no-tests=error
endef

$(DEMO)/installed: $(SOURCES)
	test -x $(DEMO)/bin/pip || $(PYTHON) -m venv $(DEMO)
	$(DEMO)/bin/pip install --quiet --disable-pip-version-check .
	touch $@

$(DEV)/installed: $(SOURCES)
	test -x $(DEV)/bin/pip || $(PYTHON) -m venv $(DEV)
	$(DEV)/bin/pip install --quiet --disable-pip-version-check --no-compile '.[test]'
	touch $@

# Installing '.[lint]' would build the package again.
$(DEV)/linters: pyproject.toml | $(DEV)/installed
	$(DEV)/bin/python -c 'import sys, tomllib; \
		print(*tomllib.load(sys.stdin.buffer)["project"]["optional-dependencies"]["lint"])' < $< \
		| xargs $(DEV)/bin/pip install --quiet --disable-pip-version-check
	touch $@

# Basilisk caps NumPy, so it gets an environment of its own.
$(BASILISK)/installed:
	$(PYTHON) -m venv $(BASILISK)
	$(BASILISK)/bin/pip install --quiet --disable-pip-version-check 'bsk==2.12.*'
	touch $@
