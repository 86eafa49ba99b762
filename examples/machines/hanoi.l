;;; The Towers of Hanoi, on the core or on either small machine:
;;;
;;;     nereus --target=keio --stats examples/machines/hanoi.l

(defun hanoi (discs from to spare)
  "The moves, each (disc from to), that carry a tower from one peg to another."
  (if (> discs 0)
      (append (hanoi (1- discs) from spare to)
              (list (list discs from to))
              (hanoi (1- discs) spare to from))))

(dolist (move (hanoi 3 'left 'right 'middle))
  (print move))
(print (length (hanoi 8 'left 'right 'middle)))
