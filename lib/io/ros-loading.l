;;; Loading the ROS client, and the files that package:// names.

(defparameter *roseus-modules* '(:roseus :eustf :actionlib :actionlib-commstate :roseus-utils)
  "The files of roseus that the client stands in for.")

(defun load-roseus ()
  "Only the conversions of clouds, cameras and spheres need irteus, so a node can do without."
  (handler-case (progn (load-embedded "lib/irteus/load.l") (check-irteus-is-installed))
    (io-error (failure) (warn "~a~%" (send failure :message)))
    (:no-error (ignored) (require :irteus)))
  (load-module "ros")
  (funcall (intern "START-CLIENT" "ROS")))

(defun roseus-part-p (package path)
  (and (string= package "roseus")
       (equal (pathname-directory path) '(:root "euslisp"))
       (member (module-key (pathname-name path)) *roseus-modules*)))

(defun euslisp-file (package path)
  "ROS keeps EusLisp's folder at jskeus/eus in the package euslisp, and irteus's beside it."
  (and (member package '("euslisp" "jskeus") :test #'string=)
       (dolist (prefix '("/jskeus/eus/" "/jskeus/"))
         (if (starts-with-p prefix path)
             (return (concatenate string *eusdir* (subseq path (length prefix))))))))

(defun package-file-to-load (url)
  "The file name for load. nil, after loading the client, for one of the files that it stands in for."
  (destructuring-bind (package . path) (split-package-url url)
    (cond ((roseus-part-p package path) (unless (assoc :roseus *modules*) (load-roseus)) nil)
          ((resolve-package-url url))
          ((euslisp-file package path))
          (t (error io-error "load cannot find the ROS package ~a of ~s in ROS_PACKAGE_PATH or /usr/share"
                    package url)))))
