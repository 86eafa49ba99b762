LISP_FILES += lib/irteus/load.l lib/irteus/stand-ins.l
