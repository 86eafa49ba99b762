;;; Mapping over all PEs.
;;;
;;; The caller only deals. Each PE, its own too, maps one batch of items at a time as a task. A batch
;;; is sized by how long that PE's last one took, and batches shrink towards the end of the list. One
;;; that takes twice as long as expected is cut short, and the rest of its items are dealt again.
;;; Times are in microseconds.

(in-package "PSI")

(defconstant *shortest-batch* 20000)
(defconstant *longest-batch* 250000 "Long enough to hide the two messages of a batch.")
(defconstant *batch-growth* 4 "A batch has at most so many times the items of the one before.")

(defun work-clock ()
  "Stands still under emulation, where the seed alone is to decide what happens."
  (if (emulated-p) 0 (clock)))

(defun map-batch (source items allowance)
  "SOURCE is a packed function, or a reference to this PE's mapper of it. Gives such a reference, the
time spent, and the results of as many items as were begun within the ALLOWANCE."
  (let* ((mapper (if (consp source) (apply #'send (instantiate mapper) :init source) (value source)))
         (began (work-clock))
         (results nil))
    (dolist (item items)
      (push (send mapper :call item) results)
      (when (> (- (work-clock) began) allowance) (return)))
    (list* (export mapper) (- (work-clock) began) (nreverse results))))

;; What the dealer knows of a PE. OUTCOME is the variable of its batch, if it has one, which is the
;; items from START to END. Its last batch did so many items in so much time.
(defclass hand :slots (pe source outcome start end done spent))

(defmethod hand
  (:appetite (time)
    "How many items it is likely to do in that time."
    (if done (max 1 (min (* *batch-growth* done) (/ (* done time) (max spent 1)))) 1))
  (:deal (items from to)
    (let ((batch nil) (expected (if done (/ (* (- to from) spent) done) 0)))
      (do ((index (1- to) (1- index))) ((< index from))
        (push (pack (svref items index)) batch))
      (setq start from end to
            outcome (spawn pe #'map-batch source batch (max *shortest-batch* (* 2 expected)))))))

;; RANGES are the items that nobody has, as an ascending list of (start . end). FAILED is the start
;; of the earliest batch that has failed, and its failure.
(defclass dealer :slots (items results ranges finished failed hands began))

(defmethod dealer
  (:init (source calls)
    (setq items (coerce calls vector) results (make-array (length items))
          ranges (if calls (list (cons 0 (length items)))) finished 0 began (work-clock)
          hands (mapcar #'(lambda (pe) (make-instance hand :pe pe :source source))
                        (cons (pe) (remove (pe) (all-pes)))))
    self)
  (:deal (hand)
    (let* ((range (car ranges))
           (left (reduce #'+ (mapcar #'(lambda (range) (- (cdr range) (car range))) ranges)))
           (time (min *longest-batch* (max *shortest-batch* (/ (- (work-clock) began) 2))))
           (count (min (send hand :appetite time) (max 1 (/ left (* 2 (pe-count))))))
           (end (min (cdr range) (+ (car range) count))))
      (send hand :deal items (car range) end)
      (if (= end (cdr range)) (pop ranges) (setf (car range) end))))
  (:take-results (hand source spent packed)
    (let ((index (hand . start)))
      (dolist (result packed)
        (setf (svref results index) (unpack result))
        (incf index))
      (incf finished (length packed))
      (setf (hand . source) source (hand . spent) spent (hand . done) (length packed))
      (when (< index (hand . end))
        (setq ranges (sort (acons index (hand . end) ranges) #'< #'car)))))
  (:review (hand)
    "Takes in its batch, if that has ended. Only the items before a failure are still wanted."
    (let ((outcome (resolve (hand . outcome))))
      (unless (derivedp outcome variable)
        (setf (hand . outcome) nil)
        (cond ((consp outcome) (send self :take-results hand (car outcome) (cadr outcome) (cddr outcome)))
              (t (setf (outcome . seen) t)
                 (unless (and failed (< (car failed) (hand . start)))
                   (setq failed (cons (hand . start) outcome)))))
        (when failed
          (setq ranges (remove-if #'(lambda (range) (> (car range) (car failed))) ranges))))))
  (:run (progress)
    (loop
      (dolist (hand hands)
        (when (hand . outcome) (send self :review hand)))
      (dolist (hand hands)
        (when (and ranges (not (hand . outcome))) (send self :deal hand)))
      (send progress :note finished)
      (let ((outcomes (remove nil (mapcar #'(lambda (hand) (hand . outcome)) hands))))
        (unless outcomes (return))
        (raise-complaint)
        (when (suspend-dealer outcomes) (raise-deadlock (car outcomes)))))
    (give-way)
    (if failed (send (cdr failed) :raise) (coerce results cons))))

(defun pmap (function items &rest more-items)
  "As mapcar over lists or vectors, with the calls spread over all PEs. Each call has copies of the
function, its arguments and the caller's dynamic bindings. If calls fail, the error of the earliest
is raised."
  (unless (or (functionp function) (and function (symbolp function)))
    (error type-error "pmap wants a function as argument 1, got ~s" function))
  (let* ((position 1)
         (lists (mapcar #'(lambda (sequence)
                            (incf position)
                            (cond ((listp sequence) sequence)
                                  ((vectorp sequence) (coerce sequence cons))
                                  (t (error type-error "pmap wants a list or a vector as argument ~d, got ~s"
                                            position sequence))))
                        (cons items more-items)))
         (dealer (instance dealer :init (pack-function function (consp more-items))
                           (if more-items (apply #'mapcar #'list lists) (car lists))))
         (progress (instance progress :init (length (dealer . items)))))
    (unwind-protect (send dealer :run progress)
      (send progress :erase))))
