LISP_FILES += \
	lib/native/cache.l \
	lib/native/compile-file.l
