libinternal_a_SOURCES += \
	viewer/binding.c \
	viewer/board.c \
	viewer/board.h \
	viewer/page.c \
	viewer/page.h \
	viewer/server.h \
	viewer/session.c \
	viewer/session.h \
	viewer/wire.c \
	viewer/wire.h

if HAVE_CIVETWEB
libinternal_a_SOURCES += viewer/server.c
else
libinternal_a_SOURCES += viewer/no_server.c
endif

PAGE_FILES += \
	viewer/page/figures.js \
	viewer/page/main.js \
	viewer/page/page.css \
	viewer/page/page.html \
	viewer/page/panel.js \
	viewer/page/sources.js \
	viewer/page/stage.js \
	viewer/page/wire.js
