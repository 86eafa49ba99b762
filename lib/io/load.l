;;; Finding and loading programs, and modules.

(export '(load load-files provide require *load-path* *load-verbose* *loader-current-directory*
          *modules* *loaded-modules*))

(defvar *load-path*
  (list "./" *eusdir*
        (format nil "~alib/" *eusdir*)
        (format nil "~alib/llib/" *eusdir*)
        (format nil "~alib/demo/" *eusdir*))
  "The folders where load looks for a file.")

(defvar *load-verbose* nil "Whether load names each file.")

(defvar *loader-current-directory* (list "./")
  "The folders of the files that are being loaded, innermost first.")

(defvar *modules*
  (mapcar #'list
          '(:pprint :process :hashtab :array :mathtran :eusdebug :eusforeign :coordinates :tty
            :history :toplevel :trans :comp :builtins :par :geoclasses :geopack :geobody :primt
            :compose :polygon :viewing :viewport :viewsurface :hid :shadow :bodyrel :dda :eushelp))
  "A list of (name version...) for each module that has been provided.")

(defvar *loaded-modules* nil "The shared libraries that load has linked, the latest first.")

(defvar *modules-on-the-way* nil)

(defun own-module-path (path)
  "The built-in file that answers to a path, taken from *eusdir*; or nil."
  (and (starts-with-p "lib/llib/" path) (embedded-file-p path) path))

(defun own-module-at (path)
  (and (starts-with-p *eusdir* path)
       (own-module-path (string-left-trim "/" (subseq path (length *eusdir*))))))

(defun loadable-file-p (path)
  (not (member (probe-file path) '(nil :directory))))

(defun path-in (folder file)
  (let ((prefix (expand-home (namestring folder))))
    (cond ((member prefix '("" "./") :test #'string=) file)
          ((= (char prefix (1- (length prefix))) #\/) (concatenate string prefix file))
          (t (concatenate string prefix "/" file)))))

(defun find-exactly (file)
  "The path of a file to load, or a list of the path of a built-in one, or nil.
A relative name gets a built-in module before EusLisp's of that name; an absolute one, after."
  (when (starts-with-p "/" file)
    (return-from find-exactly
      (cond ((loadable-file-p file) file)
            ((own-module-at file) (list (own-module-at file))))))
  (dolist (folder `(,(car *loader-current-directory*) ,@*load-path* "./"))
    (let ((path (path-in folder file)))
      (cond ((own-module-at path) (return-from find-exactly (list (own-module-at path))))
            ((loadable-file-p path) (return-from find-exactly path)))))
  (let ((own (or (own-module-path file) (own-module-path (path-in "lib/llib/" file)))))
    (if own (list own))))

(defun locate-program (file)
  (or (find-exactly file)
      (find-exactly (concatenate string file ".so"))
      (find-exactly (concatenate string file ".l"))))

(defun find-program (file)
  (or (locate-program file)
      (error io-error "load cannot find the file ~s~@[: it is a folder~*~]"
             file (directory-p file))))

(defun warn-of-source (file line before after)
  (format *error-output* "~a:~d: warning: ~a~a~%" file line before after))

(defun load-path (path entry print)
  "Gives the module of a C library, or else t."
  (let ((text (read-binary-file path))
        (*loader-current-directory*
         (cons (or (absolute-folder path) "./") *loader-current-directory*)))
    (if (object-code-p text)
        (load-object-code path text entry)
      ;; EusLisp closes the lists that a file leaves open, and some of its libraries rely on that.
      (progn (load-text path text (if print #'print) (starts-with-p *eusdir* path))
             (when (search "llib/argparse.l" path) (amend-argparse))
             t))))

(defun load (file &key (verbose *load-verbose*) (package *package*) print entry
                  symbol-input symbol-output ld-option quote-file)
  "Evaluates the forms of a file, or links a compiled one, and gives t; for a C library, its module.
The name is tried as it is, with .so and with .l: beside the file that is being loaded, in
*load-path* and in the working folder; or it is package://NAME/PATH, in a ROS package. *package* is
restored afterwards."
  (let* ((name (expand-home (namestring file)))
         (wanted (if (starts-with-p "package://" name)
                     (or (package-file-to-load name) (return-from load t))
                   name))
         (found (find-program wanted))
         (*package* (or (find-package package)
                        (error name-error "load cannot find the package ~s" package))))
    (when verbose
      (format t ";; loading ~a into ~a~%" (if (consp found) (car found) found)
              (package-name *package*)))
    (if (consp found)
        (progn (load-embedded (car found)) t)
      (load-path found entry print))))

(defun load-files (&rest files)
  "Loads files in turn, and names each."
  (dolist (file files t)
    (load file :verbose t)))

(defun sys::srcload (file &optional print)
  "Loads a source file, and with print shows each value."
  (load file :print print)
  nil)

(alias 'sys::txtload 'sys::srcload)

(defun sys::reset-readtable (&optional (table *readtable*))
  "Gives a readtable the standard syntax again."
  (copy-readtable nil table))

(defun module-key (module)
  (intern (string-upcase (namestring module)) *keyword-package*))

(defun provide (module &rest version)
  "Notes that a module is present, so that require does not load it."
  (let ((key (module-key module)))
    (unless (assoc key *modules*)
      (setq *modules* (append *modules* (list (cons key version)))))
    key))

(defun require (module &optional file &rest options)
  "Loads a module unless it is present, and then gives its name.
The file is by default the module's name. It and the options go to load, as that is defined now."
  (let ((key (module-key module)))
    (unless (or (assoc key *modules*) (member key *modules-on-the-way*))
      (let ((*modules-on-the-way* (cons key *modules-on-the-way*)))
        (case (and (not file) key)
          (:irteus (load-irteus))
          (:roseus (load-roseus))
          (t (apply 'load (or file (if (symbolp module) (string-downcase module) module)) options))))
      (provide key))))

(autoload "lib/irteus/load.l" '(load-irteus))

(defun require-irteus ()
  "What --irteus does."
  (require :irteus))

(defun require-roseus ()
  "What --ros does."
  (require :roseus))
