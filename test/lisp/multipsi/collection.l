;;; The protocol under real runtimes and their collectors, over seeded schedules or on MPI ranks.

(unless (memq :multipsi *features*) (lisp::start-target "multipsi" nil "4"))

(psi:everywhere
  (defvar *kept* nil)

  (defun relay (hops reference variable)
    "Passes both on, then binds the variable to what the reference holds, as read at home."
    (when (= (mod hops 4) 0) (sys:gc :keep))
    (if (> hops 0)
        (psi:spawn (mod (+ (psi:pe) 1 (mod hops 2)) (psi:pe-count)) 'relay (1- hops) reference variable)
      (psi:unify variable (psi:value reference))))

  (defun make-ring (length first)
    "Exported conses, each on the next PE and holding a reference to the next."
    (psi:export (list (psi:pe)
                      (if (= length 1)
                          first
                        (psi:value (psi:spawn (1+ (psi:pe)) 'make-ring (1- length) first)))))))

(defun ring ()
  (let* ((head (list 0 nil)) (reference (psi:export head)))
    (setf (cadr head) (psi:value (psi:spawn 1 'make-ring 3 reference)))
    reference))

(defun round-the-ring (reference)
  (mapcar #'(lambda (step) (let ((link (psi:value reference))) (setq reference (cadr link)) (car link)))
          '(1 2 3 4 5)))

(defun all-weights ()
  "The PEs answer one after another, so this tries again if a collection sends anything meanwhile."
  (loop
    (let ((messages (getf (psi:stats) :messages)))
      (psi::settle)
      (let ((rows (apply #'append (psi::ask-all #'psi::own-weights))))
        (when (= messages (getf (psi:stats) :messages)) (return rows))))))

(defun unbalanced-entries ()
  "Once nothing is under way, each entry's weight is to be the sum over the import tables."
  (let ((sums (make-hash-table :test #'equal)) (wrong nil))
    (dolist (row (all-weights))
      (incf (gethash (subseq row 0 2) sums 0) (third row)))
    (maphash #'(lambda (entry sum) (unless (= sum 0) (push entry wrong))) sums)
    wrong))

(defun in-a-task (function &rest arguments)
  "Leaves nothing behind on the script's stack."
  (psi:value (apply #'psi:spawn 0 function arguments)))

(defun relays (seed)
  (let ((variables (list (psi:make-variable) (psi:make-variable) (psi:make-variable))))
    (psi:spawn 1 'relay 7 (psi:export (list seed)) (car variables))
    (psi:spawn 2 #'psi:unify (car variables) (cadr variables))
    (psi:spawn 3 #'psi:unify (caddr variables) (cadr variables))
    (psi:spawn 1 #'psi:unify (caddr variables) (car variables))
    (mapcar #'psi:value (mapcar #'(lambda (pe variable) (psi:spawn pe #'psi:value variable))
                                '(3 1 2) variables))))

(test "references that are passed on, read and unified give the right values and then go"
  (dotimes (seed 40)
    (psi:configure :seed seed :first-weight (elt '(1 2 4 16777216 4294967295) (mod seed 5)))
    (check (in-a-task 'relays seed) (make-list 3 :initial-element (list seed)))
    (check (unbalanced-entries) nil))
  (check (psi:collect) 0)
  (let ((counts (psi:stats)))
    (check (getf counts :imports) 0)
    (dolist (key '(:indirect-exports :supply-wec :overflows :return-wec))
      (check (list key (> (getf counts key) 0)) (list key t)))))

(test "a local collection returns the weight of a dead import"
  (psi:configure :first-weight 16777216)
  (in-a-task #'(lambda () (psi:spawn 1 #'(lambda (r) (setq *kept* r) nil) (psi:export (list 1)))))
  (check (psi:collect :global nil) 1)
  (psi:everywhere (setq *kept* nil))
  (check (psi:collect :global nil) 0))

(test "a ring over all PEs lives while one of them holds it, and needs the global collection"
  (dotimes (seed 4)
    (psi:configure :seed seed :first-weight (if (evenp seed) 2 16777216))
    (in-a-task #'(lambda () (psi:spawn 2 #'(lambda (r) (setq *kept* r) nil) (ring))))
    (check (>= (psi:collect) 4) t)
    (check (in-a-task #'(lambda () (round-the-ring (psi:value (psi:spawn 2 #'(lambda () *kept*))))))
           '(0 1 2 3 0))
    (psi:everywhere (setq *kept* nil))
    (check (>= (psi:collect :global nil) 4) t)
    (check (psi:collect) 0)
    (check (getf (psi:stats) :imports) 0)))

(test "an object that comes home by an indirect export is still itself"
  (psi:configure :first-weight 1)
  (let ((object (list 1)))
    (psi:spawn 1 #'(lambda (r) (psi:spawn 2 #'psi:spawn 0 #'(lambda (r) (setq *kept* r) nil) r))
               (psi:export object))
    (psi::settle)
    (check (send *kept* :pe) 2)
    (check (eq (psi:value *kept*) object) t)))
