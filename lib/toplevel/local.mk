LISP_FILES += \
	lib/toplevel/commands.l \
	lib/toplevel/complete.l \
	lib/toplevel/help.l \
	lib/toplevel/input.l \
	lib/toplevel/listener.l \
	lib/toplevel/target.l \
	lib/toplevel/words.l
