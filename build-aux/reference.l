;;; Writes docs/reference from the help texts of primitives and the docstrings under lib/.
;;; Run it in the root of the source tree, or say: ./dev build reference

(defparameter *pages*
  '(("numbers" "Numbers" "eus/builtin/arithmetic" "eus/builtin/integer" "eus/builtin/mathematics"
     "eus/builtin/random" "lib/data/numbers")
    ("lists" "Lists, sets and queues" "eus/builtin/list" "eus/builtin/association"
     "eus/builtin/set" "eus/builtin/tree" "lib/data/lists" "lib/data/queue")
    ("sequences" "Sequences and mapping" "eus/builtin/sequence" "eus/builtin/search"
     "eus/builtin/filter" "eus/builtin/sort" "eus/builtin/mapping")
    ("arrays" "Vectors, arrays and strings" "eus/builtin/vector" "eus/builtin/array"
     "eus/builtin/text" "lib/data/vectors")
    ("hash-tables" "Hash tables" "eus/builtin/hash" "lib/data/hash")
    ("symbols" "Symbols and packages" "eus/builtin/symbol" "eus/builtin/package"
     "lib/data/packages")
    ("memory" "Memory" "eus/builtin/memory" "lib/memory")
    ("language" "Control, objects and conditions" "eus/builtin/" "eus/core/" "eus/compile/"
     "eus/vm/" "lib/core")
    ("io" "Streams, files, reading and printing" "eus/syntax/" "lib/io")
    ("system" "Threads, the operating system and foreign calls" "eus/system/" "lib/system")
    ("irteus" "What Nereus supplies to irteus" "geo/irteus/" "lib/irteus/")
    ("viewer" "The viewer, and the classes of X and GL" "lib/viewer" "lib/windows/")
    ("pixels" "Images and their files" "lib/pixels/")
    ("geometry" "Geometry" "geo/" "lib/geo")
    ("ros" "ROS" "ros/")
    ("tools" "Tools and the listener" "lib/tools" "lib/toplevel" "eus/toplevel/")
    ("native" "Compiling to native code" "eus/native/" "lib/native")
    ("modules" "Modules that programs load" "lib/llib/")
    ("other" "Other parts" ""))
  "The name and title of each page, and how the paths of its sources start. The first match wins.")

(lisp::load-module "irteus") ; for its primitives and its packages
(lisp::load-module "ros")

(defvar *entries* (make-hash-table) "For each page, a list of (name . text).")

(defun starts-with (prefix text)
  (string= prefix text :end2 (length prefix)))

(defun page-of (path)
  (find-if #'(lambda (page) (some #'(lambda (prefix) (starts-with prefix path)) (cddr page)))
           *pages*))

(defun markdown (text)
  "Text on one line, with the characters escaped that Markdown would act on."
  (let ((after-blank t))
    (with-output-to-string (out)
      (map nil #'(lambda (code)
                   (let ((blank (find code '(#\space #\newline))))
                     (when (find code "\\`*_<>[]|")
                       (write-byte #\\ out))
                     (unless (and blank after-blank)
                       (write-byte (if blank #\space code) out))
                     (setq after-blank blank)))
           text))))

(defun name-text (symbol)
  (let ((*package* *user-package*))
    (prin1-to-string symbol)))

(defun call-text (name parameters)
  "PARAMETERS is a lambda list, or the text of one."
  (let ((text (cond ((stringp parameters) parameters)
                    ((null parameters) "()")
                    (t (prin1-to-string (ldiff parameters (memq '&aux parameters)))))))
    (if (member text '("()" "nil") :test #'string=)
        (format nil "(~a)" name)
      (format nil "(~a ~a" name (subseq text 1)))))

(defun item (usage kind help)
  (format nil "- `~a`~a~a~%" usage (if kind (format nil " *~a*" kind) "")
          (if (stringp help) (format nil " ~a" (markdown help)) "")))

(defun add-entry (path name text)
  (push (cons name text) (gethash (page-of path) *entries*)))

(defun public-p (symbol)
  (or (lisp::find-external (symbol-name symbol) (symbol-package symbol)) (get symbol :announced)))

(defun collect-primitives ()
  (dolist (symbol (remove-duplicates (lisp::all-symbols)))
    (let ((help (and (public-p symbol) (fboundp symbol) (lisp::primitive-help symbol))))
      (when (third help) ; the accessors of slots have no source, and go with their classes
        (let ((path (third help)) (name (name-text symbol)))
          (add-entry (subseq path (or (search "eus/" path :from-end t) (search "geo/" path)
                                      (search "ros/binding/" path) 0))
                     name (item (call-text name (first help)) nil (second help))))))))

(defun docstring (body)
  (and (cdr body) (car body)))

(defun private-method-p (path method)
  (and (starts-with "ros/" path) (not (eq (first method) :init)) (not (stringp (docstring (cddr method))))))

(defun collect-form (path form)
  (when (and (consp form) (symbolp (second form)) (second form)
             (or (public-p (second form)) (eq (symbol-package (second form)) *user-package*)))
    (let ((name (name-text (second form))))
      (case (first form)
        ((defun defmacro)
         (add-entry path name (item (call-text name (third form))
                                    (if (eq (first form) 'defmacro) "macro")
                                    (docstring (cdddr form)))))
        ((defvar defparameter deflocal) (add-entry path name (item name "variable" (fourth form))))
        (defconstant (add-entry path name (item name "constant" (fourth form))))
        (defclass
          (add-entry path name
                     (item name "class"
                           (format nil "Below ~s, with ~:[no new slots~;the slots~:*~{ ~a~}~]."
                                   (getf (cddr form) :super 'object)
                                   (getf (cddr form) :slots)))))
        (defmethod
          (dolist (method (remove-if #'(lambda (method) (private-method-p path method)) (cddr form)))
            (let ((message (format nil "send ~a ~s" name (first method))))
              (add-entry path (format nil "~a ~s" name (first method))
                         (item (call-text message (second method)) nil
                               (docstring (cddr method)))))))))))

(defun collect-file (path)
  (with-open-file (in path)
    (let ((*package* *lisp-package*) (end (list nil)))
      (do ((form (read in nil end) (read in nil end))) ((eq form end))
        (if (and (consp form) (memq (first form) '(in-package export)))
            (eval form)
          (collect-form path form))))))

(defun collect-folder (folder)
  (dolist (name (sort (directory folder) #'string<))
    (let ((path (format nil "~a/~a" folder name)))
      (cond ((starts-with "." name))
            ((eq (probe-file path) :directory) (collect-folder path))
            ((equal (pathname-type path) "l") (collect-file path))))))

(defun write-page (name title writer)
  (with-open-file (out (format nil "docs/reference/~a.md" name) :direction :output)
    (format out "<!-- Written by build-aux/reference.l. Change the help texts instead. -->~%")
    (format out "# ~a~%~%" title)
    (funcall writer out)))

(defun write-reference ()
  (let ((pages (remove-if-not #'(lambda (page) (gethash page *entries*)) *pages*)))
    (dolist (page pages)
      (write-page (first page) (second page)
                  #'(lambda (out)
                      (dolist (entry (sort (gethash page *entries*) #'string< #'car))
                        (princ (cdr entry) out)))))
    (write-page "README" "Reference"
                #'(lambda (out)
                    (format out "`(help NAME)` shows the same texts in a running Lisp.~%~%")
                    (dolist (page pages)
                      (format out "- [~a](~a.md)~%" (second page) (first page)))))))

(collect-primitives)
(collect-folder "lib")
(collect-folder "ros/lisp")
(write-reference)
