LISP_SOURCES += \
	lib/toplevel.l \
	lib/toplevel/commands.l \
	lib/toplevel/complete.l \
	lib/toplevel/help.l \
	lib/toplevel/input.l \
	lib/toplevel/listener.l
