;;; First-in, first-out queues. The car is the list of the entries, oldest first, and the cdr is
;;; that list's last cons.

(export 'queue)

(defclass queue :super cons)

(defmethod queue
  (:init () (setq car nil cdr nil) self)
  (:length () "The number of entries." (length car))
  (:empty? () "Whether there are no entries." (null car))
  (:first () "The oldest entry, or nil." (car car))
  (:last () "The newest entry, or nil." (car cdr))
  (:enqueue (item)
    "Adds an entry, and gives it."
    (let ((end (list item)))
      (if car (rplacd cdr end) (setq car end))
      (setq cdr end)
      item))
  (:dequeue (&optional empty-is-error)
    "Removes the oldest entry and gives it."
    (when (and empty-is-error (null car))
      (error value-error "there is nothing to dequeue: the queue is empty"))
    (unless (cdr car)
      (setq cdr nil))
    (pop car))
  (:trim (room)
    "Drops the oldest entries until at most so many are left."
    (dotimes (i (- (length car) room))
      (send self :dequeue)))
  (:search (item &optional (test #'equal))
    "The oldest entry that matches an item, or nil."
    (find item car :test test))
  (:delete (item &optional (test #'equal) (count 1))
    "Removes the oldest entries that match an item, and gives the queue."
    (setq car (delete item car :test test :count count)
          cdr (last car))
    self))
