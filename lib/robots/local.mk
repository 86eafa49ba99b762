LISP_FILES += \
	lib/robots/beside-irteus.l \
	lib/robots/collision-methods.l \
	lib/robots/collision-models.l \
	lib/robots/convex-queries.l \
	lib/robots/names.l \
	lib/robots/urdf-classes.l \
	lib/robots/urdf-document.l \
	lib/robots/urdf-shapes.l \
	lib/robots/urdf.l
