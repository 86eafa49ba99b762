;;; C structures, as strings with named fields.
;;;
;;; A field is (name type count element-size offset size). Its type is one of sys:peek's, or the
;;; name of another structure.

(defclass cstructclass :super vectorclass :slots (slotlist))

(defmethod cstructclass
  (:slotlist (&optional specifiers)
    "The fields, after laying them out anew from those of defcstruct."
    (when specifiers
      (setq slotlist (lay-out-fields specifiers) size (field-end (car (last slotlist)))))
    slotlist)
  (:size () "The bytes in an instance." size)
  (:slot (field)
    (or (assoc field slotlist)
        (error name-error "the C structure ~s has no field ~s" name field)))
  (:offset (field &optional index) (field-offset (send self :slot field) (or index 0))))

(defclass cstruct :super string :metaclass cstructclass)

(defun field-offset (field index)
  (unless (and (integerp index) (< -1 index (third field)))
    (error index-error "the field ~s has ~d elements, got the index ~s"
           (first field) (third field) index))
  (+ (fifth field) (* index (fourth field))))

(defun field-value (structure field index)
  (let ((type (second field))
        (offset (field-offset field index)))
    (if (keywordp type)
        (sys:peek structure offset type)
      (replace (instantiate (symbol-value type)) structure :start2 offset))))

(defun set-field-value (structure field index value)
  (let ((type (second field))
        (offset (field-offset field index)))
    (cond ((keywordp type) (sys:poke value structure offset type))
          ((derivedp value (symbol-value type)) (replace structure value :start1 offset))
          (t (error type-error "the field ~s wants a ~s, got ~s" (first field) type value)))
    value))

(defmethod cstruct
  (:get (field &optional index)
    "The value of a field, or of one of its elements."
    (field-value self (send (class self) :slot field) (or index 0)))
  (:set (value field &optional index)
    "Stores a value in a field, or in one of its elements."
    (set-field-value self (send (class self) :slot field) (or index 0) value)))

(defclass carray :super cstruct :metaclass cstructclass)

(defmethod carray
  (:get (&optional (index 0)) (field-value self (car (send (class self) :slotlist)) index))
  (:set (value &optional (index 0))
    (set-field-value self (car (send (class self) :slotlist)) index value)))

;;; Accessors. Without an index, an array of characters is taken as one string.

(defun text-field-p (field)
  (and (memq (second field) '(:char :character :byte)) (> (third field) 1)))

(defun read-field (structure field &optional index)
  (if (and (null index) (text-field-p field))
      (replace (make-string (sixth field)) structure :start2 (fifth field))
    (field-value structure field (or index 0))))

(defun write-field (structure field first &optional second)
  (let ((start (fifth field)) (end (+ (fifth field) (sixth field))))
    (cond (second (set-field-value structure field first second))
          ((not (and (stringp first) (text-field-p field)))
           (set-field-value structure field 0 first))
          ((> (length first) (sixth field))
           (error index-error "~s does not fit the ~d bytes of the field ~s"
                  first (sixth field) (first field)))
          (t (fill structure 0 :start start :end end)
             (replace structure first :start1 start)
             first))))

(defun accessor-definitions (reader field)
  (let ((writer (intern (concatenate string "SET-" (symbol-name reader))))
        (structure (gensym)) (index (gensym)) (value (gensym)))
    `((defun ,reader (,structure &optional ,index) (read-field ,structure ',field ,index))
      (defun ,writer (,structure ,index &optional ,value)
        (write-field ,structure ',field ,index ,value))
      (defsetf ,reader ,writer))))

;;; Layout

(defun structure-named (type)
  (let ((found (and (symbolp type) (boundp type) (symbol-value type))))
    (if (derivedp found cstructclass)
        found
      (error type-error "~s is neither a C type nor a C structure" type))))

(defun c-alignment (type)
  (if (keywordp type)
      (byte-size type)
    (reduce #'max (mapcar #'(lambda (field) (c-alignment (second field)))
                          (send (structure-named type) :slotlist))
            :initial-value 1)))

(defun round-up-to (amount unit)
  (* unit (/ (+ amount unit -1) unit)))

(defun lay-out-field (specifier end)
  (unless (and (consp specifier) (cdr specifier))
    (error program-error "a field is (name type [*] [count]), got ~s" specifier))
  (let* ((more (cddr specifier))
         (type (cond ((eq (car more) '*) (pop more) :pointer)
                     (t (second specifier))))
         (count (if more (eval (car more)) 1))
         (alignment (c-alignment type))
         (size (if (keywordp type)
                   alignment
                 (round-up-to (send (structure-named type) :size) alignment))))
    (unless (and (integerp count) (> count 0))
      (error value-error "the field ~s wants a positive count, got ~s" (car specifier) count))
    (list (car specifier) type count size (round-up-to end alignment) (* count size))))

(defun field-end (field)
  (if field (+ (fifth field) (sixth field)) 0))

(defun lay-out-fields (specifiers)
  (let (fields)
    (dolist (specifier specifiers (nreverse fields))
      (push (lay-out-field specifier (field-end (car fields))) fields))))

(defun structure-definition (name super fields)
  `(progn
     (defclass ,name :super ,super :metaclass cstructclass :size ,(field-end (car (last fields))))
     (setq (,name . slotlist) ',fields)))

(defmacro defcstruct (name &rest specifiers)
  "Defines a class of strings that are laid out as a C structure, but for padding at the end. Each
field is (name type [*] [count]), and gets a setf-able accessor NAME-FIELD with an optional index."
  (let* ((super (if (eq (car specifiers) :super) (second specifiers) 'cstruct))
         (fields (lay-out-fields (if (eq (car specifiers) :super) (cddr specifiers) specifiers))))
    `(progn
       ,(structure-definition name super fields)
       ,@(mapcan #'(lambda (field)
                     (copy-list
                      (accessor-definitions
                       (intern (format nil "~a-~a" (symbol-name name) (symbol-name (car field))))
                       field)))
                 fields)
       ',name)))

(defmacro defcarray (name type &optional (count 1))
  "Defines a class of C arrays, with the setf-able accessor NAME."
  (let ((fields (lay-out-fields `((elements ,type ,count)))))
    `(progn
       ,(structure-definition name 'carray fields)
       ,@(accessor-definitions name (car fields))
       ',name)))
