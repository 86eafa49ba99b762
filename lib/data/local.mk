LISP_SOURCES += lib/data.l
