# Builds the C code with other compilers and for other systems, and compares its numbers with those
# of the native build; docs/portability.md describes the checks. `make portable` runs this from the
# package's folder, with WORK set to a temporary folder.

HERE = $(CURDIR)/tools/portable
SOURCES = $(wildcard src/Makevars* src/*.c src/*/*.[ch])
PATHS := $(shell Rscript -e 'cat(rumfit:::offered_simd_paths())')
export R_INCLUDE_DIR := $(shell Rscript -e 'cat(R.home("include"))')
export OMP_NUM_THREADS = 2
export OPENBLAS_NUM_THREADS = 1
unexport OMP_THREAD_LIMIT RUMFIT_SIMD
SHELL = bash
.SHELLFLAGS = -eo pipefail -c

.PHONY: all sanitizers windows clang arm races timing
.SECONDARY:
.DELETE_ON_ERROR:

# The longest first.
all: sanitizers windows clang arm races

# ---- The builds, by their compilers and flags

cc_sanitizers = gcc
flags_sanitizers = -O1 -g1 -fsanitize=address,undefined -fno-sanitize-recover=all
cc_races = gcc
flags_races = -O1 -g1 -fsanitize=thread
cc_clang = clang
flags_clang = -O2 -Wall
cc_linux = gcc
flags_linux = -O2
# Apple's compiler is clang.
cc_arm = clang --target=aarch64-linux-gnu
flags_arm = -O2 -Wall
# R's own flags on Windows. R_DLL_BUILD says that R's functions are not in another library.
cc_windows = x86_64-w64-mingw32-gcc-posix
flags_windows = -O2 -Wall -std=gnu99 -mfpmath=sse -msse2 -mstackrealign -DR_DLL_BUILD -Wno-attributes

# GCC 12's sanitizers can fail to start where the kernel spreads addresses widely.
STEADY := $(shell setarch -R true 2> /dev/null && echo setarch -R)
LIMIT = timeout 1200
run_sanitizers = ASAN_OPTIONS=detect_leaks=0 $(LIMIT) $(STEADY)
run_races = TSAN_OPTIONS=halt_on_error=1 $(LIMIT) $(STEADY)
run_clang = $(LIMIT)
run_arm = $(LIMIT) qemu-aarch64
run_windows = TMPDIR=$(WORK) WINEPREFIX=$(WORK)/wine $(LIMIT) bash $(HERE)/wine.sh

$(WORK)/%/copied: $(SOURCES)
	@mkdir -p $(@D) && cp --parents --preserve=timestamps DESCRIPTION NAMESPACE $^ $(@D) && touch $@

# R builds these two itself, into a copy of the native library. There is no OpenMP to be had.
$(WORK)/%/installed: $(WORK)/%/copied
	@mkdir -p $(@D)/library && cp -R .build/library/rumfit $(@D)/library
	@printf '%s\n' 'CC = $(cc_$*)' 'CFLAGS = $(flags_$*)' 'LDFLAGS += $$(CFLAGS)' \
	  'SHLIB_OPENMP_CFLAGS =' > $(@D)/Makevars
	@+R_MAKEVARS_USER=$(@D)/Makevars R CMD INSTALL --libs-only --no-test-load -l $(@D)/library $(@D) \
	  > $(@D)/log 2>&1 || { cat $(@D)/log; exit 1; }
	@touch $@

$(WORK)/sanitizers/built: $(WORK)/sanitizers/installed
$(WORK)/clang/built: $(WORK)/clang/installed

$(WORK)/%/built: $(WORK)/%/copied $(wildcard $(HERE)/*.[ch])
	@$(MAKE) -s -C $(@D)/src -f Makevars$(if $(filter windows,$*),.win) -f $(HERE)/build.mk \
	  CC="$(cc_$*)" CFLAGS="$(flags_$*)" LDFLAGS=$(if $(filter arm windows,$*),-static) \
	  replay.exe loop.exe
	@touch $@

$(WORK)/%.recorded: .build/library/rumfit/libs/rumfit.so $(HERE)/record.R
	@$(LIMIT) Rscript $(HERE)/record.R $(WORK) $*
	@touch $@

# ---- The checks. Each line of their output starts with what was run.

labelled = 2>&1 | sed 's/^/$(1): /'
# For a build and the vector paths to run.
replay = for path in $(2); do \
  $(run_$(1)) $(WORK)/$(1)/src/replay.exe $(WORK)/$$path.calls $$path \
  $(call labelled,$(1) on '$$path'); done
loop = $(run_$(1)) $(WORK)/$(1)/src/loop.exe $(call labelled,$(1))
refit = R_LIBS=$(WORK)/$(1)/library:$(R_LIBS) $(run_$(1)) env $(2) Rscript $(HERE)/refit.R $(WORK) \
  $(call labelled,$(1))

sanitizers: $(WORK)/sanitizers/built $(WORK)/sound.recorded $(WORK)/damaged.recorded
	@$(call replay,$@,$(PATHS))
	@$(run_$@) $(WORK)/$@/src/replay.exe $(WORK)/damaged.calls baseline $(call labelled,damaged fits)
	@$(call refit,$@,LD_PRELOAD=$(shell gcc -print-file-name=libasan.so))

races: $(WORK)/races/built $(WORK)/sound.recorded
	@$(call loop,$@)
	@$(call replay,$@,baseline)

clang: $(WORK)/clang/built $(WORK)/sound.recorded
	@$(call replay,$@,$(PATHS))
	@$(call refit,$@)

arm: $(WORK)/arm/built $(WORK)/sound.recorded
	@$(call replay,$@,baseline)
	@for cc in "$(cc_arm) -mcpu=apple-m1" aarch64-linux-gnu-gcc; do \
	  $$cc -O2 -Isrc -S -o - $(HERE)/inner_loops.c | awk -f $(HERE)/inner_loops.awk \
	    | sed "s/^/$${cc%% *} for ARM: /"; done

make_for_windows = $(MAKE) -s -C $(WORK)/$@/src -f Makevars.win -f $(HERE)/build.mk CC=$(cc_windows)

# Whether an aligned move crashes depends on where the stack happens to lie, so none may be left.
windows: $(WORK)/windows/built $(WORK)/sound.recorded
	@+$(make_for_windows) aligned.o
	@x86_64-w64-mingw32-objdump -d $(WORK)/$@/src/{aligned,*/*_avx*}.o > $(WORK)/$@/wide.s
	@grep -qE 'vfmadd.*zmm' $(WORK)/$@/wide.s
	@if grep -E -m 3 'vmov(ap[sd]|dqa).*[yz]mm' $(WORK)/$@/wide.s; then exit 1; fi
	@$(call loop,$@)
	@$(call replay,$@,$(PATHS))
	@+$(make_for_windows) UNALIGNED=-mno-such-option without_wide_vectors
	@echo "$@: an assembler without unaligned moves gets the baseline alone"

# Not a check: inst/bench/portable.R reads these seconds. The systems take turns.
timing: $(WORK)/windows/built $(WORK)/linux/built $(WORK)/timed.recorded
	@for turn in 1 2 3; do for threads in 1 2; do calls=$(WORK)/timed-$$threads.calls; \
	  echo $$threads $$($(WORK)/linux/src/replay.exe $$calls) \
	    $$($(run_windows) $(WORK)/windows/src/replay.exe $$calls); \
	done; done > $(WORK)/seconds
