LISP_FILES += \
	lib/tools/apropos.l \
	lib/tools/classes.l \
	lib/tools/describe.l \
	lib/tools/profile.l \
	lib/tools/terminal.l \
	lib/tools/time.l \
	lib/tools/trace.l \
	lib/tools/wrap.l
