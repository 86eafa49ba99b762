;;; Making, copying and taking apart matrices.

(in-package "LISP")

(export '(vector-x vector-y vector-z matrix make-matrix copy-matrix replace-matrix matrix-row
          matrix-column set-matrix-row set-matrix-column m** simultaneous-equation direction))

(defun vector-x (point) "The first element of a vector." (aref point 0))
(defun vector-y (point) "The second element of a vector." (aref point 1))
(defun vector-z (point) "The third element of a vector." (aref point 2))

(defun direction (from to &optional result)
  "The unit vector from one point towards another."
  (if result (normalize-vector (v- to from) result) (normalize-vector (v- to from))))

(defun make-matrix (rows columns &optional contents)
  "A new matrix, of zeros where CONTENTS, a sequence of rows, gives no element."
  (let ((result (zero-matrix rows columns))
        (row 0))
    (when contents
      (dolist (elements (if (listp contents) contents (coerce contents cons)))
        (when (< row rows)
          (set-matrix-row result row elements))
        (setq row (1+ row))))
    result))

(defun matrix (&rest rows)
  "A new matrix whose rows are the sequences. Short rows are filled up with zeros."
  (let ((columns 0))
    (dolist (row rows)
      (setq columns (max columns (length row))))
    (make-matrix (length rows) columns rows)))

(defun matrix-size (who matrix axis &optional index)
  "The number of rows (AXIS 0) or columns (1), one of which INDEX must be if it is given."
  (unless (and (arrayp matrix) (eq (array-rank matrix) 2))
    (error type-error "~a wants a matrix, got ~s" who matrix))
  (let ((size (array-dimension matrix axis)))
    (when (and index (not (and (integerp index) (< -1 index size))))
      (error index-error "~a wants an index below ~d, got ~s" who size index))
    size))

(defun matrix-row (matrix row)
  "A copy of a row of the matrix, as a vector. A place for setf."
  (matrix-size 'matrix-row matrix 0 row)
  (let* ((columns (array-dimension matrix 1))
         (result (instantiate (class (array-entity matrix)) columns)))
    (dotimes (column columns result)
      (setf (aref result column) (aref matrix row column)))))

(defun matrix-column (matrix column)
  "A copy of a column of the matrix, as a vector. A place for setf."
  (matrix-size 'matrix-column matrix 1 column)
  (let* ((rows (array-dimension matrix 0))
         (result (instantiate (class (array-entity matrix)) rows)))
    (dotimes (row rows result)
      (setf (aref result row) (aref matrix row column)))))

(defun set-matrix-row (matrix row elements)
  "Copies as much of a sequence as fits into a row. Gives the matrix."
  (matrix-size 'set-matrix-row matrix 0 row)
  (dotimes (column (min (array-dimension matrix 1) (length elements)) matrix)
    (setf (aref matrix row column) (if (listp elements) (pop elements) (elt elements column)))))

(defun set-matrix-column (matrix column elements)
  "Copies as much of a sequence as fits into a column. Gives the matrix."
  (matrix-size 'set-matrix-column matrix 1 column)
  (dotimes (row (min (array-dimension matrix 0) (length elements)) matrix)
    (setf (aref matrix row column) (if (listp elements) (pop elements) (elt elements row)))))

(defsetf matrix-row set-matrix-row)
(defsetf matrix-column set-matrix-column)

(defun replace-matrix (destination source)
  "Copies the elements of SOURCE, row after row, over those of DESTINATION, and gives that."
  (replace (array-entity destination) (array-entity source))
  destination)

(defun copy-matrix (matrix)
  "A new matrix with the same elements."
  (if (matrixp matrix)
      (scale-matrix 1.0 matrix)
      (replace-matrix (zero-matrix (matrix-size 'copy-matrix matrix 0) (array-dimension matrix 1))
                      matrix)))

(defun m** (first second &rest more)
  "The product of two or more matrices."
  (let ((product (m* first second)))
    (dolist (next more product)
      (setq product (m* product next)))))

(defun simultaneous-equation (matrix constants)
  "The float-vector that the square matrix transforms into CONSTANTS."
  (let* ((factors (copy-matrix matrix))
         (order (lu-decompose factors)))
    (unless order
      (error value-error "simultaneous-equation wants a matrix that is not singular, got ~s"
             matrix))
    (lu-solve factors order constants)))
