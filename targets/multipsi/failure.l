;;; Errors that cross PEs. One travels as a failure, plain data that any PE can read, and is raised
;;; as a remote-error where somebody asks for the value that it stands for.

(in-package "PSI")

(defclass remote-error :super error :slots (pe cause) :hidden (origin))

(defmethod remote-error
  (:pe () "The PE on which the error was raised." pe)
  (:cause () "The name of the class of that error." cause)
  (:origin () "The failure that it was made from." origin)
  (:locate (failure where frames)
    "Sets the origin, the place and the backtrace."
    (setq origin failure lisp::place where lisp::backtrace frames)
    self))

;; C sets the first slot when it sends the failure on.
(defclass failure :slots (seen pe cause text where frames))

(defvar *unseen* nil "Some of the failures that have come to this PE, the latest first.")
(defvar *complaints* nil "Failures that no variable was waiting for, to be raised in the script.")
(defconstant *unseen-limit* 8)

(defun unseen-failures ()
  (setq *unseen* (remove-if #'(lambda (failure) (failure . seen)) *unseen*)))

(defmethod failure
  (:restored ()
    "Notes it, so that it is reported even if nobody asks for it."
    (setq seen nil)
    (when (< (length (unseen-failures)) *unseen-limit*) (push self *unseen*))
    self)
  (:condition (callers)
    "The remote-error for it, with CALLERS after its own frames."
    (setq seen t)
    (send (make-instance remote-error :pe pe :cause cause
                         :message (format nil "on PE ~d: ~(~a~): ~a" pe cause text))
          :locate self (or where (cdr (find-if #'cadr (remove-if-not #'consp callers))))
          (append frames callers)))
  (:report () "What it prints if nothing handles it." (send (send self :condition nil) :report))
  (:raise () "Raises its remote-error." (error (send self :condition (program-frames (sys:backtrace))))))

(defun program-frames (frames)
  "The frames that have a file or are not this package's, without their variables."
  (mapcan #'(lambda (frame)
              (cond ((atom frame) (list frame))
                    ((cadr frame) (list (subseq frame 0 3)))
                    ((and (car frame) (symbolp (car frame))
                          (not (eq (symbol-package (car frame)) (symbol-package 'failure))))
                     (list (list (car frame) nil nil)))))
          frames))

(defun failure-of (problem)
  "PROBLEM is a condition, or the status that a task gave to exit."
  (let ((new (make-instance failure :pe (pe) :cause 'error :text "the task called exit")))
    (when (derivedp problem condition)
      (setf (new . cause) (send (class problem) :name)
            (new . text) (format nil "~a" (send problem :message))
            (new . where) (if (send problem :file) (list (send problem :file) (send problem :line)))
            (new . frames) (program-frames (send problem :backtrace))))
    (when (and (derivedp problem remote-error) (send problem :origin))
      (let ((first (send problem :origin)))
        (setf (new . pe) (first . pe) (new . cause) (first . cause) (new . text) (first . text))))
    (send new :restored)))

(defun note-complaint (failure)
  (setf (failure . seen) t)
  (setq *complaints* (append *complaints* (list failure)))
  (wake-script))

(defun raise-complaint ()
  (when (and *complaints* (script-p))
    (send (pop *complaints*) :raise)))

(defun raise-deadlock (variable)
  (error "deadlock: all PEs wait for ever, and nothing is left to give ~s a value~{~%perhaps because of ~a~}"
         variable (send-all (reverse (unseen-failures)) :report)))
