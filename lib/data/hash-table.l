;;; The class of hash tables. Its storage is kept by eus/builtin/hash_table.c, which knows the
;;; order of these slots.

(export '(hash-table hash-table-size hash-table-count hash-table-key hash-table-value
          hash-table-hash-function hash-table-test-function hash-table-rehash-size
          maphash clrhash size))

(defclass hash-table
  :slots (key value size count hash-function test-function rehash-size empty deleted not-found)
  :hidden (index lock))

(defmethod hash-table
  (:init (&key ((:size room) 10) (test #'eq) (hash #'sxhash) ((:rehash-size growth) 2.0)
               ((:not-found default)))
    "Makes the table empty. The options are those of make-hash-table."
    (setq test-function test
          hash-function hash
          rehash-size growth
          not-found default)
    (reset-table self room))
  (:size () "How many entries there is room for before the table grows." size)
  (:get (item) "The value of a key." (table-get item self))
  (:enter (item datum) "Sets the value of a key." (table-put item self datum))
  (:delete (item) "Removes a key." (table-remove item self))
  (:clear () "Removes all keys." (reset-table self 10))
  (:map (function) "Calls a function with each key and its value." (table-map function self))
  (:list ()
    "An association list of the entries, newest first."
    (let (entries)
      (table-map #'(lambda (item datum) (setq entries (acons item datum entries))) self)
      entries))
  (:list-keys () "A list of the keys, newest first." (mapcar #'car (send self :list)))
  (:list-values () "A list of the values, newest first." (mapcar #'cdr (send self :list)))
  (:hash-function (&optional function)
    "Sets the function that hashes keys to numbers, and gives it."
    (when function
      (setq hash-function function))
    hash-function)
  (:prin1 (&optional (stream t) &rest notes)
    (send-super* :prin1 stream (format nil "~a/~a" count size) notes)))

(defun checked-table (table who)
  (unless (hash-table-p table)
    (error type-error "~a wants a hash table, got ~s" who table))
  table)

(defun maphash (function table)
  "Calls a function with each key of a hash table and its value, oldest first."
  (send (checked-table table 'maphash) :map function))

(defun clrhash (table)
  "Empties a hash table, and gives it."
  (send (checked-table table 'clrhash) :clear))
