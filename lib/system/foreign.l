;;; Shared libraries, their functions, and Lisp functions that C calls.

(defclass foreign-module :super object :slots (object-file) :hidden (handle))

(defmethod foreign-module
  (:init (name)
    (setq object-file name handle (sys::open-library name))
    self)
  (:find (name) "The address of a C name, or nil." (sys::library-entry handle name)))

(defun sys::sysmod ()
  "The running program as a module, with the libraries that it has loaded."
  (instance foreign-module :init nil))

(defun sys::find-entry (name &optional (module (sys::sysmod)))
  "The address of a C name in a module, by default the running program; or nil."
  (unless (derivedp module foreign-module)
    (error type-error "~s is no module from load-foreign" module))
  (send module :find name))

(defun load-foreign (file &key symbol-input symbol-output symbol-file ld-option)
  "Opens a shared library and gives it as a module. A name with no slash that is no file here is
looked up as the dynamic linker does. The keywords are ignored."
  (let ((name (namestring file)))
    (instance foreign-module :init
              (if (and (not (find #\/ name)) (probe-file name))
                  (concatenate string "./" name)
                name))))

(defun make-foreign-code (entry &optional parameter-types (result-type :integer)
                                (module (sys::sysmod)) name)
  "A function that calls the C function ENTRY, which is a name in MODULE or an address."
  (let ((address (if (integerp entry) entry (sys::find-entry entry module)))
        (lack (and name (symbol-package name) (get (symbol-package name) :lacks))))
    (cond (address (sys::foreign-function (or name (make-symbol (string entry))) address
                                          parameter-types result-type))
          ;; A file that adds to the bindings of X or GL loads, though their libraries are not there.
          (lack #'(lambda (&rest arguments) (error name-error "~s cannot be called~a" name lack)))
          (t (error name-error "there is no C function ~s in ~a"
                    entry (or (module . object-file) "this program"))))))

(defmacro defforeign (name module entry parameter-types result-type)
  "Defines NAME to call the C function ENTRY of MODULE. The types are :integer (a long), :int32,
:float (a double), :float32 and :string (the address of any vector's elements). Arguments beyond the
declared ones are passed by their values' types. A result may also be :void, (:string [length]),
which is copied, or (:foreign-string [length]), which is not. A bare :string is the argument whose
elements it points to, or else a copy."
  `(setf (symbol-function ',name)
         (make-foreign-code ,entry ',parameter-types ',result-type ,module ',name)))

(defun define-untyped-foreigns (module entries)
  (dolist (entry entries)
    (let ((name (intern (string-upcase entry))))
      (setf (symbol-function name) (make-foreign-code entry nil :integer module name)))))

(defmacro defvoidforeigns (module &rest entries)
  "Defines a function with untyped arguments and an integer result for each C name."
  `(define-untyped-foreigns ,module ',entries))

(defun note-c-callable (name parameter-types result-type)
  (let ((signature (cons result-type parameter-types)))
    (unless (equal signature (cdr (get name 'pod)))
      (setf (get name 'pod) (cons (sys::make-callback name parameter-types result-type) signature)))
    name))

(defmacro defun-c-callable (name parameters &rest body)
  "Defines a function that C can call through (pod-address 'NAME). A parameter is (name type),
with the types of defforeign. BODY starts with the result's type, which is :integer if left out."
  (let ((result-type (if (keywordp (car body)) (pop body) :integer)))
    `(progn
       (defun ,name ,(mapcar #'(lambda (parameter) (if (consp parameter) (car parameter) parameter))
                             parameters)
         ,@body)
       (note-c-callable ',name
                        ',(mapcar #'(lambda (parameter)
                                      (if (consp parameter) (second parameter) :integer))
                                  parameters)
                        ,result-type))))

(defun pod-address (name)
  "The address at which C calls a function of defun-c-callable."
  (or (car (get name 'pod))
      (error value-error "~s was not defined by defun-c-callable" name)))
