;;; Vectors as the strings of four-byte numbers that GL and files take.

(in-package "USER")

(defun lisp::pack-words (numbers bytes type)
  (let ((into (or bytes (make-string (* 4 (length numbers))))))
    (dotimes (index (length numbers) into)
      (sys:poke (elt numbers index) into (* 4 index) type))))

(defun lisp::unpack-words (bytes into type)
  (dotimes (index (/ (length bytes) 4) into)
    (setf (elt into index) (sys:peek bytes (* 4 index) type))))

(defun dvector2float-bytestring (floats &optional into)
  "A string with each element of a float-vector as a float of C."
  (lisp::pack-words floats into :float))

(defun float-bytestring2dvector (bytes &optional (into (instantiate float-vector (/ (length bytes) 4))))
  "A float-vector of the floats of C in a string."
  (lisp::unpack-words bytes into :float))

(defun lvector2integer-bytestring (integers &optional into)
  "A string with each element of an integer-vector as an int of C."
  (lisp::pack-words integers into :integer))

(defun integer-bytestring2lvector (bytes &optional (into (instantiate integer-vector (/ (length bytes) 4))))
  "An integer-vector of the ints of C in a string."
  (lisp::unpack-words bytes into :integer))
