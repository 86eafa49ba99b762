;;; What EusLisp's contributed contact analysis expects to find: the classes that it gives methods,
;;; and the message that starts it.

(in-package "GEOMETRY")

(defclass constrained-point :slots (position hisposition hisface myneighborhood condition))
(defclass constraint-relation :slots (constraining-body constrained-body constraints))

(defun constraint-between (solid other)
  (unless (fboundp 'contact-to-constraint)
    (error ":constraint needs EusLisp's contrib/contact/model2constRobust.l to be loaded"))
  (flet ((contacts (a b) (append (send a :contact-vertices b) (send a :contact-edges b))))
    (when (send solid :common-box other)
      (instance constraint-relation :init
                :constrained-body solid :constraining-body other
                :constraints (funcall 'contact-to-constraint
                                      (contacts solid other) (contacts other solid))))))
