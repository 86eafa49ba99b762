;;; Pathnames: file names taken apart into folders, a name and a type.

(export '(pathname directory name type pathnamep namestring parse-namestring make-pathname
          merge-pathnames concatenate-pathnames pathname-directory pathname-name pathname-type
          pathname-host pathname-device pathname-version directory-namestring truename
          directory-p object-file-p *default-pathname-defaults*))

(defclass pathname :slots (host device directory name type version))

(defun last-position (byte text)
  (let ((index (1- (length text))))
    (while (and (>= index 0) (/= (char text index) byte))
      (setq index (1- index)))
    (if (>= index 0) index)))

(defun starts-with-p (prefix text)
  (and (<= (length prefix) (length text))
       (string= prefix (subseq text 0 (length prefix)))))

(defun folder-part (text)
  "A file name up to and with its last slash."
  (subseq text 0 (1+ (or (last-position #\/ text) -1))))

(defun expand-home (text)
  (let ((home (and (starts-with-p "~/" text) (unix:getenv "HOME"))))
    (if home (concatenate string home (subseq text 1)) text)))

(defun split-folders (text)
  (let ((folders (if (starts-with-p "/" text) (list :root))) (start 0))
    (while (< start (length text))
      (let ((end (or (position #\/ text :start start) (length text))))
        (if (> end start) (push (subseq text start end) folders))
        (setq start (1+ end))))
    (nreverse folders)))

(defun explode-directory-names (text)
  "The parts of a name between its slashes, the last first."
  (nreverse (remove :root (split-folders text))))

(defun copy-pathname (path)
  (send (instantiate pathname) :merge path))

(defmethod pathname
  (:init (&key ((:host new-host)) ((:device new-device)) ((:directory folders))
               ((:name new-name)) ((:type new-type)) ((:version new-version)))
    (setq host new-host
          device new-device
          directory (if (stringp folders) (split-folders folders) folders)
          name new-name
          type new-type
          version new-version)
    self)
  (:parse-namestring (text)
    "Takes its parts from a file name. The type is what follows the last dot."
    (let* ((whole (expand-home text))
           (folders (folder-part whole))
           (file (subseq whole (length folders)))
           (dot (if (string= file "..") nil (last-position #\. file)))
           (stem (subseq file 0 (or dot (length file)))))
      (setq directory (split-folders folders)
            name (if (string= stem "") nil stem)
            type (if dot (subseq file (1+ dot))))
      self))
  ;; Each of these sets its part first, if it is given one.
  (:host (&optional new) (if new (setq host new) host))
  (:device (&optional new) (if new (setq device new) device))
  (:directory (&optional new)
    "The names of the folders, after :root if the path is absolute."
    (if new (setq directory new) directory))
  (:name (&optional new) "The file's name without its type." (if new (setq name new) name))
  (:type (&optional new) "What follows the last dot." (if new (setq type new) type))
  (:version (&optional new) (if new (setq version new) version))
  (:set-type (new) "Replaces the type." (setq type new))
  (:add-directory (folders)
    "Goes deeper by a list of folders, or by a string of them."
    (setq directory (append directory (if (listp folders) folders (split-folders folders)))))
  (:directory-string ()
    "The folders, each with its slash, or nil."
    (if directory (format nil "~{~a/~}" (substitute "" :root directory))))
  (:namestring ()
    "The whole name as a string."
    (format nil "~@[~a~]~@[~a~]~@[.~a~]" (send self :directory-string) name type))
  (:merge (defaults)
    "Takes the parts that it lacks from another pathname."
    (let ((other (pathname defaults)))
      (setq host (or host (send other :host))
            device (or device (send other :device))
            directory (or directory (send other :directory))
            name (or name (send other :name))
            type (or type (send other :type))
            version (or version (send other :version)))
      self))
  (:prin1 (&optional (stream t) &rest notes)
    (princ "#P" stream)
    (prin1 (send self :namestring) stream)
    self))

(defvar *default-pathname-defaults* (instantiate pathname)
  "Where merge-pathnames takes missing parts from, unless it is told otherwise.")

(defun pathnamep (object)
  "Whether it is a pathname."
  (derivedp object pathname))

(defun namestring (path)
  "A pathname, a symbol or a file-stream as a file name. A string stays as it is."
  (cond ((stringp path) path)
        ((pathnamep path) (send path :namestring))
        ((or (symbolp path) (numberp path)) (string path))
        ((and (derivedp path file-stream) (stringp (send path :fname))) (send path :fname))
        (t (error type-error "a file name is a string or a pathname, got ~s" path))))

(defun pathname (path)
  "A file name as a pathname. A folder's name must end in a slash to count as one."
  (if (pathnamep path)
      path
    (send (instantiate pathname) :parse-namestring (namestring path))))

(defun parse-namestring (path) "The same as pathname." (pathname path))
(defun pathname-host (path) "The host of a pathname; unused." (send (pathname path) :host))
(defun pathname-device (path) "The device of a pathname; unused." (send (pathname path) :device))
(defun pathname-version (path) "The version of a pathname; unused." (send (pathname path) :version))
(defun pathname-name (path) "A file's name without its type." (send (pathname path) :name))
(defun pathname-type (path) "What follows a file name's last dot." (send (pathname path) :type))

(defun pathname-directory (path)
  "The names of a path's folders, after :root if it is absolute."
  (send (pathname path) :directory))

(defun directory-namestring (path)
  "The folders of a path as a string, or nil."
  (send (pathname path) :directory-string))

(defun make-pathname (&key host device directory name type version defaults)
  "A pathname of these parts, and of those of defaults where they are missing."
  (let ((path (instance pathname :init :host host :device device :directory directory
                        :name name :type type :version version)))
    (if defaults (send path :merge defaults) path)))

(defun merge-pathnames (path &optional (defaults *default-pathname-defaults*))
  "A new pathname that takes from defaults the parts that path lacks."
  (send (copy-pathname path) :merge defaults))

(defun concatenate-pathnames (&rest paths)
  "The pathname that file names spell one after another."
  (pathname (apply #'concatenate string (mapcar #'namestring paths))))

(defun absolute-folder (file)
  "The absolute name of the folder that holds a file, ending in a slash; nil if there is none."
  (let ((folder (real-path (concatenate string (folder-part file) "."))))
    (if (or (null folder) (string= folder "/")) folder (concatenate string folder "/"))))

(defun truename (path)
  "The absolute pathname of a file. Its folder must exist."
  (let* ((file (expand-home (namestring path))) (folder (absolute-folder file)))
    (unless folder
      (error io-error "truename cannot find the folder of ~s" file))
    (pathname (concatenate string folder (subseq file (length (folder-part file)))))))

(defun directory-p (path)
  "Whether a name stands for a folder."
  (eq (probe-file path) :directory))

(defun object-code-p (bytes)
  (and (> (length bytes) 3) (= (char bytes 0) 127) (string= (subseq bytes 1 4) "ELF")))

(defun object-file-p (path)
  "Whether a file holds machine code."
  (with-open-file (in path) (object-code-p (read-bytes in 4))))
