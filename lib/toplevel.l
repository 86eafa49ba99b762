;;; The top level: its variables, and where its functions are.

(export '(eustop reploop break toplevel-prompt h help
          *toplevel* *prompt-string* *history* *try-unix* * ** *** + ++ +++ -))

(defvar *eustop-argument* nil "The command's name, files, forms and arguments, as strings.")
(defvar *toplevel* 'eustop "The function that runs the command's REPL.")
(defvar *prompt-string* "nereus" "The name in the REPL's prompt.")
(defvar *history* nil "The forms that the REPL has evaluated, latest first.")
(defvar *try-unix* nil "If true, the REPL gives a line that starts with an unknown name to sh.")

(defvar *use-top-selector* t "Has no effect: the REPL serves *top-selector* at a terminal.")

(defvar *target-evaluator* nil "If not nil, the function that evaluates top-level forms.")

(setq * nil ** nil *** nil + nil ++ nil +++ nil - nil)

(autoload "lib/toplevel/listener.l"
          '(eustop reploop break break-loop toplevel-prompt h run-command-repl repsel
            run-euslisp-command))
(autoload "lib/toplevel/help.l" '(help))
(autoload "lib/toplevel/target.l" '(define-target start-target))
