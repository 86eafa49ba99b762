libinternal_a_SOURCES += \
	geo/picture/lines.c geo/picture/lines.h \
	geo/picture/paint.c geo/picture/paint.h \
	geo/picture/stage.c geo/picture/stage.h \
	geo/picture/svg.c geo/picture/svg.h

check_PROGRAMS += test/unit/picture
test_unit_picture_SOURCES = test/unit/picture.c
test_unit_picture_LDADD = $(UNIT_LIBS)
