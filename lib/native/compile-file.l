;;; compile-file, and loading what it makes.
;;;
;;; A compiled file carries its source, and loading it evaluates that. Its machine code is found by
;;; each function at its first call. The payload is a header line, (file macros length), then LENGTH
;;; bytes of recorded macro expansions, and then the source.

(defun split-words (text)
  (let ((start (position-if-not #'(lambda (letter) (<= letter #\space)) text)))
    (when start
      (let ((end (or (position #\space text :start start) (length text))))
        (cons (subseq text start end) (split-words (subseq text end)))))))

(defun build-object (path texts payload)
  (build-native path (remove-duplicates texts :test #'equal) payload
                (or (split-words (or comp:*cc* (unix:getenv "CC") "")) '("cc"))))

(defun macro-expander-p (function)
  (let ((name (function-name function)))
    (and (symbolp name) (macro-function name) (eq (function-source name) (function-source function)))))

(defun evaluate-for-compilation (path text)
  "Evaluates a file as EusLisp's compiler does. Gives the functions and macros that it defined."
  (let ((*definitions* (list nil))
        (*situation* (cons path 'compile))
        (*loader-current-directory* (cons (or (absolute-folder path) "./") *loader-current-directory*)))
    (block evaluation
      (let ((sys:*exit-hook* #'(lambda (&rest status) (return-from evaluation nil))))
        (load-text path text)))
    (mapcan #'(lambda (note) (if (equal (cdr note) path) (list (car note))))
            (reverse (cdr *definitions*)))))

;;; A macro that only the compiling process had is not there when the file is loaded.

(defun borrowed-expansions (expansions functions)
  (let ((own (mapcar #'function-name (remove-if-not #'macro-expander-p functions))))
    (remove-if #'(lambda (pair) (or (memq (caar pair) own) (null (symbol-package (caar pair))))) expansions)))

(defun printed-exactly (object)
  (let ((*package* *keyword-package*) (*print-circle* t) (*print-exact-floats* t) (*print-structure* t)
        (*print-base* 10) (*print-length* nil) (*print-level* nil))
    (prin1-to-string object)))

(defun make-payload (path text expansions)
  (let ((macros (mapcar #'(lambda (name) (cons (package-name (symbol-package name)) (symbol-name name)))
                        (remove-duplicates (mapcar #'caar expansions))))
        (table (printed-exactly expansions)))
    (format nil "~a~%~a~a" (printed-exactly (list path macros (length table))) table text)))

(defun read-exactly (stream)
  (let ((*package* *keyword-package*) (*read-base* 10) (*readtable* (copy-readtable nil)))
    (read stream)))

(defun replayed-expansion (table form)
  "TABLE is a list of the recorded text, and then of what that reads as."
  (if (stringp (car table))
      (rplaca table (read-exactly (make-string-input-stream (car table)))))
  (cdr (or (assoc form (car table) :test #'equal)
           (error name-error "the macro ~s was defined only while its caller was compiled: load its file first"
                  (car form)))))

(defun stand-in-for-macros (macros table)
  "Defines those that are undefined. Gives the ones whose symbols do not exist yet."
  (remove-if #'(lambda (macro)
                 (let ((name (and (find-package (car macro)) (intern (cdr macro) (car macro)))))
                   (if (and name (not (fboundp name)))
                       (setfunc name `(macro (&rest args) (replayed-expansion ',table (cons ',name args)))))
                   name))
             macros))

(defun load-compiled-file (path)
  (let* ((content (read-binary-file path))
         (payload (native-payload path content))
         (stream (make-string-input-stream payload))
         (problem (link-native path content)))
    (if problem
        (format *error-output* "warning: ~a is loaded from the source that it holds, since ~a. ~a~%"
                path problem "Compile it again for its full speed"))
    (multiple-value-bind (source macros length) (read-exactly stream)
      (let* ((start (1+ (send stream :count)))
             (table (list (subseq payload start (+ start length))))
             (*situation* (cons source 'load)))
        (flet ((stand-in (&optional value) (setq macros (stand-in-for-macros macros table))))
          (stand-in)
          (load-text source (subseq payload (+ start length)) (if macros #'stand-in)))))))

;;; The user's functions

(defun source-path (file)
  (let ((name (expand-home (namestring file))))
    (or (find-if #'(lambda (path) (and (probe-file path) (not (directory-p path))))
                 (list name (concatenate string name ".l")))
        (error io-error "compile-file cannot find the file ~s" name))))

(defun object-path (source &optional folder)
  "SOURCE with .so for its suffix, in FOLDER or else beside it."
  (let* ((start (do ((i (length source) (1- i))) ((or (= i 0) (= (elt source (1- i)) #\/)) i)))
         (end (do ((i (1- (length source)) (1- i)))
                  ((<= i start) (length source))
                (if (= (elt source i) #\.) (return i)))))
    (concatenate string
                 (cond ((or (null folder) (string= folder "")) (subseq source 0 start))
                       ((= (elt folder (1- (length folder))) #\/) folder)
                       (t (concatenate string folder "/")))
                 (subseq source start end) ".so")))

(defun compile-file (file &key (verbose comp:*verbose*) o output-file &allow-other-keys)
  "Evaluates a source file, compiles its functions and methods, and writes NAME.so beside it.
:output-file names another file. Gives the name of the file that it wrote."
  (let* ((path (source-path file))
         (text (read-binary-file path))
         (object (cond (output-file (namestring output-file))
                       (o (object-path (namestring o)))
                       (t (object-path path))))
         (*expansions* (list nil)))
    (if (or (object-code-p text) (string= object path))
        (error value-error "compile-file wants Lisp source, but ~s is compiled already" path))
    (let* ((functions (evaluate-for-compilation path text))
           (texts (mapcan #'(lambda (function)
                              (if (and verbose (function-name function))
                                  (format *error-output* "; compiling ~s~%" (function-name function)))
                              (native-texts function))
                          functions)))
      (build-object object texts (make-payload path text (borrowed-expansions (cdr *expansions*) functions))))))

(defun comfile (&rest files)
  "Compiles each of the files."
  (mapcar #'compile-file files))

(defun compile-file-if-src-newer (file &optional folder &rest options)
  "Compiles a file, into FOLDER or beside itself, unless its .so is up to date. Gives FILE."
  (when (keywordp folder)
    (push folder options)
    (setq folder nil))
  (let* ((path (source-path file))
         (object (object-path path (and folder (namestring folder)))))
    (flet ((compile-it () (apply #'compile-file path :output-file object options)))
      (let ((content (and (probe-file object) (read-binary-file object))))
        (cond ((not (and content (made-from-p object content (read-binary-file path)))) (compile-it))
              ;; Another release's file loads too, so a machine with no compiler keeps it.
              ((not (native-fits-p object content)) (handler-case (compile-it) (io-error () nil))))))
    file))

(defun made-from-p (object content source)
  "Content decides, since two files written in one second have the same date."
  (let ((payload (handler-case (native-payload object content) (io-error () nil))))
    (and payload
         (let* ((stream (make-string-input-stream payload))
                (length (third (read-exactly stream))))
           (string= source (subseq payload (+ (send stream :count) 1 length)))))))

(defun compile (&rest names)
  "Compiles the named functions to native code, and gives the list of names."
  (let ((functions (remove-if #'compiled-function-p
                              (mapcar #'(lambda (name) (if (symbolp name) (eval `#',name) name))
                                      (remove-if #'(lambda (name) (and (symbolp name) (macro-function name))) names))))
        (folder (private-folder)))
    (let ((object (concatenate string folder "/functions.so")))
      (unwind-protect
          (let ((problem (link-native (build-object object (mapcan #'native-texts functions) "")
                                      (read-binary-file object))))
            (if problem (error io-error "compile cannot use ~a: ~a" object problem)))
        (unix:unlink object)
        (unix:rmdir folder)))
    (mapc #'forget-code functions)
    names))

(defun private-folder ()
  (dotimes (attempt 1000 (error io-error "compile cannot make a folder in ~a" (or (unix:getenv "TMPDIR") "/tmp")))
    (let ((folder (format nil "~a/nereus-~d-~d" (or (unix:getenv "TMPDIR") "/tmp") (unix:getpid) attempt)))
      (if (eq (unix:mkdir folder #o700) t) (return folder)))))
