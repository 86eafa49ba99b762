libinternal_a_SOURCES += \
	geo/scene/canvas.c \
	geo/scene/canvas.h \
	geo/scene/facets.c \
	geo/scene/film.c \
	geo/scene/film.h \
	geo/scene/lettering.c \
	geo/scene/lettering.h \
	geo/scene/render.c \
	geo/scene/render.h \
	geo/scene/scene.c \
	geo/scene/scene.h \
	geo/scene/shape.c \
	geo/scene/shape.h
