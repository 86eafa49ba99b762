LISP_FILES += \
	lib/data.l \
	lib/data/hash-table.l \
	lib/data/lists.l \
	lib/data/numbers.l \
	lib/data/packages.l \
	lib/data/queue.l \
	lib/data/vectors.l \
	lib/tools.l \
	lib/tools/apropos.l \
	lib/tools/classes.l \
	lib/tools/describe.l \
	lib/tools/terminal.l \
	lib/tools/time.l \
	lib/tools/trace.l \
	lib/tools/wrap.l
