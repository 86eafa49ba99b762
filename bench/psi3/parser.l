;;; A chart parser for sentences. It finds every reading of each, keeps one, and notes in the
;;; dictionary where each word was used. It takes draw and the trees from compiler.l.

(defconstant +ranks+ 4000 "How many nouns, verbs and adjectives there are.")
(defconstant +function-words+ 12)
(defconstant +classes+ '(noun verb adjective article preposition))

(defvar *dictionary* (empty-tree) "Of entries (word categories uses).")
(defvar *rules*
  '((noun (adjective . noun) (article . thing))
    (thing (preposition . place) (verb . action))
    (place (thing . thing) (action . action))
    (action (thing . sentence)))
  "For each category, those that can stand before it and what the two then make.")

(defun word (class rank) (+ class (* 5 rank)))

(defun load-dictionary ()
  "Every fourth noun is also a verb."
  (dotimes (class 5)
    (dotimes (rank (if (< class 3) +ranks+ +function-words+))
      (setf (cadr (entry (word class rank) *dictionary*))
            (cons (nth class +classes+) (if (and (zerop class) (zerop (mod rank 4))) '(verb)))))))

;;; The sentences are drawn at random, and words of low rank are the commoner.

(defun say (class words)
  (cons (word class (draw (1+ (draw (if (< class 3) +ranks+ +function-words+))))) words))

(defun say-thing (words)
  (setq words (say 0 words))
  (say 3 (if (zerop (draw 2)) (say 2 words) words)))

(defun say-sentence ()
  (let (words)
    (dotimes (i (draw 4)) (setq words (say 4 (say-thing words))))
    (say-thing (say 1 (say-thing words)))))

;;; An edge is (tree . the edges that end where it begins), and a tree starts with its category.

(defun add-edge (tree before edges)
  (setq edges (cons (cons tree before) edges))
  (dolist (rule (cdr (assq (car tree) *rules*)) edges)
    (dolist (left before)
      (if (eq (caar left) (car rule))
          (setq edges (add-edge (cons (cdr rule) (cons (car left) (cons tree nil))) (cdr left) edges))))))

(defun parse (entries)
  (let (edges)
    (dolist (entry entries)
      (let ((before edges))
        (setq edges nil)
        (dolist (category (cadr entry))
          (setq edges (add-edge (cons category (car entry)) before edges)))))
    (dolist (edge edges)
      (if (and (eq (caar edge) 'sentence) (null (cdr edge))) (return (car edge))))))

(defun understand ()
  (let* ((entries (mapcar #'(lambda (word) (entry word *dictionary*)) (say-sentence)))
         (reading (or (parse entries) (error "no reading of ~s" (mapcar #'car entries)))))
    (dolist (entry entries)
      (setf (caddr entry) (cons reading (caddr entry))))))
