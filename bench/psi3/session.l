;;; A day on the PSI-III: the system is loaded, a parser runs, and programs are developed. The sizes of
;;; the areas are the paper's, and what is alive in them is up to the programs.

(lisp::load-module "psi3")

(defvar *psi3* (lisp::make-psi3 :words (* 8 1048576)))

(defun run (form) (lisp::machine-eval *psi3* form))

(defun install (file)
  (with-open-file (source file)
    (do ((form (read source nil) (read source nil))) ((null form))
      (run form))))

(defun figure (name) (lisp::machine-figure *psi3* name))

(defun phase (name step words mode)
  "Repeats STEP until the new area has so many words, and collects. Prints what that has added to each
count, and how long the trail had grown."
  (let ((before (lisp::machine-statistics *psi3*)))
    (run `(while (< (cell-address (cons nil nil)) ,(+ (figure "old words") words)) (,step)))
    (format t "~a trail: ~d~%" name (figure "trail entries"))
    (run `(collect-garbage ,mode))
    (dolist (row (lisp::machine-statistics *psi3*))
      (format t "~a ~a: ~d~%" name (car row)
              (- (cdr row) (or (cdr (assoc (car row) before :test #'string=)) 0))))))

(defun main (whole-words new-words)
  "The command names the two programs last."
  (mapc #'install (nthcdr (- (length lisp::*eustop-argument*) 2) lisp::*eustop-argument*))
  (run '(load-dictionary))
  (phase "loading" 'add-definition whole-words 1)
  (phase "parsing" 'understand new-words 2)
  (run '(collect-garbage 1))
  (phase "developing" 'develop new-words 1))
