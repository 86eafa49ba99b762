;;; The less common functions of lists.

(export '(pairlis list-insert list-delete rotate-list transpose-list list-dimensions unique
          collect-if collect-instances extream merge-list supermember superassoc
          copy-alist sublis ldiff tailp))

(defun pairlis (keys values &optional alist)
  "An association list of each key with its value, followed by alist."
  (nconc (mapcar #'(lambda (key) (cons key (pop values))) keys) alist))

(defun copy-alist (alist)
  "A copy of an association list and of its entries."
  (mapcar #'(lambda (entry) (if (consp entry) (cons (car entry) (cdr entry)) entry)) alist))

(defun sublis (alist tree &key (test #'eq))
  "A copy of a tree in which each key of an association list is replaced by its value."
  (let ((copy (list nil)))
    (do ((end copy (cdr end))) (nil)
      (let ((entry (assoc tree alist :test test)))
        (when (or entry (atom tree))
          (rplacd end (if entry (cdr entry) tree))
          (return (cdr copy)))
        (rplacd end (list (sublis alist (pop tree) :test test)))))))

(defun ldiff (list tail)
  "A new list of the elements that come before one of a list's tails."
  (let (front)
    (while (and (consp list) (not (eq list tail)))
      (push (pop list) front))
    (revappend front (if (eq list tail) nil list))))

(defun tailp (tail list)
  "Whether an object is one of the tails of a list."
  (while (and (consp list) (not (eq list tail)))
    (pop list))
  (eq list tail))

(defun list-insert (item position list)
  "Splices an item into a list at a position, or at its end. Use the value."
  (cond ((or (<= position 0) (null list))
         (cons item list))
        (t
         (let ((before (or (nthcdr (1- position) list) (last list))))
           (rplacd before (cons item (cdr before)))
           list))))

(defun list-delete (list position)
  "Splices the element at a position out of a list. Use the value."
  (cond ((= position 0)
         (cdr list))
        (t
         (let ((before (nthcdr (1- position) list)))
           (unless before
             (error index-error "list-delete: index ~s is out of range for a length of ~s"
                    position (length list)))
           (rplacd before (cddr before))
           list))))

(defun rotate-list (list)
  "A new list with the first element moved to the end."
  (append (cdr list) (list (car list))))

(defun transpose-list (rows)
  "The columns of a list of rows, as many as the first row has."
  (let ((rests (copy-list rows)))
    (mapcar #'(lambda (column)
                (maplist #'(lambda (place) (pop (car place))) rests))
            (car rows))))

(defun list-dimensions (list)
  "The lengths of a nested list, of its first element, of that one's first, and so on."
  (when (listp list)
    (cons (length list) (if (consp (car list)) (list-dimensions (car list))))))

(defun unique (list)
  "A list without the elements that occur again later, by eq."
  (remove-duplicates list))

(defun collect-if (predicate sequence)
  "The elements that satisfy a predicate."
  (remove-if-not predicate sequence))

(defun collect-instances (class list)
  "The elements that are instances of a class."
  (remove-if-not #'(lambda (element) (derivedp element class)) list))

(defun extream (sequence better &optional (key #'identity))
  "The first element whose key no other key is better than; nil if there is none."
  (when (plusp (length sequence))
    (reduce #'(lambda (best next)
                (if (funcall better (funcall key next) (funcall key best)) next best))
            sequence)))

(defun merge-list (a b predicate &optional key)
  "Like merge, for two lists."
  (merge cons a b predicate :key key))

(defun supermember (item list &optional key test test-not)
  "Like member, with positional options."
  (member item list :key key :test test :test-not test-not))

(defun superassoc (item alist &optional key test test-not)
  "Like assoc, with positional options."
  (assoc item alist :key key :test test :test-not test-not))

(defmethod cons
  (:car (&rest value) "Gives the car, or sets it." (if value (setq car (car value)) car))
  (:cdr (&rest value) "Gives the cdr, or sets it." (if value (setq cdr (car value)) cdr)))
