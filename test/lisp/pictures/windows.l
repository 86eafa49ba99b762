;;; The classes of X exist, so that files which extend them load.

(defclass dial :super x:slider-item :slots (turns))
(defmethod dial (:span () (- x::max-value x::min-value)))
(defun never-called () (x:drawline x:*display* x:font-cour10))

(test "a widget's subclass sees the inherited slots"
  (check (send (make-instance dial :min-value 2 :max-value 9) :span) 7)
  (check (subclassp dial x:xdrawable) t))

(test "using a widget or a function of X is an error that says so"
  (check-error (instance dial :create "gain") error "dial needs X")
  (check-error (instance x:panel :create) error "panel needs X")
  (check-error (never-called) error "needs X"))

(defforeign x::flash-border (sys::sysmod) "XFlashBorder" () :integer)

(test "a file may bind more of X's library, and only calling that is an error"
  (check-error (x::flash-border) name-error "needs X")
  (check-error (defforeign flash-border (sys::sysmod) "XFlashBorder" () :integer) name-error "no C function"))
