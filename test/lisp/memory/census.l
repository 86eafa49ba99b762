;;; Finding and measuring objects. The sizes are EusLisp's.

(defclass gear :slots (teeth))
(defclass worm-gear :super gear)

(setq gears (list (instantiate gear) (instantiate gear)) worm (instantiate worm-gear))

(test "instances are found by class"
  (check (length (intersection (sys:list-all-instances gear) gears :test #'eq)) 2)
  (check (length (sys:list-all-instances gear)) 2)
  (check (length (sys:list-all-instances gear t)) 3))

(test "references are found"
  (setq holder (vector 1 worm))
  (let ((found (sys:list-all-references worm)))
    (check (and (memq holder found) (memq 'worm found) t) t)
    (check (memq gears found) nil)))

(test "object-size counts cells, words and buddy words"
  (check (mapcar #'sys:object-size (list '(1 2) 1 'a "abcdefghi" #f(1 2 3) #(1 2 3 4)))
         '((2 4 6) (0 0 0) (0 0 0) (1 3 6) (1 4 6) (1 5 6)))
  (let ((ring (list 1 2 3)))
    (check (sys:object-size (nconc ring ring)) '(3 6 9))))

(test "reclaiming leaves the object whole"
  (let ((items (list 1 2)))
    (check (list (sys:reclaim items) (sys:reclaim-tree items) items) '(2 4 (1 2)))))

(defun report-rows (report)
  "The lines that REPORT prints, each read as a list."
  (with-input-from-string (in (with-output-to-string (out) (funcall report out)))
    (let (rows line)
      (while (setq line (read-line in nil))
        (push (read-from-string (format nil "(~a)" line)) rows))
      rows)))

(test "room has a line for each class"
  (check (subseq (assoc 'gear (report-rows #'sys:room)) 0 5) '(gear 2 cells 6 words)))

(test "memory-report counts from when it was cleared"
  (sys:clear-memory-report)
  (dotimes (i 7) (instantiate float-vector 3000))
  (check (cddr (assoc 4791 (report-rows #'sys:memory-report))) (list 7 (* 7 4791))))

(test "an object lies in the heap's chunk"
  (let ((chunk (car (sys:list-all-chunks))))
    (check (< 0 (- (sys:address worm) (first chunk)) (* 8 (second chunk))) t)))
