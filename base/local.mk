libinternal_a_SOURCES += \
	base/draft.c \
	base/draft.h \
	base/map.c \
	base/map.h \
	base/wide_text.c \
	base/wide_text.h
