;;; Lists, trees and sets, with the values that EusLisp gives.

(defun numbers-below (n)
  (let (list) (dotimes (i n) (push (- n i 1) list)) list))

(test "a dotted end is ignored where EusLisp ignores it"
  (check (list (length '(1 2 . 3)) (append '(1 . 2) '(3)) (reverse '(1 2 . 3))) '(2 (1 3) (2 1)))
  (check (list (mapcar #'1+ 5) (member 1 5) (assoc 1 '(2 (1 2)))) '(nil nil (1 2)))
  (check-error (nth 2 '(1 . 2)) type-error))

(test "nreverse moves the elements and leaves the conses"
  (let* ((list (list 1 2 3 4)) (tail (cdr list)))
    (nreverse list)
    (check (list list tail) '((4 3 2 1) (3 2 1))))
  (dolist (length '(0 1 256 257 5000))
    (check (nreverse (numbers-below length)) (reverse (numbers-below length)))))

(test "the ends of a list"
  (check (list (last '(1 2 3) 2) (last '(1 2) 0) (butlast '(1 2 3) 5)) '((2 3) nil nil))
  (let ((list (list 1 2 3)))
    (check (list (ldiff list (cddr list)) (tailp (cdr list) list) (tailp '(3) list))
           '((1 2) t nil))))

(test "a circular list is an error where it could never end"
  (let ((ring (list 1 2 3)))
    (nconc ring ring)
    (check (list (list-length ring) (nth 100 ring) (nth (+ (expt 3 30) 2) ring)) '(nil 2 3))
    (check (mapcar #'+ '(10 20 30 40) ring) '(11 22 33 41))
    (dolist (function (list #'length #'copy-seq #'reverse #'nreverse #'last #'copy-tree #'flatten
                            #'(lambda (l) (member 0 l)) #'(lambda (l) (sort l #'<))
                            #'(lambda (l) (every #'plusp l)) #'(lambda (l) (remove 1 l))))
      (check-error (funcall function ring) value-error "circular"))))

(test "any number of lists can be mapped"
  (check (apply #'mapcar #'+ (make-list 20 :initial-element '(1 2))) '(20 40))
  (check (apply #'map vector #'+ (make-list 20 :initial-element #(1 2))) #(20 40))
  (check (mapcon #'copy-list '(1 2 3)) '(1 2 3 2 3 3)))

(test "set functions order their results as EusLisp does"
  (check (intersection '(1 2 3 1) '(1 2 3)) '(1 3 2 1))
  (check (set-exclusive-or '(1 1 2 6) '(2 3 3)) '(6 1 1 3 3))
  (check (union '(1 5) '(3 7) :test #'<) '(1 5 7))
  (check (remove-duplicates '(1 5 3) :test #'<) '(5 3)))

(test "large sets agree with a test that cannot be hashed"
  (let ((state (integer-vector 7 0)))
    (flet ((draw () (mapcar #'(lambda (i) (list (random 150 state))) (numbers-below 120)))
           (slow-equal (a b) (equal a b)))
      (let ((a (draw)) (b (draw)))
        (dolist (function (list #'union #'intersection #'set-difference #'set-exclusive-or))
          (check (funcall function a b :test #'equal) (funcall function a b :test #'slow-equal)))
        (check (remove-duplicates a :test #'equal) (remove-duplicates a :test #'slow-equal))))))

(test "substitution reaches the ends of lists"
  (check (subst 'x '(1) '((1) 2 1)) '(x 2 . x))
  (check (nsubst 'x '(1) (list (list 1) 2)) '((1) 2))
  (check (sublis '((a . 1) (b . 2)) '(a (b c) . a)) '(1 (2 c) . 1)))

(test "looking up with predicates and in property lists"
  (check (assoc-if #'evenp '((1 . a) (2 . b))) '(2 . b))
  (check (rassoc-if-not #'symbolp '((1 . a) (2 . 3))) '(2 . 3))
  (check (list (getf '(:a :b :b 2) :b) (getf '(:a 1) :c 0)) '(2 0)))

(test "EusLisp's own list functions"
  (check (pairlis '(a b) '(1) '((c . 3))) '((a . 1) (b) (c . 3)))
  (check (list (list-delete (list 1 2 3) 1) (rotate-list '(1 2 3))) '((1 3) (2 3 1)))
  (check (transpose-list '((1 2) (3))) '((1 3) (2 nil)))
  (check (list (extream '((1) (3) (2)) #'> #'car) (extream nil #'>)) '((3) nil))
  (check (list-dimensions '((1 2) (3 4) (5 6))) '(3 2)))

(test "a queue goes on after its newest entry is deleted"
  (let ((queue (instance queue :init)))
    (dolist (item '(1 2 3)) (send queue :enqueue item))
    (send queue :delete 3)
    (send queue :enqueue 4)
    (check (list (car queue) (send queue :last) (send queue :search 2)) '((1 2 4) 4 2))))
