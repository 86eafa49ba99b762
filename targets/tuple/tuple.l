;;; TUPLE: the forms by which the front end uses the PE array. See docs/tuple.md.

(in-package "TUPLE")

(export '(ppe ppe-ref brc pnumber defpevar defpeconstant defpevector defpefun pe-reference reset-pes
          reduce-+ reduce-* reduce-min reduce-max some-pe every-pe pe-ordinal
          mesh-neighbor mesh-get router-get router-send))

(defclass pe-reference :super object)

;;; Each PE form comes with a function that evaluates the forms of its brc where it stands.

(defun back-end-call (primitive source &rest arguments)
  `(,primitive ',source #'(lambda (front-end-form) (eval front-end-form)) ,@arguments))

(defmacro ppe (&rest forms)
  "Runs the forms on all PEs in lockstep. Gives a vector with a copy of each PE's value."
  (back-end-call 'run (cons nil forms) nil))

(defmacro ppe-ref (&rest forms)
  "As ppe, but a PE's cons or vector comes as a pe-reference, which brc turns back into it."
  (back-end-call 'run (cons nil forms) t))

(defmacro defpevar (name &optional value documentation)
  "Defines a variable on every PE, and gives it the value of a PE form."
  (back-end-call 'define-variable (list nil value) `',name nil))

(defmacro defpeconstant (name value &optional documentation)
  "As defpevar, but PE forms cannot assign to it."
  (back-end-call 'define-variable (list nil value) `',name t))

(defmacro defpevector (name length &optional element)
  "Defines a PE constant that is a vector. LENGTH is a form of the FE, and ELEMENT a PE form."
  `(defpeconstant ,name (make-array (brc ,length) :initial-element ,element)))

(defmacro defpefun (name parameters &rest body)
  "Defines a function for PE forms to call. The FE may have another of the same name."
  (back-end-call 'define-function (cons parameters body) `(function-name ',name)))

(defun function-name (name)
  (when (and (symbolp name)
             (or (special-form-p name) (macro-function name) (compiled-in-line-p name)))
    (error program-error "~s cannot be defined on the PEs: the compiler expands its calls" name))
  name)

;;; Within PE forms

(defmacro brc (form)
  "In a PE form: has the FE evaluate a form, and gives every active PE its value."
  `(broadcast '(,form)))

(defmacro router-get (pe form)
  "In a PE form: the value that a form has on the PE of that number, active or not."
  `(fetch-by-router ,pe ,form))

(defmacro mesh-get (direction form &optional (distance 1))
  "In a PE form: the value that a form has on the PE that mesh-neighbor names, active or not."
  `(fetch-by-mesh (mesh-neighbor ,direction ,distance) ,form))

(defun refuse-on-front-end (name)
  (error program-error "~(~a~) belongs in a PE form, such as that of ppe" name))

(defun broadcast (form) (refuse-on-front-end 'brc))
(defun fetch-by-router (pe value) (refuse-on-front-end 'router-get))
(defun fetch-by-mesh (pe value) (refuse-on-front-end 'mesh-get))

(defmacro describe-pe-primitive (name parameters help)
  `(defun ,name ,parameters ,(concatenate string "In a PE form: " help)
     (refuse-on-front-end ',name)))

(describe-pe-primitive reduce-+ (number) "the sum over the active PEs.")
(describe-pe-primitive reduce-* (number) "the product over the active PEs.")
(describe-pe-primitive reduce-min (number) "the least over the active PEs.")
(describe-pe-primitive reduce-max (number) "the greatest over the active PEs.")
(describe-pe-primitive some-pe (value) "the value of the first active PE whose value is true.")
(describe-pe-primitive every-pe (value) "whether the value is true on every active PE.")
(describe-pe-primitive pe-ordinal () "how many active PEs come before this one.")
(describe-pe-primitive mesh-neighbor (direction &optional (distance 1))
  "the number of the PE to the :north, the :northeast and so on. The mesh is a torus.")
(describe-pe-primitive router-send (pe value &optional default)
  "sends the value to that PE, and gives what the first PE sent to this one.")

;;; The machine

(lisp::load-embedded "targets/tuple/library.l")

(defun reset-pes (&key (pes 1024) (cells 512) (words 989))
  "Puts a new back end, without any definitions, in place of the old one. Each PE has so many cons
cells, and so many words for its global area and its stack together."
  (make-machine pes cells words)
  (define-library)
  pes)

(defun start (&rest options)
  (apply #'reset-pes options)
  (use-package "TUPLE" "USER")
  (pushnew :tuple *features*))

(defun report (stream)
  (do ((figures (pe-stats) (cddr figures))) ((null figures))
    (format stream "~(~a~) ~d~%" (symbol-name (car figures)) (cadr figures))))

;; A library that is loaded later, such as irteus, may export names that are used here.
(shadow (lisp::package-symbols "TUPLE") "TUPLE")

(lisp::define-target "tuple" :options '(:pes) :start #'start :report #'report)
