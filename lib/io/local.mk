LISP_SOURCES += lib/io.l
