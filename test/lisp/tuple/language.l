;;; PE forms, on a mesh of two rows of four.

(lisp::start-target "tuple" nil)
(reset-pes :pes 8)

(test "every PE gives its value"
  (check (ppe pnumber) #(0 1 2 3 4 5 6 7))
  (check (ppe (if (evenp pnumber) (* pnumber 0.5) :odd)) #(0.0 :odd 1.0 :odd 2.0 :odd 3.0 :odd))
  (check (elt (ppe (list pnumber "text" (vector #\a (cons 1 pnumber)))) 3) '(3 "text" #(97 (1 . 3))))
  (check (elt (ppe (+ 0.1 pnumber)) 0) (/ 13421773.0 134217728)))

(test "a copy keeps sharing and cycles"
  (let ((ring (elt (ppe (let ((x (list 1 2))) (setf (cddr x) x) x)) 5)))
    (check (eq ring (cddr ring)) t)))

(defpevar total (* 10 pnumber))
(defpeconstant base 7)
(defpevector counts 3 pnumber)
(defconstant +front+ 100)

(test "variables, constants and vectors"
  (ppe (when (< pnumber 2) (incf total base)) (setf (aref counts 1) total))
  (check (ppe total) #(7 17 20 30 40 50 60 70))
  (check (elt (ppe counts) 1) #(1 17 1))
  (check (elt (ppe (+ +front+ (length counts))) 0) 103)
  (check-error (ppe (setq base 1)) error "PE 0: cannot assign to the constant base")
  (check-error (ppe (setq pnumber 1)) program-error "assign to a constant")
  (check-error (ppe (aref counts pnumber)) index-error "PE 3: the index 3 is out of range")
  (pe-makunbound 'total)
  (check-error (ppe total) name-error "no PE variable total"))

(defvar depth :front)
(defun fibonacci (n) :front)
(defpefun fibonacci (depth) (if (< depth 2) depth (+ (fibonacci (- depth 1)) (fibonacci (- depth 2)))))
(defpefun options (a &optional (b (* 2 a) given) &rest others) (list a b given others))

(test "functions, apart from the FE's of the same names"
  (check (ppe (fibonacci (* 2 pnumber))) #(0 1 3 8 21 55 144 377))
  (check (list (fibonacci 1) depth) '(:front :front))
  (check (elt (ppe (list (options pnumber) (options 1 2 3 4))) 4) '((4 8 nil nil) (1 2 t (3 4))))
  (check-error (ppe (options)) error "options wants at least 1 argument, got 0")
  (check-error (ppe (when (= pnumber 6) (missing))) name-error "PE 6: there is no PE function missing")
  (check-error (defpefun dotimes (x) x) program-error "cannot be defined on the PEs"))

(test "functions as values"
  (check (ppe (funcall (if (< pnumber 4) #'+ 'max) pnumber 5)) #(5 6 7 8 5 5 6 7))
  (check (elt (ppe (let ((k pnumber)) (mapcar #'(lambda (x) (incf k x)) (list 1 2)))) 3) '(4 6))
  (check (ppe (labels ((down (n) (if (zerop n) pnumber (1+ (down (1- n)))))) (down pnumber)))
         #(0 2 4 6 8 10 12 14))
  (check-error (ppe (funcall (let ((k 1)) #'(lambda () k)))) error "outlived its variable k"))

(test "PEs that jump wait for the others"
  (check (ppe (dotimes (i 5 :none) (when (= i pnumber) (return (* i i))))) #(0 1 4 9 16 :none :none :none))
  (check (ppe (prog ((n 0)) again (when (< n pnumber) (incf n) (go again)) out (return (reduce-+ n))))
         #(28 28 28 28 28 28 28 28)))

(test "brc evaluates in the FE each time that it is reached"
  (let ((count 0) (items (list 1 2.5 "abc")))
    (check (elt (ppe (let ((sum 0)) (dotimes (i 3 sum) (incf sum (brc (incf count)))))) 7) 6)
    (ppe (when (< pnumber 0) (brc (incf count))))
    (check count 3)
    (check (eq (elt (ppe (brc items)) 2) items) t)
    (check (subseq (ppe (nth pnumber (brc items))) 0 4) #(1 2.5 "abc" nil))
    (check (ppe (if (oddp pnumber) (brc (elt (ppe (reduce-+ 1)) 0)) 0)) #(0 8 0 8 0 8 0 8))
    (check (block out (ppe (brc (return-from out :left)))) :left)
    (check-error (brc 1) program-error "belongs in a PE form")))

(test "a PE form follows a macro that changes"
  (eval '(defmacro amount () 1))
  (eval '(defun amounts () (elt (ppe (amount)) 0)))
  (check (amounts) 1)
  (eval '(defmacro amount () 2))
  (check (amounts) 2))

(test "reductions cover the active PEs"
  (check (ppe (if (oddp pnumber) (reduce-+ pnumber) (reduce-max pnumber))) #(6 16 6 16 6 16 6 16))
  (check (elt (ppe (list (reduce-min (- 2.5 pnumber)) (reduce-* (1+ pnumber)))) 0) '(-4.5 40320))
  (check (elt (ppe (list (some-pe (and (> pnumber 4) pnumber)) (some-pe nil))) 0) '(5 nil))
  (check (ppe (list (every-pe (< pnumber 7)) (when (< pnumber 7) (every-pe (< pnumber 7)))))
         (coerce (append (make-list 7 :initial-element '(nil t)) '((nil nil))) vector))
  (check (ppe (when (oddp pnumber) (pe-ordinal))) #(nil 0 nil 1 nil 2 nil 3))
  (check-error (ppe (reduce-+ (if (= pnumber 2) 'a 1))) type-error "PE 2: reduce-+ wants"))

(test "the mesh is a torus"
  (check (ppe (mesh-get :east pnumber)) #(1 2 3 0 5 6 7 4))
  (check (ppe (mesh-get :north pnumber)) #(4 5 6 7 0 1 2 3))
  (check (ppe (mesh-get :southwest pnumber)) #(7 4 5 6 3 0 1 2))
  (check (ppe (mesh-get :west pnumber 6)) #(2 3 0 1 6 7 4 5))
  (check-error (ppe (mesh-get :up 1)) type-error "a direction"))

(test "the router"
  (check (ppe (router-get (- 7 pnumber) (* pnumber pnumber))) #(49 36 25 16 9 4 1 0))
  (check (elt (ppe (let ((x (list pnumber))) (when (= pnumber 0) (car (router-get 5 x))))) 0) 5)
  (check (ppe (router-send (/ pnumber 2) pnumber :none)) #(0 2 4 6 :none :none :none :none))
  (check-error (ppe (router-get (1+ pnumber) 0)) index-error "PE 7: router-get wants the number")
  (check-error (ppe (when (= pnumber 0) (let ((x 1)) (router-get 1 x)))) error "PE 1: x has no value"))

(test "a vector that goes to another PE is still that of its own"
  (check (elt (ppe (router-get 0 (vector pnumber 7))) 3) #(0 7))
  (check (ppe (let ((v (vector pnumber))) (aref (mesh-get :east v) 0))) #(1 2 3 0 5 6 7 4))
  (check (ppe (aref (router-send (- 7 pnumber) (vector pnumber)) 0)) #(7 6 5 4 3 2 1 0))
  (check (elt (ppe (some-pe (and (> pnumber 2) (vector pnumber)))) 0) #(3))
  (check (elt (ppe (aref (aref (car (router-get 2 (list (vector (vector pnumber))))) 0) 0)) 5) 2)
  (check (ppe (let ((v (vector 0))) (setf (aref (router-get (- 7 pnumber) v) 0) (vector pnumber)) (aref v 0)))
         #(#(7) #(6) #(5) #(4) #(3) #(2) #(1) #(0)))
  (check (elt (ppe (let ((v (vector 0))) (eq v (mesh-get :west (mesh-get :east v))))) 1) t)
  (check (pe-fetch (elt (ppe-ref (router-get 4 (vector pnumber))) 1)) #(4))
  (check (elt (ppe (funcall (router-get 0 #'(lambda (x) (1+ x))) pnumber)) 5) 6)
  (check-error (ppe (let ((x pnumber)) (funcall (router-get 0 #'(lambda () x)))))
               value-error "PE 1: cannot call a closure whose variables are on PE 0"))

(test "the library means what it means in the FE"
  (dolist (form '((let ((x (list 3 1 4 1 5 9 2))) (sort x #'<) x) (sort nil #'<)
                  (sort (list '(1 a) '(0 b) '(1 c) '(0 d) '(1 e)) #'< #'car)
                  (sort (list '(1 a) '(0 b) '(1 c) '(0 d) '(1 e)) #'<= #'car)
                  (subst 'x '(a) '(b (a) a)) (mapcan #'(lambda (x) (if (oddp x) (list x x))) '(1 2 3))
                  (mapcan #'list '(1 2) '(3 4)) (make-list 2) (make-list 2 :initial-element 'a)
                  (union '(1 2 3 2) '(5 3 4)) (intersection '(1 2 3) '(3 1)) (set-difference '(1 2 3) '(2))
                  (let ((x (list 1 2 1 3))) (list (delete 1 x) x)) (find-if #'evenp '(1 2))
                  (butlast '(1 2 3) 2) (lcm 4 -6)))
    (check (elt (eval `(ppe ,form)) 1) (eval (copy-tree form))))
  (check-error (ppe (nth -1 '(1 2))) type-error "nth wants an integer that is not negative, got -1")
  (check-error (ppe (gcd 7.5 2)) type-error "gcd wants an integer, got 7.5")
  (dolist (call '((length x) (last x) (member 0 x) (count 0 x) (every #'numberp x) (sort x #'<)))
    (check-error (eval `(ppe (let ((x (list 1 2 3))) (rplacd (cddr x) (cdr x)) ,call)))
                 error "wants a list that ends")))

(test "the FE and the PEs point to each other's cells"
  (let* ((cells (ppe-ref (list pnumber))) (front (list nil)))
    (ppe (when (= pnumber 0) (setf (car (brc (elt cells 6))) :changed (car (brc front)) (brc (elt cells 2)))))
    (check (pe-fetch (elt cells 6)) '(:changed))
    (check (eq (car front) (elt cells 2)) t)))

(test "an error names the PE and the place"
  (check-error (ppe (/ 6 (- pnumber 3))) value-error "PE 3: division of 6 by zero")
  (check-error (ppe (car pnumber)) type-error "language.l:")
  (check-error (ppe (ash 1 (* 10 pnumber))) value-error "PE 7: the value of ash is no fixnum")
  (check-error (ppe (when (= pnumber 4) (error "no ~a" (list pnumber)))) error "PE 4: no (4)")
  (check-error (ppe (send 1 :x)) program-error "a PE cannot use objects")
  (check-error (ppe (setf (f) 1)) program-error "not a place")
  (check-error (ppe (let (1) 2)) program-error "must be a symbol"))

(test "threads take turns"
  (sys:make-thread 2)
  (let ((threads (mapcar #'(lambda (k)
                             (sys:thread #'(lambda ()
                                             (let ((sum 0))
                                               (dotimes (i 300 sum)
                                                 (incf sum (elt (ppe (reduce-+ (car (list (brc k) 0)))) 0)))))))
                         '(1 2))))
    (check (mapcar #'sys:wait-thread threads) '(2400 4800))))
