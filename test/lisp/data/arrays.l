;;; Arrays, packed vectors and strings.

(test "sequence functions stop at the fill pointer"
  (let ((stack (make-array '(0) :element-type :character :fill-pointer 0)))
    (map nil #'(lambda (code) (vector-push-extend code stack)) "hello")
    (check (list (length stack) (coerce stack string) (reverse stack)) '(5 "hello" "olleh"))
    (check (string= stack "hello") t)
    (check-error (setf (fill-pointer stack) 99) index-error)))

(test "a full or empty stack is an error"
  (let ((stack (make-array '(1) :fill-pointer 0)))
    (check-error (vector-pop stack) index-error "empty")
    (vector-push 1 stack)
    (check-error (vector-push 2 stack) index-error "full")))

(test "each subscript is checked"
  (check-error (aref #2a((1 2) (3 4)) 0 2) index-error)
  (check-error (aref #2a((1 2) (3 4)) 1) error "rank")
  (check-error (make-array '(100000 100000 100000)) error "at most")
  (check-error (make-array '(2 2) :displaced-to #(1 2 3)) error "displace"))

(test "an array whose slots were spoilt is refused"
  (let ((array (make-array '(2 2))))
    (setq (array . dim0) 1000)
    (check-error (aref array 999 0) value-error)))

(test "packed vectors convert as EusLisp does"
  (check (coerce '(0.5 2.5 -0.5 2.4) integer-vector) #i(1 3 -1 2))
  (check (coerce (coerce '(300) string) cons) '(44))
  (check (elt (integer-vector (expt 2 62)) 0) (expt 2 62))
  (check-error (integer-vector (expt 2 64)) type-error))

(test "bit-vectors are equal whatever made them"
  (check (bit-not #*000) #*111)
  (check (bit-nor #*00 #*01) #*10)
  (let ((bits (copy-seq #*1100)))
    (bit-xor bits #*1010 bits)
    (check bits #*0110)))

(test "strings compare by unsigned bytes"
  (check (list (string< "z" "é") (string/= "a" "A") (string-lessp "a" "B")) '(t t t))
  (check (string-capitalize "left ARM-2b") "Left Arm-2b"))

(test "parse-integer"
  (check (list (parse-integer " -12 ") (parse-integer "ff" :radix 16)) '(-12 255))
  (check (list (parse-integer "12mm" :junk-allowed t) (parse-integer "-" :junk-allowed t))
         '(12 nil))
  (check-error (parse-integer "12mm") value-error "12mm"))

(test "direction is the unit vector between two points"
  (check-near (direction #f(1 0 0) #f(1 2 0)) #f(0 1 0)))
