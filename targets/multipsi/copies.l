;;; The copies that give a call of pmap one meaning, whichever PE makes it and whatever came before.

(in-package "PSI")

(defun plain-p (object)
  (or (numberp object) (symbolp object)))

(defun pack (object)
  "The object as it is now, in a form that can be sent, and unpacked any number of times."
  (if (plain-p object) object (write-copy object)))

(defun unpack (packed)
  (if (consp packed) (read-copy (car packed) (coerce (cdr packed) vector)) packed))

(defconstant *small-bytes* 4096 "Beyond this, a copy for each call could cost more than the call.")

;; An object for calls to use. PRISTINE is nil, unless it is small and a call could change it.
(defclass loan :slots (packed object variables pristine))

(defmethod loan
  (:init (source)
    (setq packed source object (unpack source) variables (captured-values object))
    (setq pristine (and (consp packed) (<= (length (car packed)) *small-bytes*)
                        (or (consp object) (not (functionp object)) (notevery #'plain-p variables))
                        (pack object)))
    self)
  (:fresh ()
    "The object, without what earlier calls have done to it. A large one keeps changes to its data."
    (set-captured-values object variables)
    (when (and pristine (not (equal (pack object) pristine)))
      (send self :init packed))
    object))

(defun pack-function (function spread)
  "With the caller's dynamic bindings. SPREAD says that each item is a list of arguments."
  (list (pack function) spread
        (mapcar #'(lambda (binding) (cons (car binding) (pack (cdr binding)))) (portable-bindings))))

;; A PE's copy of what pack-function gave.
(defclass mapper :slots (function spread loans))

(defmethod mapper
  (:init (packed spread-items bindings)
    "A variable whose value this PE cannot read is unbound, which matters only if it is used."
    (setq function (instance loan :init packed)
          spread spread-items
          loans (mapcar #'(lambda (binding)
                            (cons (car binding) (ignore-errors (instance loan :init (cdr binding)))))
                        bindings))
    self)
  (:call (item)
    "From a packed item to a packed result."
    (let ((bindings (mapcar #'(lambda (entry)
                                (cons (car entry) (if (cdr entry) (list (send (cdr entry) :fresh)))))
                            loans)))
      (pack (if spread
                (apply #'call-with-bindings bindings (send function :fresh) (unpack item))
              (call-with-bindings bindings (send function :fresh) (unpack item)))))))
