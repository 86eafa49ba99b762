;;; The subset means on the machines what it means on the core, and its edges are reported.

(lisp::load-module "psi3")
(lisp::load-module "keio")

(defvar *machines*
  (list (lisp::make-psi3 :words 200) (lisp::make-keio :words 200 :mode :clocked :seed 1)))

(defun outcome (evaluate form)
  (let (value)
    (list (with-output-to-string (*standard-output*) (setq value (funcall evaluate (copy-tree form))))
          value)))

(defmacro as-on-the-core (&rest forms)
  `(dolist (form ',forms)
     (let ((wanted (outcome #'eval form)))
       (dolist (machine *machines*)
         (check-equal-values form (outcome #'(lambda (form) (lisp::machine-eval machine form)) form)
                             wanted)))))

(defmacro refused (form class text)
  `(dolist (machine *machines*) (check-error (lisp::machine-eval machine ',form) ,class ,text)))

(test "numbers"
  (as-on-the-core
   (list (+) (+ 1 2 3) (- 3) (- 9 2 3) (* 2 -3) (/ -7 2) (mod -7 2) (mod 7 -2) (rem 7 3) (1+ 4))
   (list (apply #'- 9 '(2 3)) (apply #'/ '(60 2 3)) (apply #'* nil) (< 1 2 3) (< 1 3 2) (>= 2 2 1))
   (list (max 1 5 2) (min 4 -2) (abs -3) (evenp -4) (oddp -3) (gcd 12 -18) (logand 12 10) (/= 1 2))
   (list (+ 2305843009213693950 1) (- -2305843009213693951 1) most-positive-fixnum)))

(test "lists"
  (as-on-the-core
   (list (append) (append '(1) nil '(2 3) 4) (nconc nil (list 1) nil (list 2)) (list* 1 2 '(3)))
   (list (reverse '(1 2 3)) (nreverse (list 1 2)) (last '(1 2 . 3)) (butlast '(1 2 3)) (length '(a b)))
   (list (nth 1 '(a b)) (nth 5 '(a)) (nthcdr 2 '(a b c)) (cadddr '(1 2 3 4)) (cdaar '(((1 . 2)))))
   (list (member 2 '(1 2 3)) (member '(1) '((1))) (member '(1) '((1)) :test #'equal)
         (member 1 '((2) (1)) :key #'car) (assoc 'b '(x (a . 1) (b . 2))) (assq 'c '((a))))
   (list (subst 'x 'a '(a (b a) . a)) (copy-tree '((1) 2)) (remove 1 '(1 2 1)) (acons 1 2 nil)
         (make-list 2 :initial-element 'z) (remove-if #'oddp '(1 2)) (remove-if-not #'oddp '(1 2)))
   (list (mapcar #'+ '(1 2) '(10 20 30)) (mapcan #'list '(1 2)) (maplist #'length '(a b)) (mapc #'1+ '(1))
         (every #'oddp '(1 3)) (some #'evenp '(1 2)) (reduce #'- '(9 2 3)) (reduce #'+ nil :initial-value 4))
   (mapcar #'(lambda (x) (list (atom x) (consp x) (listp x) (symbolp x) (numberp x))) '(nil a 1 (b)))
   (let ((x (list 1 (list 2) 3)))
     (setf (caadr x) 'a (nth 2 x) 'b) (incf (car x)) (push 0 (cdr x)) (rotatef (first x) (fourth x))
     (list (pop x) x))))

(test "searching and sorting"
  (as-on-the-core
   (list (assoc 'b '((1 . a) (2 . b)) :key #'cdr) (assoc 'a '((a) (b)) :test-not #'eq)
         (member-if #'evenp '(1 2 3)) (find 2 '((1) (2)) :key #'car) (find-if #'consp '(1)))
   (list (position 'c '(a b c)) (position 'd '(a)) (count 1 '(1 2 1)) (remove 1 '(1 2 1) :count 1))
   (list (some #'> '(1 5) '(2 3)) (every #'< '(1 2) '(3 2)) (every #'oddp nil) (some #'cdr '((1) (2 3))))
   (list (elt '(a b) 1) (subseq '(a b c d) 1 3) (subseq '(a b) 2) (multiple-value-bind (a b) (values 1 2) b))
   (let ((x (list 3 1 4 1 5))) (sort x #'<) (list x (sort (list '(1) '(2)) #'> #'car) (sort nil #'<)))
   (mapcar #'(lambda (test) (sort (list '(1 a) '(0 b) '(1 c) '(0 d)) test #'car)) '(< <=))
   (list (expt 3 5) (expt -2 61) (expt 0 0) (logior 1 -8) (ash 3 4) (ash -5 -1) (ash -5 -70))
   (list (mapcar #'boundp '(t nil :key never-set)) (mapcar #'fboundp '(car when if never-defined))
         (get 'car :nothing 'default))))

(test "rounding"
  (dolist (function '(floor ceiling round truncate))
    (eval `(as-on-the-core
            (mapcar #',function '(7 -7 7 -7 5 -5 6 0 1 2305843009213693951) '(2 2 -2 -2 2 2 3 4 3 -2))
            (,function -3))))
  (as-on-the-core (list (gcd) (gcd 4 6 8) (lcm 4 -6) (lcm 0 3) (signum -3) (logxor 1 -3 7))))

(test "sets and deletion"
  (as-on-the-core
   (list (union '(1 2 3 2) '(5 3 4 5)) (union '((1 a) (2 b)) '((1 c) (3 d)) :key #'car))
   (list (union '(1 5) '(3 7) :test #'<) (intersection '(1 2 3) '(3 2 5)) (set-difference '(1 2 3) '(2)))
   (list (adjoin 1 '(2)) (adjoin 2 '(2)) (subsetp '(1) '(2 1)) (remove-duplicates '(1 2 1 3)))
   (let ((x (list 1 2 1 3))) (list (delete 1 x) x (delete 1 (list 1 2 1) :count 1)))
   (list (delete-if #'oddp (list 1 2 3)) (delete-if-not #'oddp (list 1 2 3)) (count-if #'oddp '(1 2 3)))
   (list (rassoc 1 '((a . 2) (b . 1))) (assoc-if #'evenp '((1) (2))) (position-if #'evenp '(1 2)))
   (list (subst 'x '(a) '(b (a) a)) (pairlis '(a b) '(1 2)) (find-if-not #'oddp '(1 2)))))

(test "strings are compared, printed and formatted"
  (as-on-the-core
   (progn (print '("a \"b\"" c)) (princ "plain") (format t "~a and ~s~%" '(1 "x") "y"))
   (list (equal "a" (format nil "~a" 'a)) (equal "a" "b") (equal "a" 'a) (assoc "k" '(("k" . 1)) :test #'equal))
   (list (stringp "a") (stringp 'a) (symbolp "a") (atom "a") (functionp "a")))
  (refused (error "no ~s here" '(1 "a")) error "no (1 \"a\") here")
  (refused (assert (= 1 2) "one is not ~d" 2) error "one is not 2")
  (refused (car "a") type-error "car wants a list, got \"a\""))

(test "a circular list is refused, as on the core"
  (dolist (call '((length x) (last x) (memq 0 x) (assq 0 x) (member-if #'null x) (position 0 x) (count 0 x)
                  (remove-if #'numberp x) (delete 0 x) (reduce #'max x) (mapc #'1+ x) (every #'numberp x)
                  (nconc x '(1)) (sort x #'<) (union x nil)))
    (check-error (lisp::machine-eval (cadr *machines*) `(let ((x (list 1 2))) (rplacd (cdr x) x) ,call))
                 value-error "wants a list that ends"))
  (refused (let ((x (list 1))) (length (rplacd x x))) value-error "length wants a list that ends")
  (refused (nth -1 '(a)) type-error "nth wants an integer that is not negative"))

(test "lambda lists"
  (as-on-the-core
   (defun sorted (a &optional (b (1+ a) given) &rest more &key (c b) d &allow-other-keys &aux (e 5))
     "Documentation."
     (list a b given more c d e))
   (list (sorted 1) (sorted 1 7) (sorted 1 2 :d 3 :d 4 :z 0))
   (funcall '(lambda (x) (list x)) 1)
   (apply 'funcall #'list 1 '(2))))

(test "closures share what they capture, and keep their identity"
  (as-on-the-core
   (let ((count 0)) (defun next-count () (incf count)) (defun last-count () count))
   (list (next-count) (next-count) (last-count))
   (let* ((x 1) (f #'(lambda () (incf x))) (held (list f)))
     (list (eq f (car held)) (funcall f) (funcall (car held)) x))
   (labels ((even (n) (or (= n 0) (odd (1- n)))) (odd (n) (and (> n 0) (even (1- n)))))
     (flet ((both (n) (list (even n) (odd n)))) (both 7)))
   (let ((x 4)) (eval '(setq x (+ x 1))) x)
   (dotimes (i 3000 i) (eval (list 'quote (list i))))))

(test "exits undo dynamic bindings"
  (as-on-the-core
   (progn (defparameter *depth* 0 "Documentation.") (defconstant +limit+ 3) (defvar *depth* 9) *depth*)
   (defun dive () (if (< *depth* +limit+) (let ((*depth* (1+ *depth*))) (dive)) (throw 'up *depth*)))
   (list (catch 'up (catch 'other (dive))) *depth*)
   (list (block out (let ((*depth* 1)) (list 0 (return-from out *depth*)))) *depth*)
   (prog ((n 0) seen) again (push n seen) (let ((*depth* n)) (if (< (incf n) 3) (go again))) (return seen))
   (let ((n 0))
     (tagbody up (incf n) (mapc #'(lambda (x) (if (< n x) (go up) (go out))) '(4)) (setq n 99) out)
     n)
   (do ((i 0 (1+ i)) (all nil (cons (case i ((0 1) 'low) (2 'two) (t i)) all))) ((= i 4) all))))

(test "macros, late definitions and redefinition"
  (as-on-the-core
   (defun wrap-twice (form) (list 'list form form))
   (defun uses-late (x) (late (incf x)))
   (defmacro late (form) (wrap-twice form))
   (uses-late 1)
   (defmacro late (form) `(list ,form ,@'('end)))
   (uses-late 1)
   (progn (putprop 'thing 1 'weight) (setf (get 'thing 'size) '(2)) (list (get 'thing 'weight) (get 'thing 'size)))
   (progn (defun revappend (a b) 'mine) (list (revappend 1 2) (reverse '(1 2))))))

(test "printing"
  (as-on-the-core
   (print '(a (b . c) :key |Mixed| -1 'x #'y (quote) (quote a b) nil))
   (progn (princ '(|Mixed| :key)) (terpri) (prin1 'a nil))))

(test "a value keeps its sharing and its cycles when it comes back"
  (dolist (machine *machines*)
    (let ((ring (lisp::machine-eval machine '(let ((x (list 1 2))) (rplacd (cdr x) x) x))))
      (check (eq (cddr ring) ring) t))))

(test "what is outside the subset is named, and only when it is reached"
  (refused (+ 1 2.5) program-error "the value 2.5 is outside the subset")
  (refused (car '(a #(1))) program-error "the value #(1) is outside the subset")
  (refused (sqrt 4) program-error "the function sqrt is outside the subset")
  (refused (send 1 :x) program-error "the form (send 1 :x) is outside the subset")
  (refused (defclass thing) program-error "the form (defclass thing) is outside the subset")
  (refused (unwind-protect 1 2) program-error "is outside the subset")
  (refused *package* program-error "the variable *package* is outside the subset")
  (refused (* 2305843009213693951 2) value-error "is no fixnum")
  (as-on-the-core (if t 1 (sqrt 2.0))))

(test "errors of programs"
  (refused (car 5) type-error "car wants a list, got 5")
  (refused (+ 1 '(a)) type-error "+ wants a number, got (a)")
  (refused (rplaca nil 1) type-error "rplaca wants a cons, got nil")
  (refused (mod 1 0) value-error "division of 1 by zero")
  (refused (no-such-function) name-error "undefined function no-such-function")
  (refused no-such-variable name-error "unbound variable no-such-variable")
  (refused (funcall 5) type-error "5 is not a function")
  (refused (funcall '(1 2)) type-error "(1 2) is not a function")
  (refused (elt '(a) 1) value-error "no element 1 in (a)")
  (refused (sorted) argument-error "sorted wants at least 1 argument, got 0")
  (refused (member 1 nil :colour 2) argument-error "does not take the keyword :colour")
  (refused (throw 'nowhere 1) program-error "there is no catch for the tag nowhere")
  (refused (funcall (block gone #'(lambda () (return-from gone 1)))) program-error "has been left")
  (refused (setq +limit+ 4) program-error "cannot assign to the constant +limit+")
  (refused (let ((1 2)) 3) program-error "must be a symbol")
  (refused (let ((x (list 1))) (print (rplacd x x))) value-error "circular")
  (refused (let ((x (list 1))) (print (rplaca x x))) value-error "circular"))

(test "a machine goes on after its memory or its stack has been full"
  (refused (let ((*depth* 5) all) (loop (push 1 all))) storage-error "memory is full")
  (refused (let ((f #'car)) (loop (let ((g f)) (setq f #'(lambda () g))))) storage-error "memory is full")
  (refused (labels ((deeper (n) (1+ (deeper n)))) (deeper 0)) storage-error "stack overflow")
  (dolist (machine *machines*)
    (check-error (lisp::machine-eval machine `(list ',(make-list 50) ',(make-list 100))) storage-error))
  (as-on-the-core (list *depth* (length (make-list 70)))))

(test "a machine is checked before it is used"
  (check-error (lisp::machine-eval 5 1) type-error "a machine")
  (check-error (lisp::make-psi3 :words 3) value-error "words for cells")
  (defmacro reenter () (lisp::machine-eval (car *machines*) 1))
  (check-error (lisp::machine-eval (car *machines*) '(reenter)) value-error "busy")
  (lisp::close-machine (car *machines*))
  (check-error (lisp::machine-eval (car *machines*) 1) value-error "closed"))
