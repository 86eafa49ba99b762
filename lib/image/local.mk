LISP_FILES += \
	lib/image/image.l
