;;; Reports on the heap.

(in-package "SYSTEM")

(defvar *cleared-requests* nil "The requests that memory-report no longer counts.")

(defun count-of-size (words counts)
  (or (cdr (assoc words counts)) 0))

(defun memory-report (&optional (stream t))
  "Prints, for each cell size, the free blocks and the requests since clear-memory-report."
  (let ((free (gc-stats :free-blocks)) (requests (gc-stats :requests)))
    (format stream "~12a~12a~14a~16a~%" "size" "free" "wanted" "wanted-size")
    (dolist (words (sort (union (mapcar #'car free) (mapcar #'car requests)) #'<))
      (let ((wanted (- (count-of-size words requests) (count-of-size words *cleared-requests*))))
        (format stream "~12a~12a~14a~16a~%" words (count-of-size words free) wanted (* words wanted))))
    t))

(defun clear-memory-report ()
  "Makes memory-report count requests from now on."
  (setq *cleared-requests* (gc-stats :requests))
  nil)

(defun room (&optional (stream t))
  "Collects garbage, and prints the cells and words that each class takes, the largest first."
  (dolist (row (sort (census) #'> #'third))
    (format stream "~32a~10d cells~12d words~9dKB~%"
            (if (car row) (send (car row) :name) "(internal)")
            (second row) (third row) (/ (third row) 128)))
  nil)

(defun reclaim-tree (object)
  "Gives the words that OBJECT reaches. The collector frees them once nothing refers to them."
  (second (object-size object)))

(defun bktrace (depth)
  "Prints the DEPTH innermost running calls."
  (btrace depth))
