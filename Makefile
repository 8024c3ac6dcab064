# Every target makes the virtual environment that it needs.
PYTHON ?= python3
DEMO := .venv
DEV := .venv-dev
SOURCES := pyproject.toml CMakeLists.txt $(shell find csrc hil python -type f -not -name '*.pyc')
C_FILES = $(shell find csrc hil tests examples -name '*.[ch]')
CMAKE := $(DEV)/bin/cmake

.PHONY: demo test test-c sanitize lint bench figures clean

demo: $(DEMO)/installed
	$(DEMO)/bin/hillframe run tandem-x

test: $(DEV)/installed test-c
	$(DEV)/bin/pytest -n auto --dist loadfile $(PYTEST_ARGS)

test-c: $(DEV)/installed
	$(call c_tests,build/c,-DCMAKE_BUILD_TYPE=Release)

sanitize: $(DEV)/installed
	$(call c_tests,build/sanitize,-DCMAKE_BUILD_TYPE=RelWithDebInfo -DHILLFRAME_SANITIZE=ON)

lint: $(DEV)/linters
	$(DEV)/bin/ruff check
	$(DEV)/bin/ruff format --check
	$(DEV)/bin/mypy
	$(DEV)/bin/clang-format --dry-run --Werror $(C_FILES)
	printf '%s\n' $(filter %.c,$(C_FILES)) | xargs -P 2 -I {} $(DEV)/bin/clang-tidy --quiet {} -- \
		-std=c11 -Icsrc -Icsrc/include $(addprefix -I,$(wildcard hil/*/))

bench: $(DEV)/installed
	$(DEV)/bin/pytest tests/benchmarks --benchmark-columns=median,min,max,rounds

figures: $(DEV)/installed
	$(DEV)/bin/python tests/figures/seeded.py

clean:
	rm -rf $(DEMO) $(DEV) build dist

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
	$(DEV)/bin/pip install --quiet --disable-pip-version-check '.[test]'
	touch $@

$(DEV)/linters: pyproject.toml | $(DEV)/installed
	$(DEV)/bin/pip install --quiet --disable-pip-version-check '.[lint]'
	touch $@
