;;; Listings of classes and their methods.

(defun methods (&optional (part ""))
  "A list of (selector class-name) for each method whose selector contains a string."
  (mapcan #'(lambda (class)
              (mapcan #'(lambda (method)
                          (when (substringp part (car method))
                            (list (list (car method) (send class :name)))))
                      (send class :methods)))
          (sys:list-all-classes)))

(defun method-list (&optional (stream t) verbose &rest classes)
  "Prints the methods of some classes, or of all; if verbose, with their help texts."
  (dolist (class (or classes (sys:list-all-classes)))
    (format stream "~s~%" (send class :name))
    (dolist (method (send class :methods))
      (format stream "  ~s ~s~%" (first method) (second method))
      (when (and verbose (stringp (third method)) (cdddr method))
        (format stream "    ~a~%" (third method))))))

(defun classdefs (&optional (class object) (stream t))
  "Prints a defclass form for a class and for each class below it."
  (let ((super (send class :super)))
    (format stream "~s~%"
            `(defclass ,(send class :name)
               :super ,(and super (send super :name))
               :slots ,(nthcdr (if super (length (super . vars)) 0) (coerce (class . vars) cons)))))
  (dolist (other (sys:list-all-classes))
    (when (eq (send other :super) class)
      (classdefs other stream))))
