;;; Drawing on a Tektronix 4014 terminal, which xterm -t emulates.

(in-package "GEOMETRY")

(defun send-to-tektro (codes port)
  (princ (coerce codes string) port)
  (finish-output port))

(defun tektro-address (x y)
  "The four codes of a point: five bits in each, and two more that tell them apart."
  (flet ((code (mark coordinate shift) (+ mark (logand (ash (round coordinate) shift) 31))))
    (list (code #x20 y -5) (code #x60 y 0) (code #x20 x -5) (code #x40 x 0))))

(defun tektro-showline (x1 y1 x2 y2)
  "Draws a line on *tektro-port*. The origin is at the lower left, and the width is 1024."
  (let ((graphics-mode 29) (text-mode 31))
    (send-to-tektro `(,graphics-mode ,@(tektro-address x1 y1) ,@(tektro-address x2 y2) ,text-mode)
                    *tektro-port*)
    t))

(defun tektro-clear (&optional (port *tektro-port*))
  "Erases the terminal's screen."
  (send-to-tektro '(#\escape #\page) port)
  t)

(defmacro tektro (file &rest body)
  "Runs the body with *tektro-port* writing to a file."
  `(with-open-file (*tektro-port* ,file :direction :output) ,@body))

(defclass tektro-viewsurface :super viewsurface :slots (width height color))

(defmethod tektro-viewsurface
  (:init (&key ((:color shade) 0) ((:width across) 768) ((:height up) 512) &allow-other-keys)
    (setq color shade)
    (send self :resize across up))
  (:width (&optional new) (if new (setq width new) width))
  (:height (&optional new) (if new (setq height new) height))
  (:resize (new-width new-height) (setq width new-width height new-height) self)
  (:clear () (tektro-clear))
  (:drawline-primitive (x1 y1 x2 y2 &optional shade) (tektro-showline x1 y1 x2 y2)))
