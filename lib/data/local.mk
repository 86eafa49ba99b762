LISP_FILES += \
	lib/data/characters.l \
	lib/data/hash-table.l \
	lib/data/lists.l \
	lib/data/numbers.l \
	lib/data/packages.l \
	lib/data/queue.l \
	lib/data/vectors.l
