;;; The read-eval-print loop.

(load-embedded "lib/toplevel/input.l")
(load-embedded "lib/toplevel/complete.l")

(defconstant +history-length+ 100)

(defclass listener :super object
  :slots (input
          evaluator ; for a break, a function that evaluates where it stands
          nested    ; true within another listener
          startup   ; functions to run before anything is read
          frames    ; of the last error
          variables ; of the frame that was last shown
          examining ; true while a failure would be about those, and so must not replace them
          failed))  ; true if the last input failed

(defvar *listener* nil)

(defun starts-a-call (head mark)
  "Whether a line that starts with the symbol HEAD, and goes on with MARK, lacks its parentheses."
  (and (fboundp head) (or (and mark (/= mark #\;)) (not (boundp head)))))

(defmethod listener
  (:init (prompter &key local-evaluator first)
    (setq input (instance repl-input :init *standard-input* prompter)
          evaluator local-evaluator
          nested *listener*
          startup first)
    self)
  (:interactive () (send input :interactive))
  (:failed () failed)
  (:listen ()
    (let ((*listener* self) (*keep-frame-variables* t))
      (when (eq (guarded-loop #'(lambda () (send self :next-request))
                              #'(lambda (request) (send self :serve request))
                              #'(lambda (failure) (send self :report failure)))
                :reset)
        (throw 0 nil))))

  ;; A request is a message to the listener.
  (:next-request ()
    (setq examining t)
    (if startup
        (list :start (pop startup))
      (loop
        (let ((fresh (null (send input :mark))))
          (when (and fresh (not (send input :refill))) (return nil))
          (let ((request (send self :parse fresh)))
            (when request (return request)))))))
  (:parse (at-line-start)
    (let* ((mark (send input :mark))
           (local (and (eql mark #\,) (send input :skip-comma)))
           (found (send input :form))
           (head (car found)))
      (cond ((null found) nil)
            (local (list :evaluate-in-frame head))
            ((not (and at-line-start (symbolp head))) (list :evaluate head))
            ((find-repl-command head) (list :command head (send input :remaining-forms)))
            ((starts-a-call head (send input :mark))
             (list :evaluate (cons head (send input :remaining-forms))))
            ((and *try-unix* (not (boundp head))) (list :shell (send input :take-text)))
            (t (list :evaluate head)))))
  (:serve (request)
    "Gives nil for the loop to go on."
    (setq failed nil examining (member (car request) '(:command :evaluate-in-frame)))
    (let ((outcome (if nested :reset nil)))
      (catch 0
        (setq outcome (if (eq (apply #'send self request) :leave) :leave nil)))
      outcome))
  (:report (failure)
    (setq failed t)
    (send input :discard)
    (unless examining
      (setq variables nil frames (condition-frames failure)))
    (finish-output *standard-output*)
    (format *error-output* "~a~%" (send failure :report))
    (finish-output *error-output*))

  (:start (function) (funcall function) nil)
  (:shell (line) (unix:system line) nil)
  (:show-value (form function)
    (setq - form)
    (push form *history*)
    (when (> (length *history*) +history-length+) (nbutlast *history*))
    (let ((value (funcall function form)))
      (setq +++ ++ ++ + + form *** ** ** * * value)
      (print value)
      nil))
  (:evaluate (form) (send self :show-value form (or evaluator #'evaluate-input)))
  (:evaluate-in-frame (form)
    (if variables
        (send self :show-value
              `(let ,(mapcar #'(lambda (entry) `(,(car entry) ',(cdr entry)))
                             (remove-duplicates (reverse variables) :key #'car))
                 ,form)
              #'evaluate-input)
      (send self :evaluate form))))

(load-embedded "lib/toplevel/commands.l")

(defun toplevel-prompt (&optional (stream *standard-output*))
  "Writes the REPL's prompt. A program may define it anew."
  (unless (eq *package* *user-package*)
    (format stream "~a:" (package-name *package*)))
  (format stream "~a$ " *prompt-string*))

(defun prompt-text (prompt)
  (if (stringp prompt)
      prompt
    (with-output-to-string (text) (funcall prompt text))))

(defun make-listener (prompt &rest options)
  "PROMPT is a string, or a function that writes to a stream."
  (let ((listener (instantiate listener)))
    (apply #'send listener :init #'(lambda () (prompt-text prompt)) options)))

(defun reploop (&optional (prompt 'toplevel-prompt) &rest ignored)
  "Reads, evaluates and prints until the input ends. PROMPT is a string, or a function that writes
to a stream."
  (send (make-listener prompt) :listen))

(defun repsel (stream &optional at-end &rest ignored)
  "Reads a form from a two-way stream and writes its value there. Gives that, or else AT-END."
  (let* ((end (list nil)) (form (read stream nil end)))
    (if (eq form end)
        at-end
      (prog1 (print (eval form) stream) (finish-output stream)))))

(defun break-loop (evaluator &optional (prompt ":: "))
  (send (make-listener prompt :local-evaluator evaluator) :listen))

(defmacro break (&optional (prompt ":: "))
  "Runs a REPL that sees the variables around it, until Ctrl-D or :continue."
  `(break-loop #'(lambda (form-at-break) (eval form-at-break)) ,prompt))

(defun h ()
  "Lists the forms that the REPL has evaluated lately."
  (let ((number 0))
    (dolist (form (reverse *history*))
      (format t "~3d: ~s~%" (incf number) form))))

(load-embedded "lib/toplevel/words.l")
