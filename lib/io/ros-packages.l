;;; Finding ROS packages, and the files that package:// names. No part of ROS is needed for it.
;;;
;;; Packages are sought below the folders of ROS_PACKAGE_PATH, then in the catkin workspaces of
;;; CMAKE_PREFIX_PATH, and then in /usr/share. A folder without a manifest counts if it holds
;;; definitions, because Debian ships messages so.

(defparameter *system-share* "/usr/share")

(defvar *crawled-packages* nil "(roots . table), where the table leads from names to folders.")

(defun split-text (text separator)
  "The parts between the separators, without the empty ones."
  (let ((start 0) parts)
    (while (< start (length text))
      (let ((end (or (position separator text :start start) (length text))))
        (if (> end start) (push (subseq text start end) parts))
        (setq start (1+ end))))
    (nreverse parts)))

(defun folders-in-variable (name)
  (mapcar #'(lambda (folder) (string-right-trim "/" folder))
          (split-text (or (unix:getenv name) "") #\:)))

(defun file-below (folder &rest names)
  (format nil "~a~{/~a~}" folder names))

(defun workspace-shares ()
  (mapcar #'(lambda (prefix) (file-below prefix "share")) (folders-in-variable "CMAKE_PREFIX_PATH")))

(defun workspace-sources (prefix)
  "The source folders that a catkin workspace names in its marker file."
  (let ((marker (file-below prefix ".catkin")))
    (and (eq (probe-file marker) :file)
         (split-text (string-trim '(10 32) (read-binary-file marker)) #\;))))

(defun package-roots ()
  (append (folders-in-variable "ROS_PACKAGE_PATH")
          (mapcan #'workspace-sources (folders-in-variable "CMAKE_PREFIX_PATH"))))

(defun package-manifest (folder)
  "The root element of a folder's package.xml or manifest.xml, as parse-xml gives it, or nil."
  (dolist (name '("package.xml" "manifest.xml"))
    (let ((file (file-below folder name)))
      (if (eq (probe-file file) :file)
          (return-from package-manifest (parse-xml (read-binary-file file) file))))))

(defun element-text (element)
  (string-trim '(9 10 13 32) (third element)))

(defun has-file-p (folder &rest names)
  (some #'(lambda (name) (probe-file (file-below folder name))) names))

(defun declared-package-name (folder)
  "One broken manifest must not hide the other packages, so its folder's name stands in."
  (let ((name (assoc "name" (cdddr (ignore-errors (package-manifest folder))) :test #'equal)))
    (if name (element-text name) (subseq folder (length (folder-part folder))))))

(defun crawl-packages (folder table seen)
  (let ((place (real-path folder)))
    (when (and place (directory-p folder) (not (gethash place seen)) (string/= place *system-share*)
               (not (has-file-p folder "CATKIN_IGNORE")))
      (sethash place seen t)
      (cond ((has-file-p folder "package.xml" "manifest.xml")
             (let ((name (declared-package-name folder)))
               (unless (gethash name table) (sethash name table folder))))
            ((not (has-file-p folder "rospack_nosubdirs"))
             (dolist (name (directory folder))
               (unless (starts-with-p "." name)
                 (crawl-packages (file-below folder name) table seen))))))))

(defun crawled-packages (&optional afresh)
  (let ((roots (package-roots)) (known *crawled-packages*))
    (if (and known (not afresh) (equal (car known) roots))
        (cdr known)
      (let ((table (make-hash-table :test #'equal)) (seen (make-hash-table :test #'equal)))
        (dolist (root roots) (crawl-packages root table seen))
        (setq *crawled-packages* (cons roots table))
        table))))

(defun shallow-roots ()
  (append (folders-in-variable "ROS_PACKAGE_PATH") (workspace-shares) (list *system-share*)))

(defun shallow-package (name)
  (dolist (root (shallow-roots))
    (let ((folder (file-below root name)))
      (if (has-file-p folder "package.xml" "msg" "srv" "action")
          (return-from shallow-package folder)))))

(defun find-ros-package (name &optional (search-again t))
  "The folder of a ROS package, without a final slash, or nil. A package that was made after the
first search is found only by searching again, which takes a while in a large workspace."
  (unless (or (string= name "") (find #\/ name) (find 0 name) (starts-with-p "." name))
    (let ((known (gethash name (crawled-packages))))
      (or (and known (directory-p known) known)
          (shallow-package name)
          (and search-again (gethash name (crawled-packages t)))))))

(defun list-ros-packages ()
  "The sorted names of the ROS packages that have a manifest."
  (let ((names (send (crawled-packages t) :list-keys)))
    (dolist (root (shallow-roots))
      (dolist (name (directory root))
        (if (and (not (starts-with-p "." name)) (probe-file (file-below root name "package.xml")))
            (push (declared-package-name (file-below root name)) names))))
    (sort (remove-duplicates names :test #'equal) #'string<)))

(defun split-package-url (url)
  "(name . path) of package://NAME/PATH, with the slash in the path. nil for any other text."
  (when (starts-with-p "package://" url)
    (let* ((start (length "package://")) (end (or (position #\/ url :start start) (length url))))
      (cons (subseq url start end) (subseq url end)))))

(defun resolve-package-url (url)
  "The file name that package://NAME/PATH stands for, whether the file exists or not. nil if there
is no such package, or if the text is no such URL."
  (let* ((parts (split-package-url url)) (folder (and parts (find-ros-package (car parts)))))
    (and folder (concatenate string folder (cdr parts)))))
