LISP_FILES += \
	lib/io/amendments.l \
	lib/io/dialogue.l \
	lib/io/dump.l \
	lib/io/files.l \
	lib/io/infix.l \
	lib/io/load.l \
	lib/io/pathnames.l \
	lib/io/pprint.l \
	lib/io/ros-loading.l \
	lib/io/ros-packages.l \
	lib/io/streams.l \
	lib/io/url.l
