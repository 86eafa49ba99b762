;;; A legend tells the page what the things of a scene are called, and which joints they have.
;;;
;;; Its text is lines of fields that are parted by tabs. The first line is the title and the second
;;; the edition, which changes with the rest. Then come, each kind numbered from 0:
;;;
;;;   node PARENT NAME                 an object or a link; PARENT is -1 at the top
;;;   slider NODE MIN MAX UNIT NAME    a joint, or one of its degrees of freedom
;;;
;;; With each frame go the pose of each node and the value of each slider.

(in-package "GEOMETRY")

(defvar *legend-editions* 0)

;;; NUMBERS gives the node of each object that has been asked for. A slider is (joint . index).
(defclass scene-legend :slots (things objects numbers nodes node-count sliders lines edition title text))

(defun legend-field (name)
  (substitute-if #\space #'(lambda (code) (< code #\space))
                 (if (keywordp name) (string-downcase name) (princ-to-string name))))

(defun shown-name (thing)
  (legend-field (or (and (derivedp thing propertied-object) (send thing :name))
                    (send (class thing) :name))))

(defun legend-line (out &rest fields)
  (princ (car fields) out)
  (dolist (field (cdr fields))
    (format out "~c~a" #\tab field))
  (terpri out))

(defun nearest-above (thing test)
  "The first value of TEST that is not nil, from THING up through its parents."
  (do ((at thing (and (derivedp at cascaded-coords) (cascaded-coords-parent at)))) ((null at))
    (let ((found (funcall test at)))
      (when found (return found)))))

(defun inner-things (thing)
  "A scene's objects, or a robot's links with those that only its bodies lead to."
  (cond ((answers-p thing :links)
         (append (send thing :links)
                 (and (answers-p thing :bodies)
                      (mapcar #'(lambda (part)
                                  (nearest-above part #'(lambda (at) (and (answers-p at :child-links) at))))
                              (send thing :bodies)))))
        ((answers-p thing :objects) (send thing :objects))))

(defun component (value index)
  (if (and index (vectorp value)) (elt value index) value))

(defmethod scene-legend
  (:init (drawn named &optional older)
    "Lists the objects NAMED. DRAWN is only kept, to tell when a new legend is due. The edition is
OLDER's if nothing differs."
    (setq things drawn objects named numbers (make-hash-table) node-count 0
          lines (with-output-to-string (out) (send self :enter objects -1 out))
          nodes (nreverse nodes)
          sliders (nreverse sliders)
          edition (if (and older (string= lines (scene-legend-lines older)))
                      (scene-legend-edition older)
                    (incf *legend-editions*)))
    self)
  (:enter (thing above out)
    (cond ((listp thing) (dolist (each thing) (send self :enter each above out)))
          ((not (or (numberp thing) (gethash thing numbers)))
           (let ((number (setf (gethash thing numbers) (1- (incf node-count)))))
             (push thing nodes)
             (legend-line out "node" above (shown-name thing))
             (when (answers-p thing :joint-list)
               (dolist (joint (flatten (send thing :joint-list)))
                 (send self :enter-joint joint number out)))
             (send self :enter (inner-things thing) number out)))))
  (:enter-joint (joint owner out)
    (let ((value (send joint :joint-angle)))
      (dotimes (count (if (numberp value) 1 (length value)))
        (let ((index (and (not (numberp value)) count)))
          (push (cons joint index) sliders)
          (legend-line out "slider" owner
                       (component (send joint :min-angle) index)
                       (component (send joint :max-angle) index)
                       (cond (index "") ((< (send joint :angle-to-speed 1.0) 0.01) "mm") (t "°"))
                       (format nil "~a~@[ ~d~]" (shown-name joint) index))))))
  (:node-of (thing)
    "The number of the nearest node at or above a thing, or nil."
    (or (gethash thing numbers)
        (setf (gethash thing numbers) (nearest-above thing #'(lambda (at) (gethash at numbers))))))
  (:for-page (new-title)
    "The list of the text, the nodes and the sliders' values."
    (unless (and text (eq new-title title))
      (setq title new-title
            text (format nil "~a~%~d~%~a" (legend-field title) edition lines)))
    (list text nodes
          (mapcar #'(lambda (slider) (component (send (car slider) :joint-angle) (cdr slider))) sliders)))
  (:move (of-edition number value)
    "Sets a slider's joint, and gives whether there is such a slider."
    (let ((slider (and (eql of-edition edition) (>= number 0) (nth number sliders))))
      (when slider
        (send (car slider) :joint-angle
              (if (cdr slider)
                  (let ((all (copy-seq (send (car slider) :joint-angle))))
                    (setf (elt all (cdr slider)) value)
                    all)
                value))
        t))))
