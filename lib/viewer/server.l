;;; Starting the viewer's server, and serving the sliders of its pages.

(in-package "GEOMETRY")

(lisp::load-module "viewer")
(lisp::load-embedded "lib/windows/classes.l")

(defvar *server-lock* (sys:make-mutex-lock))
(defvar *server-address* nil)
(defvar *slider-descriptor* nil)
(defvar *frame-seconds* nil "The least time from one frame to the next, or nil.")
(defvar *last-frame-time* 0)
(defvar *shown-windows* nil "An association list from the numbers of windows to their surfaces.")

(defun open-in-browser (address)
  "The address has only letters, digits and : / . - _, so the shell takes it as it is."
  (when (and (or (unix:getenv "DISPLAY") (unix:getenv "WAYLAND_DISPLAY"))
             (not (unix:getenv "SSH_CONNECTION")))
    (unix:system (format nil "setsid xdg-open ~a </dev/null >/dev/null 2>&1 &" address))))

(defun redraw-window (surface)
  (if (answers-p (surface . x::parent) :draw-objects)
      (send (surface . x::parent) :draw-objects)
    (send surface :flush)))

(defun start-viewer (&key (port 0) (open *viewer-at-first-use*) rate)
  "Serves the windows to browsers on this machine, prints the address and gives it. Port 0 is any
that is free. OPEN asks the desktop to show it. With a RATE, drawing waits so that there are no more
frames in a second. If the viewer runs already, only the rate changes."
  (unless (and (integerp port) (<= 0 port 65535))
    (error value-error "start-viewer wants a :port from 0 to 65535, got ~s" port))
  (unless (or (null rate) (and (numberp rate) (> rate 0)))
    (error value-error "start-viewer wants a :rate above 0, got ~s" rate))
  (setq *frame-seconds* (and rate (/ 1.0 rate)))
  (when (sys:mutex *server-lock*
          (unless *scene-server*
            (multiple-value-bind (server address descriptor)
                (open-scene-server port (unix:getenv "NEREUS_VIEWER_TOKEN"))
              (send *top-selector* :add-port descriptor 'serve-sliders)
              (setq *server-address* address *slider-descriptor* descriptor x:*display* 1
                    *scene-server* server))))
    (format *error-output* ";; the viewer is at ~a~%" *server-address*)
    (finish-output *error-output*)
    (when open
      (open-in-browser *server-address*))
    (unless (shiftf *viewer-at-first-use* nil)
      (dolist (each (reverse *viewers*))
        (when (answers-p each :draw-scene)
          (redraw-window (viewer-surface each))))))
  *server-address*)

(defun start-at-first-use ()
  "A program that ran without the viewer goes on without it."
  (handler-case (start-viewer)
    (error (failure)
      (setq *viewer-at-first-use* nil)
      (warn ";; ~a~%" (send failure :message)))))

(defun stop-viewer ()
  "Tells the pages that the program has ended, and stops listening. Windows can still be drawn in."
  (sys:mutex *server-lock*
    (when *scene-server*
      (send *top-selector* :remove-port *slider-descriptor*)
      (close-scene-server (shiftf *scene-server* nil)))
    (setq *viewer-at-first-use* nil *shown-windows* nil x:*display* nil)))

(defun show-window (surface number sensor)
  "Hands the last flush of SURFACE to the pages. With nil, closes the window."
  (let ((server *scene-server*))
    (when server
      (cond ((null surface) (setq *shown-windows* (remove number *shown-windows* :key #'car)))
            ((not (assq number *shown-windows*)) (push (cons number surface) *shown-windows*)))
      (post-scene server number (and surface (send surface :canvas)))
      (when (and *frame-seconds* (not sensor))
        (let ((left (- (+ *last-frame-time* *frame-seconds*) (unix:monotonic-time))))
          (when (> left 0)
            (unix:usleep (round (* left 1.0e6)))))
        (setq *last-frame-time* (unix:monotonic-time))))))

(defun serve-sliders (&optional being-drawn)
  "Sets the joints whose sliders have moved, and draws their windows again but for BEING-DRAWN."
  (let ((server *scene-server*)
        (moved nil))
    (dolist (move (and server (take-slider-moves server)))
      (let ((surface (cdr (assq (car move) *shown-windows*))))
        (when (and surface (send* surface :move-slider (cdr move)))
          (pushnew surface moved))))
    (mapc #'redraw-window (remove being-drawn moved))
    nil))

(defun await-sliders (each-time)
  "Serves the sliders while the viewer runs, and calls EACH-TIME, if there is one, in between."
  (catch :window-main-loop
    (loop
      (when each-time
        (funcall each-time))
      (unless *scene-server*
        (return nil))
      (select-stream (list *slider-descriptor*) (if each-time 0.01 0.5))
      (serve-sliders))))
