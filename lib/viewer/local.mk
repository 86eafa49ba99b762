LISP_FILES += \
	lib/viewer/legend.l \
	lib/viewer/objects.l \
	lib/viewer/painter.l \
	lib/viewer/recording.l \
	lib/viewer/scene-viewer.l \
	lib/viewer/server.l \
	lib/viewer/surface.l
