;;; The paper's LISP 1.5 functions, and the Keio machine's reader.

(lisp::load-module "keio")

(defvar *keio* (lisp::make-keio :words 600 :mode :clocked :seed 3))

(defun on-keio (form) (lisp::machine-eval *keio* form))

(defun doublets (text)
  (read-from-string
   (format nil "(~a)" (with-output-to-string (*standard-output*)
                        (with-input-from-string (*standard-input* text)
                          (lisp::evalquote-input *keio* "deck"))))))

(test "the functions that EusLisp has no other meaning for can be called directly"
  (check (on-keio '(list (add1 1) (sub1 1) (minus 2) (difference 5 3) (plus 1 2 3) (times 2 3)))
         '(2 0 -2 2 6 6))
  (check (on-keio '(evalquote 'cons '(a b))) '(a . b))
  (check (on-keio '(evlis '(x (add1 y)) (pair '(x y) '(a 1)))) '(a 2))
  (check (on-keio '(evcon '(((null x) 1) (t x)) '((x . 2)))) 2))

(test "each of the paper's functions has its meaning under evalquote"
  (check (doublets "ATOM (A) CAR ((A B)) CDR ((A.B)) CONS (A,B) EQ (A A) NULL (NIL) LIST (1 2)")
         '(t a b (a . b) t t (1 2)))
  (check (doublets "NCONC ((A) (B)) RPLACA ((A) B) RPLACD ((A) B) PROG2 (1 2) QUOTE (X) PRINT (P)")
         '((a b) (b) (a . b) 2 x p p))
  (check (doublets "ADD1 (1) SUB1 (1) DIFFERENCE (1 3) MINUS (4) MINUSP (-1) NUMBERP (A) ZEROP (0)")
         '(2 0 -2 -4 t nil t))
  (check (doublets "ATTRIB (FF (COLOUR RED)) GET (FF COLOUR) COND ((F 1) (T 2)) READ () (DATA)")
         '((colour red) red 2 (data)))
  (check (doublets "EVAL ((CAR X) ((X A))) APPLY ((LAMBDA (X) (CONS X Y)) (1) ((Y . 2)))") '(a (1 . 2)))
  (check (doublets "SASSOC (B ((A . 1) (B . 2)) NIL) SASSOC (C NIL (LAMBDA () 'NONE))") '((b . 2) none))
  (check (doublets "MAPLIST ((A B) CAR) PAIR ((A) (1)) EVALQUOTE (CAR ((Z)))") '((a b) ((a . 1)) z)))

(test "label recurses, and function keeps its bindings where quote does not"
  (check (doublets "(LABEL FF (LAMBDA (X) (COND ((ATOM X) X) (T (FF (CAR X)))))) (((A B) C))") '(a))
  (check (doublets "DEFINE (((CALL (LAMBDA (X FN) (FN)))))
                    (LAMBDA (X) (CALL 2 (FUNCTION (LAMBDA () X)))) (1)
                    (LAMBDA (X) (CALL 2 (QUOTE (LAMBDA () X)))) (1)")
         '((call) 1 2)))

(test "bad input is reported, and the machine reads on afterwards"
  (check-error (doublets "CAR ((A B") io-error "the input ends inside a datum")
  (check-error (doublets "CAR") io-error "ends before the arguments of car")
  (check-error (doublets ") CAR") io-error "cannot start with a closing parenthesis")
  (check-error (doublets "CAR ((A . B C D E F G H I J K L M N O))") io-error "one datum after its dot")
  (check-error (doublets "ADD1 (1.5)") program-error "the value 1.5 is outside the subset")
  (check-error (doublets "ADD1 (99999999999999999999)") program-error "outside the subset")
  (check-error (doublets "(LAMBDA (X) Y) (1)") value-error "unbound variable y")
  (check-error (doublets "(LAMBDA (X) X) (1 2)") value-error "cannot pair (x) with (1 2)")
  (check (doublets "ADD1 (1152921504606846975) ; a comment") '(1152921504606846976))
  (check (doublets "CAR ((\"a (b; \\\"c\" D))") '("a (b; \"c")))

(test "answers that meet at the interpreter's register are rejected and sent again"
  (let ((text (format nil "~s" (make-list 30 :initial-element '((a b) c)))) (rejections 0))
    (dotimes (seed 20)
      (let ((*keio* (lisp::make-keio :words 600 :mode :clocked :seed (1+ seed))))
        (check (with-input-from-string (*standard-input* text) (on-keio '(read))) (read-from-string text))
        (incf rejections (lisp::machine-figure *keio* "rejections"))))
    (check (> rejections 0) t)))
