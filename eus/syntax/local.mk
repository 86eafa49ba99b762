AM_CPPFLAGS += -DEUS_DATA_FOLDER='"$(pkgdatadir)"'

libinternal_a_SOURCES += \
	eus/syntax/backquote.c \
	eus/syntax/device.c \
	eus/syntax/device.h \
	eus/syntax/encoding.c \
	eus/syntax/encoding.h \
	eus/syntax/file.c \
	eus/syntax/file.h \
	eus/syntax/float_text.c \
	eus/syntax/float_text.h \
	eus/syntax/format.c \
	eus/syntax/graph.c \
	eus/syntax/graph.h \
	eus/syntax/literal.c \
	eus/syntax/load.c \
	eus/syntax/print_atom.c \
	eus/syntax/print_primitives.c \
	eus/syntax/printer.c \
	eus/syntax/printer.h \
	eus/syntax/read_primitives.c \
	eus/syntax/reader.c \
	eus/syntax/reader.h \
	eus/syntax/readtable.c \
	eus/syntax/replace.c \
	eus/syntax/sharp.c \
	eus/syntax/stream.c \
	eus/syntax/stream.h \
	eus/syntax/stream_primitives.c \
	eus/syntax/syntax.h \
	eus/syntax/text.c \
	eus/syntax/text.h \
	eus/syntax/token.c
