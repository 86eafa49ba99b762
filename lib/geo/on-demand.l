;;; The names of viewing, pictures and manipulators. Their files load at the first use of one.

(in-package "GEOMETRY")

(export '(*viewer* *viewers* *viewing* *viewport* *viewsurface* *hid* *draw-invisible-edges*
          *ignore-approximated-edges* *tektro-port*))

(defvar *viewer* nil "The viewer that draw and hid use unless they are given one.")
(defvar *viewers* nil "Every viewer that has been made.")
(defvar *viewing* nil)
(defvar *viewport* nil)
(defvar *viewsurface* nil)
(defvar *tektro-port* t "The stream that Tektronix drawing goes to.")
(defvar *hid* nil "The edge-images of the last hid.")
(defvar *draw-invisible-edges* t "Whether draw-hid draws hidden lines dashed.")
(defvar *ignore-approximated-edges* t
  "Whether hid leaves out the edges within a curved surface, except on its contour.")

(defvar *scene-look* nil
  "A function that gives a list of what is drawn in place of a thing, or nil for the thing itself.")
(defvar *color-of-name* nil "A function that gives the colour of a symbol, or nil for Nereus's own.")

(defun offer-on-demand (file public &optional internal)
  (export public)
  (lisp::autoload file (append public internal)))

(offer-on-demand "lib/geo/axes.l" '(coordinates-axes))
(offer-on-demand "lib/geo/colors.l" '(hls2rgb rgb2hls) '(color-rgb color-hex pack-color))
(offer-on-demand "lib/geo/viewing.l"
                 '(viewing viewing-viewcoords projection parallel-viewing perspective-viewing
                   viewing2d)
                 '(camera-rotation))
(offer-on-demand "lib/geo/viewport.l" '(viewport homo-viewport-clip) '(padded-point))
(offer-on-demand "lib/geo/viewsurface.l" '(viewsurface svg-viewsurface))
(offer-on-demand "lib/geo/tektronix.l"
                 '(tektro-viewsurface tektro tektro-clear tektro-showline))
(offer-on-demand "lib/geo/viewer.l"
                 '(viewer viewer-eye viewer-port viewer-surface view find-viewer draw erase cls
                   draw-axis draw-arrow with-viewsurface)
                 '(faces-eye-p edge-uses viewer-and-things))
(offer-on-demand "lib/geo/scene.l" '() '(answers-p scene-parts part-faces own-color))
(offer-on-demand "lib/geo/hidden-lines.l" '(edge-image hid hid2 hidd draw-hid))
(offer-on-demand "lib/geo/picture.l" '(write-picture))
(offer-on-demand "lib/geo/manipulator.l"
                 '(rotational-joint defjoint manipulator defmanipulator manipulator-base
                   manipulator-handcoords manipulator-toolcoords manipulator-toolinverse))

;;; Windows and images have packages of their own.

(in-package "X")

(geo::offer-on-demand "lib/windows/classes.l"
                      '(xobject gcontext colormap xdrawable xpixmap xwindow canvas graph-canvas
                        xscroll-bar xhorizontal-scroll-bar characterwindow textwindow
                        buffertextwindow scrolltextwindow textwindowstream panel-item button-item
                        menu-button-item bitmap-button-item text-item slider-item choice-item
                        joystick-item panel menu-panel menubar-panel pixmap-scroller confirmpanel
                        textviewpanel filedialog filepanel eustop-win *display* xflush
                        window-main-loop window-main-thread)
                      '(window-main-one))

(in-package "IMAGE")

(geo::offer-on-demand "lib/pixels/images.l"
                      '(image-2d single-channel-image grayscale-image index-color-image
                        bitmap-image multi-channel-image split-color-image))
(geo::offer-on-demand "lib/pixels/colors.l"
                      '(color-image color-image16 color-image24 color-image32 swap-rgb rgb-to-hls
                        color-24to32 color-32to24 color-24to16))
(geo::offer-on-demand "lib/pixels/tables.l"
                      '(make-equilevel-lut look-up look-up2 look-up* concatenate-lut))
(geo::offer-on-demand "lib/pixels/files.l"
                      '(read-image-file write-image-file read-png-file write-png-file
                        read-jpeg-file write-jpeg-file read-pnm-file write-pnm-file read-pnm
                        write-pnm write-pgm write-ppm jpeg-compress jpeg-decompress)
                      '(image-file png-read-image png-write-image read-raw-image write-raw-image
                        image-of-pixels pixels-of-image))
