# Read in a copy of src/, after its Makevars or Makevars.win, with CC and CFLAGS given. It does what
# R's own rules would do, and links the objects to the stand-in for R.

HERE := $(dir $(lastword $(MAKEFILE_LIST)))
ALL_FLAGS = $(CFLAGS) $(PKG_CPPFLAGS) $(PKG_CFLAGS) -isystem $(R_INCLUDE_DIR)
LINK = $(CC) $(ALL_FLAGS) $(LDFLAGS) -Wl,--wrap=pthread_create -o $@

%.o: %.c
	$(CC) $(ALL_FLAGS) -c $< -o $@

replay.exe: $(OBJECTS) $(HERE)replay.c $(HERE)objects.c
	$(LINK) $(filter-out optim/% bridge/ffi_optim.o,$^) -lm

loop.exe: simd/threads.o $(HERE)loop.c
	$(LINK) $^ -lm

# Debian patches mingw's GCC to make no aligned moves, so these are written out for the assembler.
aligned.o:
	printf '%s\n' 'vmovapd %ymm0, (%rsp)' 'vmovaps (%rsp), %zmm0' 'vmovdqa64 %zmm0, (%rsp)' \
	  | $(CC) $(ALL_FLAGS) -x assembler -c - -o $@

without_wide_vectors:
	$(CC) $(ALL_FLAGS) -E -dM simd/cpu.h > macros
	! grep WIDE_VECTORS macros
