# make               build/rhems
# make demo          a simulated day of the example campus (SITE=file for another plant, SHADOW=1 for shadow mode)
# make test          unit and integration tests under the sanitizers
# make install, deb  see firmware-linux/rules.mk
# docs/development.md has the other targets.

VERSION := 1.0.0
BUILD ?= build
PYTHON ?= /usr/bin/python3
JOBS ?= $(shell nproc)
CFLAGS ?= -O2 -g -fstack-protector-strong -D_FORTIFY_SOURCE=2
LDFLAGS ?= -Wl,-z,relro,-z,now,--as-needed,--build-id

WARNINGS := -Wall -Wextra -Wshadow -Wformat=2 -Wstrict-prototypes -Wmissing-prototypes -Wvla $(if $(WERROR),-Werror)
LANGUAGE := -std=c11 -D_GNU_SOURCE -I. -DRHEMS_VERSION='"$(VERSION)"'
SANITIZE := -O1 -g -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer
LIBS := -Wl,--wrap=load_BLAS -llpsolve55 -lcolamd -lmodbus -lpaho-mqtt3as -lyaml -ljansson -lsqlite3 -lpthread -ldl -lm

MODULES := $(wildcard common config forecast milp io controller tools)
NOT_NPM := -name node_modules -prune -o
MAIN := tools/cli/main.c
SOURCES := $(filter-out $(MAIN) tools/dev/%,$(sort $(shell find $(MODULES) $(NOT_NPM) -name '*.c' -print)))
TEST_SOURCES := $(sort $(shell find tests $(NOT_NPM) -name 'test_*.c' -print))
# Each folder of tools/dev that has a main.c is a program for developers, and no part of the product.
DEV_MAINS := $(wildcard tools/dev/*/main.c)
DEV_SOURCES := $(filter-out $(DEV_MAINS),$(wildcard tools/dev/*/*.c))
DEV_PROGRAMS := $(DEV_MAINS:tools/dev/%/main.c=$(BUILD)/dev/%)
TEST_SUPPORT := $(wildcard tests/support/*.c) $(DEV_SOURCES)
C_FILES := $(sort $(shell find $(MODULES) tests $(NOT_NPM) -name '*.[ch]' -print))
CHECKED := $(BUILD)/sanitized
UNIT_TESTS := $(TEST_SOURCES:%.c=$(CHECKED)/%)
INSTALL_PACKAGES := tools/dev/setup/install-packages
FUZZ_TARGETS := site series command rate bacnet
NODE_MODULES := tools/dashboard/node_modules/.package-lock.json
BACNET_DEVICE := tests/support/bacnet/node_modules/.package-lock.json
SUBMAKE := $(MAKE) --no-print-directory -j$(JOBS)

.PHONY: all dashboard fuzz demo test test-programs test-arm test-package test-readme bench replay coverage
.PHONY: lint layout tidy format clean
.SECONDARY:

all:
	@$(INSTALL_PACKAGES) build
	@$(SUBMAKE) $(BUILD)/rhems

demo:
	@$(INSTALL_PACKAGES) build demo
	@$(SUBMAKE) $(BUILD)/rhems
	@$(SUBMAKE) dashboard || echo "The dashboard could not be built; going on without it."
	@RHEMS=$(BUILD)/rhems DASHBOARD=$(BUILD)/dashboard tools/demo/rhems-demo $(SITE) \
	    $(if $(START),--start $(START)) $(if $(SPEED),--speed $(SPEED)) $(if $(FOR),--for $(FOR)) \
	    $(if $(EVERY),--every $(EVERY)) $(if $(filter-out 0,$(SHADOW)),--shadow --html $(BUILD)/shadow-report.html)

test: export LSAN_OPTIONS := suppressions=$(CURDIR)/tests/support/known-leaks.txt:print_suppressions=0
test:
	@$(INSTALL_PACKAGES) build demo test
	@$(SUBMAKE) test-programs
	@status=0; for program in $(UNIT_TESTS); do $$program || status=1; done; \
	RHEMS=$(abspath $(CHECKED)/rhems) $(PYTHON) -m pytest -q -rs -n 2 tests --ignore tests/firmware-linux || status=1; exit $$status

test-arm: all
	@$(INSTALL_PACKAGES) demo test package gateway
	@$(MAKE) --no-print-directory unit-tests-arm64 unit-tests-armhf
	@$(PYTHON) -m pytest -q -rs -n 2 tests/firmware-linux/test_arm.py

unit-tests-%: $(BUILD)/sysroots/%/ready
	@$(call cross_make,$*) -s $(BUILD)/$*/rhems $(TEST_SOURCES:%.c=$(BUILD)/$*/%)

test-package: deb
	@$(INSTALL_PACKAGES) demo test gateway
	@$(PYTHON) -m pytest -q -rs tests/firmware-linux/test_package.py tests/firmware-linux/test_gateway.py

test-readme:
	@$(INSTALL_PACKAGES) test gateway
	@$(PYTHON) -m pytest -q -s tests/firmware-linux/test_readme.py

test-programs: $(UNIT_TESTS) $(CHECKED)/rhems $(BUILD)/threads/rhems $(BUILD)/rhems dashboard $(BACNET_DEVICE)

bench:
	@$(INSTALL_PACKAGES) build demo bench
	@$(SUBMAKE) $(BUILD)/rhems $(DEV_PROGRAMS)
	@RHEMS=$(abspath $(BUILD)/rhems) $(PYTHON) -m tools.dev.bench $(ONLY)

replay:
	@test -n "$(BASE)" || { echo "Usage: make replay BASE=commit, or BASE=path/to/rhems" >&2; exit 2; }
	@$(INSTALL_PACKAGES) build replay
	@$(SUBMAKE) $(BUILD)/rhems
	@$(PYTHON) -m tools.dev.replay "$(BASE)" $(BUILD)/rhems $(BUILD)/replay

# ONLY may name test files, in C or Python. The report is written even if a test fails.
COVERAGE := $(BUILD)/coverage
COVERAGE_HOOKS := $(BUILD)/objects/tests/coverage/forked_solver.o
COVERED_UNIT_TESTS = $(patsubst %.c,$(COVERAGE)/%,$(filter %.c,$(or $(ONLY),$(TEST_SOURCES))))
COVERED_PYTHON_TESTS = $(if $(ONLY),$(filter-out %.c,$(ONLY)),tests --ignore tests/firmware-linux)
coverage:
	@$(INSTALL_PACKAGES) build demo test coverage
	@$(SUBMAKE) $(COVERAGE_HOOKS) $(if $(ONLY),,$(BUILD)/threads/rhems $(BUILD)/rhems dashboard $(BACNET_DEVICE))
	@$(SUBMAKE) BUILD=$(COVERAGE) CFLAGS="-Og -g --coverage -fprofile-update=atomic" \
	    LDFLAGS="$(COVERAGE_HOOKS) -Wl,--wrap=fork,--wrap=_exit,--wrap=kill" $(COVERAGE)/rhems $(COVERED_UNIT_TESTS)
	@find $(COVERAGE) -name '*.gcda' -delete
	@mkdir -p $(COVERAGE)/report
	@status=0; \
	for program in $(COVERED_UNIT_TESTS); do $$program || status=1; done; \
	if [ -n "$(COVERED_PYTHON_TESTS)" ]; then \
	    RHEMS=$(abspath $(COVERAGE)/rhems) $(PYTHON) -m pytest -q -rs -n 2 $(COVERED_PYTHON_TESTS) || status=1; fi; \
	gcovr --root . --exclude tests/ --json-summary $(COVERAGE)/summary.json \
	    --html-details $(COVERAGE)/report/index.html $(COVERAGE)/objects && \
	$(PYTHON) -m tools.dev.coverage $(COVERAGE)/summary.json && \
	echo "The report is $(COVERAGE)/report/index.html" && exit $$status

FUZZ_S ?= 600
FUZZ_SEEDS_site := config/examples/features tests/fuzz/seeds/site
fuzz:
	@$(INSTALL_PACKAGES) build fuzz
	@$(SUBMAKE) $(FUZZ_TARGETS:%=$(BUILD)/fuzz/%)
	@$(MAKE) --no-print-directory -k -j$(words $(FUZZ_TARGETS)) $(FUZZ_TARGETS:%=fuzz-%)

fuzz-%:
	@mkdir -p $(BUILD)/fuzz/$*-corpus
	@$(BUILD)/fuzz/$* -max_total_time=$(FUZZ_S) -timeout=20 -max_len=8192 -artifact_prefix=$(BUILD)/fuzz/$*- \
	    $(BUILD)/fuzz/$*-corpus $(or $(FUZZ_SEEDS_$*),tests/fuzz/seeds/$*) 2>$(BUILD)/fuzz/$*.log; \
	    status=$$?; echo "$*: $$(tail -n 1 $(BUILD)/fuzz/$*.log)"; exit $$status

dashboard: $(BUILD)/dashboard/index.html

lint: $(NODE_MODULES) $(BACNET_DEVICE)
	@$(INSTALL_PACKAGES) build test bench lint
	cd tools/dashboard && npm run --silent lint
	cd tests/support/bacnet && node_modules/.bin/eslint .
	@clang-format --dry-run --Werror $(C_FILES)
	@$(SUBMAKE) tidy
	@$(SUBMAKE) layout
	shellcheck .ci/run $(shell grep -rl --exclude-dir=node_modules '^#!/bin/.*sh' tools firmware-linux)
	shellcheck --shell=bash tools/manual/completion.bash
	$(PYTHON) -m flake8
	$(PYTHON) -m mypy --strict --ignore-missing-imports --explicit-package-bases --exclude node_modules tools

# With a section for each function, an object file shows which function needs which symbol.
LAYOUT_OBJECTS := $(patsubst %.c,$(BUILD)/layout/%.o,$(MAIN) $(SOURCES) $(DEV_MAINS) $(DEV_SOURCES))
layout: $(LAYOUT_OBJECTS)
	@$(PYTHON) -m tools.dev.checks $(BUILD)/layout

tidy: $(patsubst %.c,$(BUILD)/tidy/%.ok,$(filter %.c,$(C_FILES)))

format:
	@clang-format -i $(C_FILES)

clean:
	rm -rf $(BUILD)

$(BUILD)/rhems: $(BUILD)/objects/$(MAIN:.c=.o) $(SOURCES:%.c=$(BUILD)/objects/%.o)
	@echo "  LINK $@"
	@$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(LIBS)

$(DEV_PROGRAMS): $(BUILD)/dev/%: $(BUILD)/objects/tools/dev/%/main.o \
    $(patsubst %.c,$(BUILD)/objects/%.o,$(SOURCES) $(DEV_SOURCES))
	@mkdir -p $(@D)
	@$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(LIBS)

$(BUILD)/tests/%: $(BUILD)/objects/tests/%.o $(patsubst %.c,$(BUILD)/objects/%.o,$(SOURCES) $(TEST_SUPPORT))
	@mkdir -p $(@D)
	@$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ -lcmocka $(LIBS)

$(addsuffix /objects/tools/cli/offline/init.o,$(BUILD) $(CHECKED) $(BUILD)/threads): config/examples/starter.yaml \
    $(wildcard config/examples/starters/*.yaml)
$(addsuffix /objects/config/holidays.o,$(BUILD) $(CHECKED) $(BUILD)/threads $(BUILD)/fuzz): config/holidays.txt
$(addsuffix /objects/config/device_profiles.o,$(BUILD) $(CHECKED) $(BUILD)/threads $(BUILD)/fuzz): \
    $(wildcard config/profiles/*.yaml)

$(BUILD)/objects/%.o: %.c
	@mkdir -p $(@D)
	@echo "  CC   $<"
	@$(CC) $(LANGUAGE) $(WARNINGS) $(CPPFLAGS) $(CFLAGS) -MMD -MP -c -o $@ $<

$(CHECKED)/objects/%.o: %.c
	@mkdir -p $(@D)
	@echo "  CC   $< (sanitized)"
	@$(CC) $(LANGUAGE) $(WARNINGS) $(SANITIZE) -MMD -MP -c -o $@ $<

$(CHECKED)/librhems.a: $(patsubst %.c,$(CHECKED)/objects/%.o,$(SOURCES) $(TEST_SUPPORT))
	@rm -f $@
	@$(AR) qcs $@ $^

$(BUILD)/threads/objects/%.o: %.c
	@mkdir -p $(@D)
	@echo "  CC   $< (thread sanitizer)"
	@$(CC) $(LANGUAGE) $(WARNINGS) -O1 -g -fsanitize=thread -MMD -MP -c -o $@ $<

$(BUILD)/threads/rhems: $(patsubst %.c,$(BUILD)/threads/objects/%.o,$(MAIN) $(SOURCES))
	@$(CC) -fsanitize=thread -o $@ $^ $(LIBS)

$(CHECKED)/rhems: $(CHECKED)/objects/$(MAIN:.c=.o) $(CHECKED)/librhems.a
	@$(CC) $(SANITIZE) -o $@ $^ $(LIBS)

$(CHECKED)/tests/%: $(CHECKED)/objects/tests/%.o $(CHECKED)/librhems.a
	@mkdir -p $(@D)
	@$(CC) $(SANITIZE) -o $@ $^ -lcmocka $(LIBS)

$(BUILD)/layout/%.o: %.c
	@mkdir -p $(@D)
	@$(CC) $(LANGUAGE) -O0 -U_FORTIFY_SOURCE -ffunction-sections -fdata-sections -MMD -MP -c -o $@ $<

# Unlike gcc, clang counts NULL + 0, the end of an empty list, as an overflow.
$(BUILD)/fuzz/objects/%.o: %.c
	@mkdir -p $(@D)
	@clang $(LANGUAGE) $(SANITIZE) -fno-sanitize=pointer-overflow -fsanitize=fuzzer-no-link -MMD -MP -c -o $@ $<

$(BUILD)/fuzz/bacnet: $(BUILD)/fuzz/objects/tests/support/bacnet_replies.o
$(FUZZ_TARGETS:%=$(BUILD)/fuzz/%): $(BUILD)/fuzz/%: $(BUILD)/fuzz/objects/tests/fuzz/%.o \
    $(SOURCES:%.c=$(BUILD)/fuzz/objects/%.o)
	@clang $(SANITIZE) -fsanitize=fuzzer -o $@ $^ $(LIBS)

%/node_modules/.package-lock.json: %/package-lock.json
	@command -v npm >/dev/null || $(INSTALL_PACKAGES) dashboard
	@cd $* && npm ci --silent --ignore-scripts --no-audit --no-fund

# mosquitto sends no content type, and browsers refuse a module without one.
$(BUILD)/dashboard/index.html: $(NODE_MODULES) $(wildcard tools/dashboard/page/*.* tools/dashboard/page/*/*)
	@rm -rf $(@D)
	@mkdir -p $(@D)
	@tools/dashboard/node_modules/.bin/esbuild --bundle --log-level=warning --outdir=$(@D) \
	    $(addprefix tools/dashboard/page/,main.js style.css)
	@cp tools/dashboard/node_modules/mqtt/LICENSE.md $(@D)/licences.txt
	@cp $(addprefix tools/dashboard/,node_modules/mqtt/dist/mqtt.min.js page/index.html) $(@D)

$(BUILD)/tidy/%.ok: %.c .clang-tidy $(filter %.h,$(C_FILES))
	@mkdir -p $(@D)
	@clang-tidy --quiet $< -- $(LANGUAGE) $(WARNINGS) -Werror >$@.log 2>&1 || { cat $@.log; exit 1; }
	@touch $@

include firmware-linux/rules.mk
-include $(shell find $(addsuffix /objects,$(BUILD) $(CHECKED) $(BUILD)/threads $(BUILD)/fuzz) $(BUILD)/layout \
    -name '*.d' 2>/dev/null)
