libinternal_a_SOURCES += \
	base/cancel.c \
	base/cancel.h \
	base/draft.c \
	base/draft.h \
	base/expect.c \
	base/expect.h \
	base/map.c \
	base/map.h \
	base/open.c \
	base/open.h \
	base/pages.c \
	base/pages.h \
	base/shared_library.c \
	base/shared_library.h \
	base/wide_text.c \
	base/wide_text.h \
	base/xml.c \
	base/xml.h

NATIVE_INCLUDES += base/expect.h
