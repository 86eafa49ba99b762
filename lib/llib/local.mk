LISP_FILES += \
	lib/llib/base64.l \
	lib/llib/regexp.l \
	lib/llib/time.l \
	lib/llib/unittest.l
