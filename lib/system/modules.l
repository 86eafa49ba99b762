;;; What load does with a file of machine code, and the list of those that it has linked.

(defun whole-object-code-p (bytes)
  "Whether an ELF file reaches as far as its table of sections. Linking a shorter one would crash."
  (and (>= (length bytes) 64)
       (<= (+ (sys:peek bytes 40 :long) (* (sys:peek bytes 58 :short) (sys:peek bytes 60 :short)))
           (length bytes))))

(defun object-code-maker (path bytes)
  "Which compiler made the file, as its entry tells: :nereus, :euslisp or :c."
  (cond ((search "eus_native_module" bytes) :nereus)
        ((not (whole-object-code-p bytes)) (error io-error "cannot load ~a: it is cut short" path))
        ((search (format nil "___~a" (substitute #\_ #\- (pathname-name path))) bytes) :euslisp)
        (t :c)))

(defun load-source-instead (path)
  (let ((source (namestring (merge-pathnames ".l" path))))
    (unless (loadable-file-p source)
      (error io-error "cannot load ~a: it was compiled for EusLisp, and there is no ~a to load instead"
             path source))
    (format *error-output* "warning: ~a was compiled for EusLisp, so ~a is loaded instead~%"
            path source)
    (load source)))

(defun note-loaded-module (module)
  (setq *loaded-modules*
        (cons module (remove (load-module-object-file module) *loaded-modules*
                             :key #'load-module-object-file :test #'equal)))
  module)

(defun load-object-code (path bytes entry)
  "Gives the module of a C library, or else t. An empty ENTRY says that the file is one."
  (case (if (equal entry "") :c (object-code-maker path bytes))
    (:c (note-loaded-module (load-foreign path)))
    (:euslisp (load-source-instead path))
    (t (load-compiled-file path)
       (note-loaded-module (make-instance foreign-module :object-file path))
       t)))

(defun load-module-object-file (module)
  "The path of one of *loaded-modules*."
  (module . object-file))

(defun load-module-file-name (module)
  "The name of the file of one of *loaded-modules*, without its folder and its type."
  (pathname-name (module . object-file)))

(defun sys::unbinload (module)
  "Takes a module off *loaded-modules*. What it has defined stays."
  (setq *loaded-modules* (remove module *loaded-modules*))
  t)

(defun load-library (file modules &rest options)
  "Loads the files that EusLisp would have linked into the library FILE, which MODULES names. Each is
looked for beside FILE and then as load does, which gets the options. With no MODULES it loads FILE.
EusLisp's own libraries are built in, and any of irteus's brings all of irteus."
  (let ((library (pathname-name file)))
    (cond ((starts-with-p "libirteus" library) (require :irteus))
          ((member library '("libeusgeo" "libeusx" "libeusgl") :test #'string=))
          ((null modules) (apply #'load file options))
          (t (dolist (module modules)
               (let* ((name (string-left-trim "_" (namestring module)))
                      (beside (concatenate string (folder-part (namestring file)) name)))
                 (apply #'load (if (locate-program beside) beside name) options))))))
  t)
