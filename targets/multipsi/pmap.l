;;; Mapping over all PEs.
;;;
;;; The caller deals the list out in chunks that shrink towards its end, and between deals maps one
;;; item itself. Another PE has a second chunk in hand, so it does not wait while the caller is busy.

(in-package "PSI")

(defconstant *chunks-a-pe* 8 "A chunk is so small a part of a PE's share of what is left.")

(defun map-items (function items)
  "The results, or else the failure of the first item that has one."
  (handler-case (mapcar #'(lambda (item) (prog1 (funcall function item) (pause))) items)
    (error (problem) (failure-of problem))))

(defun map-chunk (function items)
  "Gives also a reference to this PE's copy of the function, so that it need not be sent again."
  (let* ((function (value function)) (results (map-items function items)))
    (if (listp results) (cons (export function) results) results)))

(defclass hand :slots (pe function chunks))

(defmethod hand
  (:deal (items)
    "Gives the variable for the results."
    (car (push (spawn pe #'map-chunk function items) chunks)))
  (:review ()
    "Drops the chunks that are done. Gives nil if one has failed."
    (let ((sound t))
      (dolist (chunk chunks sound)
        (let ((outcome (resolve chunk)))
          (unless (derivedp outcome variable)
            (setq chunks (remove chunk chunks :test #'eq))
            (if (consp outcome) (setq function (car outcome)) (setq sound nil))))))))

(defun pmap (function items)
  "As mapcar over a list or a vector, with the calls spread over all PEs. If calls fail, the error
of the earliest item is raised."
  (unless (or (functionp function) (and function (symbolp function)))
    (error type-error "pmap wants a function as argument 1, got ~s" function))
  (unless (or (listp items) (vectorp items))
    (error type-error "pmap wants a list or a vector as argument 2, got ~s" items))
  (let* ((items (coerce items cons)) (left (length items)) (outcomes nil) (sound t)
         (hands (mapcar #'(lambda (pe) (make-instance hand :pe pe :function function))
                        (remove (pe) (all-pes)))))
    (flet ((take (count)
             (decf left count)
             (prog1 (subseq items 0 count) (setq items (nthcdr count items)))))
      (while (and sound (> left 0))
        (dotimes (held 2)
          (dolist (hand hands)
            (when (and (= (length (hand . chunks)) held) (> left (if (= held 0) 1 (pe-count))))
              (push (send hand :deal (take (max 1 (/ left (* *chunks-a-pe* (pe-count))))))
                    outcomes))))
        (let ((results (map-items function (take 1))))
          (push (if (listp results) (cons nil results) results) outcomes)
          (setq sound (and (listp results) (every #'(lambda (hand) (send hand :review)) hands))))))
    (setq outcomes (mapcar #'await (nreverse outcomes)))
    (raise-first outcomes)
    (mapcan #'cdr outcomes)))
