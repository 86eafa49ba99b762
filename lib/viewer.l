;;; The names of the viewer. Its files load at the first use of one.

(in-package "GEOMETRY")

(defvar *viewer-at-first-use* nil "True if the first window starts the server, as at a terminal.")
(defvar *scene-server* nil "The server, while it runs.")

(offer-on-demand "lib/viewer/server.l" '(start-viewer stop-viewer)
                 '(start-at-first-use show-window serve-sliders await-sliders))
(offer-on-demand "lib/viewer/recording.l" '(with-recording) '(call-with-recording write-page))
(lisp::autoload "lib/viewer/painter.l" '(scene-painter))
(lisp::autoload "lib/geo/scene.l" '(part-owner paint-parts))
(lisp::autoload "lib/viewer/legend.l" '(scene-legend legend-field))
(lisp::autoload "lib/viewer/surface.l" '(scene-surface))
(lisp::autoload "lib/viewer/scene-viewer.l" '(scene-viewer box-of-things))
(lisp::autoload "lib/viewer/objects.l" '(user::objects user::make-irtviewer))
