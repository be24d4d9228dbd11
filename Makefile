# Each target installs what it needs. The package is built into .build/, except by `example`.

LIBRARY = $(CURDIR)/.build/library
RUN = R_LIBS="$(LIBRARY)" Rscript
PARALLEL = MAKEFLAGS=-j2
C_FILES = src/init.c $(wildcard src/*/*.c)
C_FLAGS = -std=gnu11 -Isrc -isystem $(shell Rscript -e 'cat(R.home("include"))') -DR_NO_REMAP -DUSE_FC_LEN_T
WARNINGS = -Wall -Wextra -pedantic -Werror
RUMFIT_SHARED ?= $(abspath $(wildcard ../shared))
export RUMFIT_SHARED
MAKEFLAGS += --no-print-directory

.PHONY: example build test lint typecheck check portable docs bench

# Installs into the user's own library, so that library(rumfit) then works.
example:
	@Rscript tools/setup.R run
	@$(PARALLEL) Rscript tools/setup.R install
	@Rscript tools/example.R

build:
	@Rscript tools/setup.R run
	@mkdir -p "$(LIBRARY)"
	@$(PARALLEL) R CMD INSTALL --library="$(LIBRARY)" . > .build/install.log 2>&1 || \
	  { cat .build/install.log; exit 1; }

# `make test ONLY=nests` runs the files whose names match.
test: build
	@Rscript tools/setup.R test
	@NOT_CRAN=true $(RUN) tools/test.R $(ONLY)

lint: build
	@Rscript tools/setup.R lint
	Rscript tools/check-layers.R
	$(RUN) tools/lint.R
	clang-format --dry-run -Werror src/init.c src/*/*.[ch] tools/portable/*.[ch]

typecheck:
	@Rscript tools/setup.R lint
	@echo "Compiling with $(WARNINGS)"
	@$(shell R CMD config CC) $(C_FLAGS) $(WARNINGS) -fsyntax-only $(C_FILES)
	@echo "Running clang-tidy"
	@echo $(C_FILES) | xargs -n 1 -P 2 sh -c 'clang-tidy --quiet $$0 -- $(C_FLAGS) $(WARNINGS) -fno-caret-diagnostics 2>&1'

check:
	@Rscript tools/setup.R lint
	@$(PARALLEL) bash tools/check.sh

# `make portable ONLY=windows` runs one check of tools/portable/Makefile.
portable: build
	@Rscript tools/setup.R portable
	@work=$$(mktemp -d); trap 'rm -rf "$$work"' EXIT; \
	  R_LIBS="$(LIBRARY)" $(MAKE) -j2 -f tools/portable/Makefile WORK="$$work" $(ONLY)

docs:
	@Rscript tools/setup.R docs
	Rscript -e 'roxygen2::roxygenise()'

# `make bench BENCH=kernel` runs another script of inst/bench.
BENCH = peers
bench: build
	@$(if $(filter peers,$(BENCH)),Rscript tools/setup.R bench)
	@$(RUN) inst/bench/$(BENCH).R $(ONLY)
