;;; The sizes of the machine, and running out of each part of a PE's memory.

(lisp::start-target "tuple" nil)

(test "there are 1024 PEs of 512 cells"
  (check (elt (ppe (reduce-+ pnumber)) 0) 523776)
  (check (pe-room) (make-array 1024 :initial-element 512)))

(test "from one PE to 16384"
  (dolist (pes '(1 63 65 16384))
    (reset-pes :pes pes)
    (check (elt (ppe (reduce-+ (car (list pnumber)))) (1- pes)) (/ (* pes (1- pes)) 2)))
  (check-error (reset-pes :pes 16385) value-error "from 1 to 16384 PEs")
  (check-error (ppe (brc (reset-pes))) value-error "while they run"))

(reset-pes :pes 5)
(defpevar kept nil)
(defpefun deepen (n) (if (zerop n) 0 (1+ (deepen (1- n)))))
(defpefun endless () (endless))

(test "a full heap"
  (check-error (ppe (when (= pnumber 3) (loop (push 0 kept)))) error "PE 3: the heap is full")
  (check (ppe (length kept)) #(0 0 0 512 0))
  (check (ppe (setq kept nil) (length (list 1 2))) #(2 2 2 2 2)))

(test "garbage makes room, and what the stack holds stays"
  (check (ppe (let ((own (list pnumber (vector (list pnumber)))) (sum 0))
                (dotimes (i 2000) (incf sum (cadr (list i 1))))
                (+ sum (car own) (car (aref (cadr own) 0)))))
         #(2000 2002 2004 2006 2008)))

(test "a full stack"
  (check-error (ppe (deepen (if (= pnumber 2) 1000 3))) error "PE 2: stack overflow")
  (check-error (ppe (endless)) error "PE 0: stack overflow")
  (check (ppe (deepen (* 100 pnumber))) #(0 100 200 300 400)))

(test "a full global area"
  (check-error (defpevector wide 600) error "PE 0: the global area is full")
  (check (ppe (dotimes (i 20 pnumber) (make-array 100))) #(0 1 2 3 4)))

(test "compaction moves what lives, and gives its room to the stack at the top level"
  (pe-gc)
  (defpevector wide 400)
  (defpevector narrow 2 (list pnumber))
  (check-error (ppe (deepen 400)) error "stack overflow")
  (pe-makunbound 'wide)
  (check-error (ppe (brc (pe-gc)) (deepen 400)) error "stack overflow")
  (check (getf (pe-stats) :global-words) 4)
  (check (ppe (+ (deepen 400) (car (aref narrow 1)))) #(400 401 402 403 404)))

(test "the ACU's heap is collected, and can fill"
  (check (ppe (dotimes (i 10000 pnumber) (funcall #'(lambda () i)))) #(0 1 2 3 4))
  (reset-pes :pes 1 :cells 10000)
  (check-error (ppe (let (all) (loop (push #'(lambda () 1) all)))) error "ACU: the heap is full"))

(test "time follows the paper's costs"
  (reset-pes :pes 16)
  (flet ((time-of (thunk)
           (funcall thunk)
           (let ((before (getf (pe-stats) :time)))
             (funcall thunk)
             (- (getf (pe-stats) :time) before))))
    (check (- (time-of #'(lambda () (ppe (mesh-get :east 0 2))))
              (time-of #'(lambda () (ppe (mesh-get :east 0 1)))))
           60)
    (check (- (time-of #'(lambda () (ppe (car '(1))))) (time-of #'(lambda () (ppe (car nil)))))
           (* 16 15000))))
