# Numbers, packages and the data structures.
libinternal_a_SOURCES += \
	eus/builtin/arithmetic.c \
	eus/builtin/array.c \
	eus/builtin/association.c \
	eus/builtin/bignum.c \
	eus/builtin/bignum.h \
	eus/builtin/copy.c \
	eus/builtin/copy.h \
	eus/builtin/equal.c \
	eus/builtin/equal.h \
	eus/builtin/filter.c \
	eus/builtin/hash_table.c \
	eus/builtin/hash_table.h \
	eus/builtin/integer.c \
	eus/builtin/list.c \
	eus/builtin/list.h \
	eus/builtin/mapping.c \
	eus/builtin/match.c \
	eus/builtin/match.h \
	eus/builtin/mathematics.c \
	eus/builtin/number.c \
	eus/builtin/number.h \
	eus/builtin/package_functions.c \
	eus/builtin/random.c \
	eus/builtin/search.c \
	eus/builtin/sequence.c \
	eus/builtin/sequence.h \
	eus/builtin/set.c \
	eus/builtin/sort.c \
	eus/builtin/table.c \
	eus/builtin/table.h \
	eus/builtin/text.c \
	eus/builtin/tree.c \
	eus/builtin/vector.c \
	eus/builtin/vector.h
libinternal_a_SOURCES += eus/core/package.c
libinternal_a_SOURCES += eus/builtin/evaluation.c eus/builtin/object.c eus/builtin/signalling.c eus/builtin/symbol.c

# Collection, weak references and reports on the heap.
libinternal_a_SOURCES += \
	eus/builtin/memory.c \
	eus/builtin/memory.h \
	eus/builtin/memory_census.c \
	eus/builtin/memory_stats.c \
	eus/builtin/memory_weak.c

EXTRA_DIST += build-aux/reference.l
.PHONY: reference
reference: nereus$(EXEEXT)
	cd $(srcdir) && mkdir -p docs/reference && $(abs_builddir)/nereus build-aux/reference.l
