LISP_SOURCES += lib/core.l
