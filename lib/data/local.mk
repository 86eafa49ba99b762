LISP_SOURCES += \
	lib/data.l \
	lib/data/hash-table.l \
	lib/data/packages.l
