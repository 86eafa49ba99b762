;;; The classes of EusLisp's X library, with their slots, so that files which extend them load.
;;;
;;; Nereus speaks no X. Only a window that shows a scene can be created, and the viewer's page
;;; stands in for it. Creating any other is an error that says so.

(in-package "X")

(lisp::load-embedded "lib/windows/names.l")

(export '(*display* xflush))

(setf (get *package* :lacks) ": it needs X, which Nereus does not speak. See docs/viewer.md")

(defvar *display* (and geo::*viewer-at-first-use* 1)
  "1 if the viewer runs or would start at its first use, and otherwise nil.")
(pushnew '*display* lisp::*transient-variables*)

(defclass xobject :super geo:viewsurface :slots (display))
(defclass gcontext :super xobject :slots (gcid gcvalues))
(defclass colormap :super propertied-object :slots (cmapid planes pixels lut-list))
(defclass xdrawable :super xobject :slots (drawable gcon bg-color width height))
(defclass xpixmap :super xdrawable)
(defclass xwindow :super xdrawable :slots (parent subwindows visual backing-pixmap event-forward))

(defclass canvas :super xwindow :slots (topleft bottomright buttonactive menu))
(defclass graph-canvas :super canvas :slots (pixmap ymax ymin prev-y graph-args xinc yinc gcs count))
(defclass xscroll-bar :super xwindow
  :slots (arrow-length handle-pos handle-length verticalp handle-grabbed))
(defclass xhorizontal-scroll-bar :super xscroll-bar)

(defclass characterwindow :super xwindow
  :slots (fontid charwidth charheight charascent win-row-max win-col-max x y))
(defclass textwindow :super characterwindow
  :slots (win-row win-col charbuf keybuf keycount echo show-cursor cursor-on notify-object
          notify-method buttonactive))
(defclass buffertextwindow :super textwindow :slots (linebuf expbuf max-line-length selected-pos))
(defclass scrolltextwindow :super buffertextwindow
  :slots (row col top-row top-col scroll-bar-window horizontal-scroll-bar-window selected-line))
(defclass textedit :super textwindow :slots (total-lines lines))
(defclass textwindowstream :super stream :slots (textwin))

(defclass panel-item :super xwindow
  :slots (pos notify-object notify-method fontid label labeldots buttonpressed))
(defclass button-item :super panel-item
  :slots (submenu activecolor 3d-state dark-edge-color light-edge-color topleft-edge-polygon))
(defclass menu-button-item :super button-item
  :slots (items item-dots item-labels charwidth charheight menu-window window-pos high-light))
(defclass bitmap-button-item :super button-item :slots (pixmap-id bitmap-width bitmap-height))
(defclass panel-tab-button-item :super button-item)
(defclass text-item :super panel-item :slots (textwin))
(defclass slider-item :super panel-item
  :slots (min-value max-value value minlabel maxlabel valueformat bar-x bar-y bar-width bar-height
          valuedots label-base nob-x nob-moving charwidth continuous-notify))
(defclass choice-item :super panel-item
  :slots (choice-list active-choice transient-choice choice-pos button-size))
(defclass joystick-item :super panel-item
  :slots (stick-size min-x min-y max-x max-y center-x center-y stick-x stick-y value-x value-y
          stick-return stick-grabbed fraction-x fraction-y follow-move))

(defclass panel :super xwindow
  :slots (pos items fontid rows columns next-x next-y item-width item-height dark-edge-color
          light-edge-color topleft-edge-polygon active-menu))
(defclass menu-panel :super panel :slots (height-offset menu-buttons))
(defclass menubar-panel :super panel)
(defclass tabbed-panel :super panel :slots (tabbed-buttons tabbed-panels selected-tabbed-panel))
(defclass pixmap-scroller :super panel
  :slots (pixwin vscroll hscroll pixmap start-x start-y pix-width pix-height))
(defclass confirmpanel :super panel
  :slots (yes-button no-button answer message notify-object notify-method))
(defclass textviewpanel :super panel
  :slots (quit-button find-button print-button file-name finish-button find-text view-window))
(defclass filedialog :super panel
  :slots (current-dir cd-button cdir-text fname-text file-win file-win-offset ok-button
          cancel-button view-button goup-button oknotify cancelnotify))
(defclass filepanel :super filedialog
  :slots (print-button remove-button find-button load-button compile-button eval-text confirm-win
          file-being-removed))
(defclass eustop-win :super panel
  :slots (euspan gcpan contained attach-button history-win last-history history-list
          result-history-win tick))
(defclass objectbrowser :super panel
  :slots (object-text class-text super-button sub-button view-panel msg-win msg-stream
          current-object current-class class-tree methods method-names))
(defclass colorpickerpanel :super panel
  :slots (ok-button cancel-button ambient-button diffuse-button specular-button emission-button
          slider1 slider2 slider3 shininess-button transparency-button ambient-value diffuse-value
          specular-value emission-value shininess-value transparency-value reply-object
          reply-method))

(defun refuse-window (window)
  (error "~a needs X, which Nereus does not speak: it shows only scenes. See docs/viewer.md"
         (send (class window) :name)))

(defmethod xobject
  (:create (&rest options) (refuse-window self)))

(defmethod colormap
  (:create (&rest options) (refuse-window self)))

(defmethod xdrawable
  (:width () width)
  (:height () height)
  (:drawable () drawable))

;;; The page has its own size and place, so the messages for those are ignored.
(defmethod xwindow
  (:create (&rest options)
    (unless (find-method self :draw-objects)
      (refuse-window self))
    (setq width (getf options :width 500) height (getf options :height 500))
    (send self :name (getf options :name (getf options :title)))
    self)
  (:event-notify (type event) "No event of X ever comes." nil)
  (:parent () parent)
  (:subwindows () subwindows)
  (:resize (across down) (setq width across height down))
  (:title (&optional new) (car (send-all subwindows :title new)))
  (:destroy () (send-all (shiftf subwindows nil) :destroy) nil)
  (:quit (&rest ignored) (send self :destroy) :destroyed))

(defmethod panel
  (:create-item (class &rest options) (refuse-window (instantiate class))))

(defun window-main-one (&rest options)
  "Sets the joints whose sliders have moved in the viewer's page."
  (when geo::*scene-server*
    (geo::serve-sliders)))

(defmacro window-main-loop (&rest forms)
  "Serves the sliders and evaluates the forms for as long as the viewer runs, or else once."
  `(geo::await-sliders ,(and forms `#'(lambda () ,@forms))))

(defun window-main-thread ()
  "Serves the sliders in a thread of its own."
  (when geo::*scene-server*
    (sys:thread-no-wait #'geo::await-sliders nil)))

(defun xflush () "Does nothing: a frame goes to the viewer when it is drawn." nil)
(defun flush (&rest display) "As xflush." nil)
(defun sync (&rest display) "As xflush." nil)
(defun init-xwindow (&rest display) "Does nothing: the viewer starts at its first use." nil)
