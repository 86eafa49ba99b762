LISP_FILES += \
	lib/windows/classes.l \
	lib/windows/gl.l \
	lib/windows/gl-names.l \
	lib/windows/names.l
