;;; Copying objects as bytes, and bytes that are not what was written.

(defvar *shared* (list 1 2.5 "three"))
(defvar *sample* (list *shared* *shared* (expt 7 40) (vector :a (float-vector 1 2)) (make-coords)))
(defvar *bytes* (sys:serialize *sample*))

(test "a copy has the same parts and the same sharing"
  (let ((copy (sys:deserialize *bytes*)))
    (check copy *sample*)
    (check (eq (first copy) (second copy)) t)
    (check (eq (first copy) *shared*) nil)))

(test "bytes that are cut anywhere are refused before anything past them is read"
  (dotimes (length (length *bytes*))
    (check-error (sys:deserialize (subseq *bytes* 0 length)) io-error "malformed"))
  (check-error (sys:deserialize (subseq *bytes* 0 (1- (length *bytes*)))) io-error "ends too early"))

(test "bytes that are left over are refused"
  (check-error (sys:deserialize (concatenate string *bytes* "x")) io-error "left over"))

(defun graph (count &rest codes)
  "The bytes of COUNT objects, as docs/images.md spells them."
  (coerce (append (list count 0 0 0 0 0 0 0) codes) string))

(test "a reference must lead to an object, and to one of the right kind"
  (check (sys:deserialize (graph 1 0 8 1 0)) '(t))
  (check-error (sys:deserialize (graph 1 0 9 1 0)) io-error "does not have")
  (check-error (sys:deserialize (graph 1 0 8 2 0)) io-error "wrong kind")
  (check-error (sys:deserialize (graph 200 0 8 1 0)) io-error "more objects"))
