;;; A URDF file as elements, and the values of their attributes. Each error names its line.

(in-package "GEOMETRY")

(defvar *urdf-name* nil "What messages call the description that is being read.")

(defun urdf-place (element)
  (format nil "~a:~d" *urdf-name* (cdr (assq :line (second element)))))

(defun urdf-error (element control &rest arguments)
  (error io-error "~a: ~a" (urdf-place element) (apply #'format nil control arguments)))

(defun urdf-warning (element control &rest arguments)
  (warn "~a: warning: ~a~%" (urdf-place element) (apply #'format nil control arguments)))

;;; Elements are as parse-xml gives them. An absent one is nil, and has nothing.

(defun urdf-children (element name)
  (remove-if-not #'(lambda (child) (string= (car child) name)) (cdddr element)))

(defun urdf-child (element name)
  (assoc name (cdddr element) :test #'equal))

(defun urdf-attribute (element name)
  (cdr (assoc name (second element) :test #'equal)))

(defun urdf-required-child (element name)
  (or (urdf-child element name) (urdf-error element "<~a> has no <~a>" (car element) name)))

(defun urdf-required-attribute (element name)
  (or (urdf-attribute element name) (urdf-error element "<~a> has no ~a" (car element) name)))

(defun urdf-numbers (element name count &optional default endless)
  "A float-vector of COUNT numbers, which are finite unless ENDLESS. Without a DEFAULT the attribute
must be there."
  (if (and default (not (urdf-attribute element name)))
      (copy-seq default)
      (let* ((text (urdf-required-attribute element name)) (numbers (parse-floats text)))
        (unless (and numbers (= (length numbers) count)
                     (or endless (every #'(lambda (part) (< (abs part) 1.0e100)) numbers)))
          (urdf-error element "<~a> wants ~a as ~a, got ~s~a" (car element)
                      (if (= count 1) "a number" (format nil "~d numbers" count)) name text
                      (if (find #\$ text) "; a file for xacro has a name that ends in .xacro" "")))
        numbers)))

(defun urdf-number (element name &optional default endless)
  (aref (urdf-numbers element name 1 (and default (float-vector default)) endless) 0))

(defun urdf-amounts (element name count)
  (let ((numbers (urdf-numbers element name count)))
    (when (some #'minusp numbers)
      (urdf-error element "<~a> cannot have the negative ~a ~s" (car element) name
                  (urdf-attribute element name)))
    numbers))

(defun urdf-origin (element)
  "The coordinates, in millimetres, of an element's <origin>."
  (let* ((origin (urdf-child element "origin"))
         (angles (urdf-numbers origin "rpy" 3 #f(0 0 0))))
    (make-coords :pos (scale 1000.0 (urdf-numbers origin "xyz" 3 #f(0 0 0)))
                 :rot (rpy-matrix (aref angles 2) (aref angles 1) (aref angles 0)))))

(defun urdf-named (root tag)
  "A table from names to the root's children of one tag."
  (let ((table (make-hash-table :test #'equal)))
    (dolist (element (urdf-children root tag) table)
      (let* ((name (urdf-required-attribute element "name")) (earlier (gethash name table)))
        (when earlier
          (urdf-error element "there is a ~a named ~s already, at ~a" tag name (urdf-place earlier)))
        (setf (gethash name table) element)))))

;;; The text

(defun xml-text-p (source)
  (and (stringp source)
       (eq (find-if-not #'(lambda (byte) (memq byte '(0 9 10 13 32 #xef #xbb #xbf #xfe #xff))) source)
           #\<)))

(defun blank-comments (text)
  "A copy with only blanks and line ends inside its comments."
  (let ((copy (copy-seq text)) (end 0) start)
    (while (and (setq start (search "<!--" copy :start2 end))
                (setq end (search "-->" copy :start2 (+ start 4))))
      (do ((at (+ start 4) (1+ at)))
          ((= at end))
        (unless (memq (char copy at) '(10 13))
          (setf (char copy at) #\space))))
    copy))

(defun parse-urdf (text name)
  "ROS takes comments that XML forbids: with runs of dashes, or in another encoding than the file's."
  (or (ignore-errors (lisp::parse-xml text name t))
      (lisp::parse-xml (blank-comments text) name t)))

(defun run-xacro (file arguments)
  "What the command xacro makes of a file. Its messages go to standard error."
  (unless (find-executable "xacro")
    (error io-error "~a: the command xacro is not on the PATH; install it, or give a URDF file" file))
  (let* ((link (xfork "xacro" :stdout (unix:pipe) :args (cons (lisp::real-path file) arguments)))
         (status nil)
         (text (unwind-protect (lisp::read-bytes (send link :instream))
                 (close (send link :instream))
                 (setq status (and (get link :pid) (second (unix:waitpid (get link :pid))))))))
    (unless (eql status 0)
      (error io-error "~a: xacro failed~@[ with status ~d~]" file (and status (ash status -8))))
    text))

(defun read-urdf-document (source xacro-arguments)
  "The list of the root element, the name for messages, and the folder of the file or nil."
  (let* ((file (and (not (xml-text-p source))
                    (lisp::expand-home (if (stringp source) source (namestring source)))))
         (expands (and file (equal (pathname-type file) "xacro")))
         (name (cond (expands (format nil "~a (as xacro expands it)" file))
                     (file)
                     (t "robot_description"))))
    (when (and file (memq (probe-file file) '(nil :directory)))
      (error io-error "load-urdf cannot find the file ~s" file))
    (list (parse-urdf (cond (expands (run-xacro file xacro-arguments))
                            (file (lisp::read-binary-file file))
                            (t source))
                      name)
          name
          (and file (lisp::absolute-folder file)))))
