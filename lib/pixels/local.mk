LISP_FILES += \
	lib/pixels/colors.l \
	lib/pixels/files.l \
	lib/pixels/images.l \
	lib/pixels/tables.l
