;;; The methods and places of vectors, strings and arrays.

(export '(null-string-p true-string stringeq stringequal))

(defsetf row-major-aref row-major-aset)
(defsetf fill-pointer set-fill-pointer)

(defun set-fill-pointer (array index)
  (unless (and (fill-pointer array) (integerp index) (<= 0 index (array-total-size array)))
    (error index-error "~s cannot be the fill pointer of ~s" index array))
  (setq (array . fill-pointer) index))

(defun sys::vector-replace (target source &optional start1 end1 start2 end2)
  "Like replace, with positional bounds."
  (replace target source :start1 start1 :end1 end1 :start2 start2 :end2 end2))

(defun null-string-p (object)
  "Whether the object is an empty string."
  (and (stringp object) (= (length object) 0)))

(defun true-string (object)
  "The name of a symbol; any other object as it is."
  (if (symbolp object) (symbol-name object) object))

(defun stringeq (a b &optional start1 end1 start2 end2)
  "Like string=, with positional bounds."
  (string= a b :start1 start1 :end1 end1 :start2 start2 :end2 end2))

(defun stringequal (a b &optional start1 end1 start2 end2)
  "Like string-equal, with positional bounds."
  (string-equal a b :start1 start1 :end1 end1 :start2 start2 :end2 end2))

(defmethod vector
  (:elmtype () "EusLisp's number for the type of the elements." ((class self) . element-type))
  (:element-type ()
    "One of :float, :integer, :bit and :character, or t for a general vector."
    (cond ((float-vector-p self) :float)
          ((integer-vector-p self) :integer)
          ((bit-vector-p self) :bit)
          ((stringp self) :character)
          (t t))))

(defmethod array
  (:element-type () "The element type of the entity." (send entity :element-type)))

(defmethod string
  (:get (offset type)
    "Reads a C value at an offset, as sys:peek does."
    (sys::peek self offset type))
  (:set (value offset type)
    "Writes a C value at an offset, as sys:poke does."
    (sys::poke value self offset type)))
