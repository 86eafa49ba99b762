LISP_FILES += \
	lib/core/classes.l \
	lib/core/conditions.l \
	lib/core/control.l \
	lib/core/destructuring.l \
	lib/core/places.l \
	lib/core/types.l
