(load (format nil "~a/lisp/processes.l" (unix:getenv "NEREUS_TESTS")))

(setq program (sys::sysmod))
(defforeign c-snprintf program "snprintf" (:string :integer :string) :int32)
(defforeign c-qsort program "qsort" (:string :integer :integer :integer) :void)
(defforeign c-getenv program "getenv" (:string) (:string))
(defforeign c-read program "read" (:integer :string :integer) :integer)
(defforeign c-access program "access" (:string :integer) :int32)
(defforeign c-create-thread program "pthread_create" () :int32)
(defforeign c-join-thread program "pthread_join" () :int32)

(test "arguments beyond the declared ones take their values' types"
  (let ((buffer (make-string 80)))
    (check (subseq buffer 0 (c-snprintf buffer 80 "%s %ld %.1f %ld %ld %ld %ld" "a" -5 2.5 1 2 3 4))
           "a -5 2.5 1 2 3 4")))

(test "results are narrowed and NULL is nil"
  (check (c-access "absent" 0) -1)
  (check (c-getenv "SURELY_NOT_SET_ANYWHERE") nil))

(test "mistakes are errors before C is reached"
  (check-error (c-getenv) argument-error "c-getenv")
  (check-error (c-getenv 5.0) type-error "argument 1")
  (check-error (defforeign f program "no_such_function" () :integer) name-error "no_such_function")
  (check-error (defforeign f program "abs" (:quaternion) :integer) value-error ":quaternion")
  (check-error (load-foreign "no-such-library.so") io-error "no-such-library.so"))

(test "a library is found by its bare name"
  (check (funcall (make-foreign-code "cbrt" '(:float) :float (load-foreign "libm.so.6")) 8) 2.0))

(test "collections run while a thread is in C, and its buffer stays"
  (let* ((pipe (unix:pipe))
         (member (sys:thread #'(lambda ()
                                 (let ((buffer (make-string 4)))
                                   (c-read (send pipe :infd) buffer 4)
                                   buffer)))))
    (check (reaches-state member :foreign-call) t)
    (sys:gc)
    (unix:write pipe "late")
    (check (sys:wait-thread member) "late")))

(defun-c-callable compare ((a :integer) (b :integer)) :int32
  (funcall comparison (sys:peek a :long) (sys:peek b :long)))

(defun sort-in-c (function)
  (setq comparison function)
  (let ((numbers (integer-vector 3 1 4 2)))
    (c-qsort numbers 4 8 (pod-address 'compare))
    numbers))

(test "a callback may collect"
  (check (sort-in-c #'(lambda (a b) (sys:gc) (- b a))) #i(4 3 2 1)))

(test "a callback's error is raised after C has returned, and ends the callbacks"
  (let ((calls 0))
    (check-error (sort-in-c #'(lambda (a b) (incf calls) (car a))) type-error "car")
    (check calls 1))
  (check-error (sort-in-c #'(lambda (a b) "text")) type-error "must give an integer")
  (check-error (catch :out (sort-in-c #'(lambda (a b) (throw :out nil)))) error "no catch")
  (check (sort-in-c #'-) #i(1 2 3 4)))

(defun-c-callable scale-up ((x :float) (y :float32) (text :string)) :float
  (* x y (length text)))

(test "floats and strings pass through a callback"
  (check (funcall (make-foreign-code (pod-address 'scale-up) '(:float :float32 :string) :float)
                  1.5 2 "abc")
         9.0))

(defun-c-callable thread-body ((n :integer)) :integer (length (make-list n)))

(test "C may call from a thread of its own"
  (let ((id (integer-vector 0)) (result (integer-vector 0)))
    (c-create-thread id 0 (pod-address 'thread-body) 1000)
    (c-join-thread (aref id 0) result)
    (check result #i(1000))))

(test "a bare :string result is the argument that it points to, or else a copy"
  (defforeign c-memset program "memset" (:string :integer :integer) :string)
  (defforeign c-strchr program "strchr" (:string :integer) :string)
  (let ((grid (unit-matrix 2)))
    (check (eq (c-memset grid 0 8) (array-entity grid)) t)
    (check (array-entity grid) #f(0 0 0 1)))
  (check (list (c-strchr "a=b" #\=) (c-strchr "ab" #\=)) '("=b" nil)))
