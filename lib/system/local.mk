LISP_SOURCES += lib/system.l
