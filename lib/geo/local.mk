LISP_SOURCES += lib/geo.l
