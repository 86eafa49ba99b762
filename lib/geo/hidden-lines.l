;;; Drawing with hidden lines removed.

(in-package "GEOMETRY")

;;; An edge as a camera sees it. Each of the segments is (FROM TO VISIBLE), with FROM and TO as
;;; fractions of the way along the edge in space.
(defclass edge-image :super object
  :slots (edge3 homo-pvert homo-nvert pvert2 nvert2 segments contourp color))

(defmethod edge-image
  (:edge3 () edge3)
  (:vertices () (list pvert2 nvert2))
  (:color () color)
  (:contourp () contourp)
  (:projected-homo-point (fraction) (midpoint fraction homo-pvert homo-nvert))
  (:projected-point (fraction) (homo2normal (send self :projected-homo-point fraction)))
  (:collect-segments (visible)
    (let ((found nil))
      (dolist (segment segments found)
        (when (eq (third segment) visible)
          (push (list (send self :projected-homo-point (first segment))
                      (send self :projected-homo-point (second segment)))
                found)))))
  (:visible-segments () "A list of pairs of homogeneous points." (send self :collect-segments t))
  (:invisible-segments () (send self :collect-segments nil))
  (:mark-visible-segments (spans)
    "Takes the visible spans, in order, as lists of two fractions."
    (let ((reached 0.0))
      (setq segments nil)
      (dolist (span (append spans '((1.0 1.0))))
        (when (< reached (car span))
          (push (list reached (car span) nil) segments))
        (when (< (car span) (setq reached (cadr span)))
          (push (list (car span) reached t) segments)))
      (setq segments (nreverse segments))))
  (:init (edge eye on-contour edge-color)
    (setq edge3 edge
          homo-pvert (send eye :view (line-pvert edge))
          homo-nvert (send eye :view (line-nvert edge))
          pvert2 (homo2normal homo-pvert)
          nvert2 (homo2normal homo-nvert)
          contourp on-contour
          color edge-color)
    self))

(defun front-faces (part eye)
  "The faces of PART that may be seen: a body hides those that look away."
  (if (derivedp part body)
      (remove-if-not #'(lambda (face) (faces-eye-p face eye)) (part-faces part))
      (part-faces part)))

(defun smooth-edge-p (edge)
  (and *ignore-approximated-edges* (answers-p edge :approximated-p) (send edge :approximated-p)))

(defun hid2 (things eye &optional port)
  "Finds what the camera EYE sees of the edges of bodies and faces. Gives a list of edge-images,
which also becomes *hid*."
  (let ((covers nil)
        (images nil))
    (send eye :worldcoords)
    (dolist (part (scene-parts 'hid things))
      (let ((faces (front-faces part eye)))
        (setq covers (append faces covers))
        (dolist (use (edge-uses faces))
          (let ((on-contour (eq (cadr use) 1)))
            (when (or on-contour (not (smooth-edge-p (car use))))
              (push (instance edge-image :init (car use) eye on-contour (own-color (part-owner part)))
                    images))))))
    (setq images (nreverse images))
    (mapc #'(lambda (image spans) (send image :mark-visible-segments spans))
          images
          (visible-spans covers
                         (mapcar #'(lambda (edge) (list (line-pvert edge) (line-nvert edge)))
                                 (send-all images :edge3))
                         (m* (send eye :projection) (send (viewing-viewcoords eye) :4x4))))
    (setq *hid* images)))

(defun draw-hid (images &optional (canvas *viewer*) (dash-hidden *draw-invisible-edges*))
  "Draws the edge-images that hid2 gave."
  (dolist (image images)
    (send canvas :draw-edge-image image dash-hidden))
  (send canvas :flush)
  t)

(defun draw-without-hidden-lines (who things dash-hidden)
  (let* ((arguments (viewer-and-things who things))
         (canvas (pop arguments)))
    (draw-hid (hid2 arguments (viewer-eye canvas)) canvas dash-hidden)))

(defun hid (&rest things)
  "Draws the visible edges of bodies and faces, in *viewer* unless a viewer comes first."
  (draw-without-hidden-lines 'hid things nil))

(defun hidd (&rest things)
  "Like hid, and draws dashed what other faces hide."
  (draw-without-hidden-lines 'hidd things t)
  nil)
