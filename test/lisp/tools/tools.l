;;; trace, time, describe, inspect, apropos and documentation.

(defun factorial (n) "The product of 1 to n." (if (< n 2) 1 (* n (factorial (1- n)))))
(defclass gear :slots (teeth parts))
(defmethod gear (:mesh-with (other) "Turns the other gear." other))

(defmacro output-lines (&rest body)
  `(let ((text (with-output-to-string (out)
                 (let ((*standard-output* out) (*error-output* out)) ,@body))))
     (with-input-from-string (in text)
       (let (lines line)
         (while (setq line (read-line in nil nil)) (push line lines))
         (nreverse lines)))))

(test "trace shows nested calls until untrace"
  (check (trace factorial) '(factorial))
  (check (output-lines (factorial 2))
         '("1: --> factorial (2)" "  2: --> factorial (1)"
           "  2: 1 <-- factorial" "1: 2 <-- factorial"))
  (check (untrace) nil)
  (check (output-lines (factorial 2)) nil)
  (check-error (trace when) type-error "when"))

(test "untrace keeps a definition that was made in the meantime"
  (defun version () 1)
  (trace version)
  (defun version () 2)
  (untrace version)
  (check (version) 2))

(test "time counts calls, also when a trace comes and goes"
  (trace factorial)
  (time factorial)
  (untrace factorial)
  (check (output-lines (factorial 5)) nil)
  (check (fourth (time factorial t)) 5)
  (check (fourth (time factorial)) 0)
  (untime factorial))

(test "timing repeats forms, and time gives a form's value"
  (let ((rounds 0) value)
    (check (length (output-lines (timing 3 (incf rounds)) (setq value (time (* 6 7))))) 2)
    (check (list rounds value) '(3 42))))

(test "describe lists slots"
  (check (output-lines (describe (make-instance gear :teeth 12 :parts "hub")))
         '("teeth=12" "parts=\"hub\""))
  (check (output-lines (describe 1.5)) '("1.5"))
  (check (length (output-lines (describe 'car))) 6))

(test "inspect enters parts and assigns them"
  (let ((gear (make-instance gear :parts (list 'hub 'rim))))
    (with-input-from-string (in (format nil "?~%nothing~%parts~%:set 1 'spoke~%:up~%:set teeth 9"))
      (let ((*standard-input* in)) (output-lines (inspect gear))))
    (check (send gear :slots) '((teeth . 9) (parts hub spoke)))))

(test "apropos says what names stand for"
  (defvar *quux-count* 3)
  (defmacro quux-twice (x) x)
  (check (output-lines (apropos "quux"))
         '(";; *quux-count*  Global Special=3" ";; quux-twice  Macro"))
  (check (global-variables "quux") '(*quux-count*)))

(test "documentation comes from docstrings and from primitives"
  (check (documentation 'factorial) "The product of 1 to n.")
  (check (documentation 'factorial 'variable) nil)
  (check (documentation 'cons) "A new cons.")
  (check (documentation :mesh-with) (list (cons gear "Turns the other gear."))))

(test "classes and methods are listed"
  (defclass worm :super gear :slots (lead))
  (check (methods "mesh-w") '((:mesh-with gear)))
  (check (output-lines (method-list t t gear))
         '("gear" "  :mesh-with (other)" "    Turns the other gear."))
  (check (output-lines (classdefs gear))
         '("(defclass gear :super object :slots (teeth parts))"
           "(defclass worm :super gear :slots (lead))")))

(test "the cursor moves by ANSI sequences"
  (check (output-lines (cursor-up 2) (cursor-pos 0) (erase-eol))
         (list (format nil "~c[2A~c[1G~c[0K" 27 27 27))))

(test "more shows what was printed, and pages stop at q"
  (check (output-lines (more (print 1) (princ 2))) '("1" "2"))
  (with-input-from-string (in "q")
    (check (let ((*standard-input* in))
             (output-lines (lisp::show-in-pages (format nil "a~%b~%c~%") 2)))
           '("a" "b" "-- Enter for more, q to stop --"))))

(test "gc and runtime need no prefix"
  (check '(gc alloc runtime) '(sys:gc sys:alloc unix:runtime)))
