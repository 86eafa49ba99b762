;;; Segments, and the edges of faces.

(in-package "GEOMETRY")

(export '(line pvert nvert line-plist line-pvert line-nvert make-line
          edge pface nface angle flags edge-plist edge-pvert edge-nvert edge-pface edge-nface
          edge-angle edgep *edge-class*))

(defclass line :super propertied-object :slots (pvert nvert))

(defun make-line (from to)
  "The segment between two points."
  (instance line :init :pvertex from :nvertex to))

(defun parallel-lines-p (a b &optional (tolerance *parallel-threshold*))
  "Lines are parallel if the angle between them and the area that they span are both small."
  (let* ((one (in-space (v- (line-nvert a) (line-pvert a))))
         (other (in-space (v- (line-nvert b) (line-pvert b))))
         (square (norm2 (v* one other))))
    (and (< square tolerance)
         (<= square (* (n^2 tolerance) (norm2 one) (norm2 other))))))

(defun overlap-on (base other)
  "The least and greatest parameter of BASE that a colinear line covers, or nil."
  (let* ((from (send base :foot (line-pvert other)))
         (to (send base :foot (line-nvert other)))
         (low (max 0.0 (min from to)))
         (high (min 1.0 (max from to))))
    (when (<= low (+ high 1.0e-12))
      (list (min low high) high))))

(defmethod line
  (:pvertex (&optional face) pvert)
  (:nvertex (&optional face) nvert)
  (:vertices () (list pvert nvert))
  (:eq (other)
    "Whether OTHER runs between the same vertices, the same way."
    (and (eq pvert (line-pvert other)) (eq nvert (line-nvert other))))
  (:eql (other)
    "Whether OTHER joins the same vertices."
    (or (send self :eq other) (and (eq pvert (line-nvert other)) (eq nvert (line-pvert other)))))
  (:equall (other)
    "Whether OTHER joins equal points."
    (or (equal (list pvert nvert) (send other :vertices))
        (equal (list nvert pvert) (send other :vertices))))
  (:end-point (vertex)
    "The end that is not VERTEX, or nil if that is no end."
    (cond ((eq vertex pvert) nvert)
          ((eq vertex nvert) pvert)))
  (:point (parameter) "pvert at 0, nvert at 1." (midpoint parameter pvert nvert))
  (:parameter (point) (parameter-along pvert nvert point))
  (:foot (point) "The parameter that is nearest to POINT." (parameter-along pvert nvert point))
  (:length () (distance pvert nvert))
  (:direction () (direction-vector pvert nvert))
  (:box (&optional tolerance) (instance bounding-box :init2 pvert nvert tolerance))
  (:boxtest (box &optional tolerance) (send box :intersection-p (send self :box tolerance)))
  (:project (plane) (list (send plane :foot pvert) (send plane :foot nvert)))

  (:distance-point (point)
    (distance point (midpoint (max 0.0 (min 1.0 (parameter-along pvert nvert point))) pvert nvert)))
  (:distance-line (other)
    (car (segments-gap (in-space pvert) (in-space nvert)
                       (in-space (line-pvert other)) (in-space (line-nvert other)))))
  (:distance (target)
    "The distance from this segment to a point or to another segment."
    (if (derivedp target line)
        (send self :distance-line target)
        (send self :distance-point target)))
  (:common-perpendicular (other)
    "The nearest points of the two lines, or :parallel."
    (if (parallel-lines-p self other)
        :parallel
        (mapcar #'(lambda (which parameter) (send which :point parameter))
                (list self other)
                (send self :intersection other))))

  (:colinear-point (point &optional (tolerance *coplanar-threshold*))
    "The parameter of POINT, or nil if it is off the line."
    (colinear-p pvert point nvert tolerance))
  (:on-line-point (point &optional (tolerance *coplanar-threshold*))
    "Whether going by way of POINT makes the segment longer by less than TOLERANCE."
    (eps= (+ (distance pvert point) (distance point nvert)) (distance pvert nvert) tolerance))
  (:colinear-line (other &optional (tolerance *coplanar-threshold*))
    (and (colinear-p pvert (line-pvert other) nvert tolerance)
         (colinear-p pvert (line-nvert other) nvert tolerance)
         t))
  (:colinear-line-intersection (other)
    "The line that two colinear segments share, or nil."
    (let ((range (overlap-on self other)))
      (when range
        (make-line (send self :point (car range)) (send self :point (cadr range))))))
  (:coplanar (other &optional (tolerance *coplanar-threshold*))
    (coplanar-p pvert nvert (line-pvert other) (line-nvert other) tolerance))
  (:intersection (other)
    "The parameter on each line where they cross, or nil if they are parallel."
    (line-intersection3 pvert nvert (line-pvert other) (line-nvert other) 0.0))
  (:intersect-line (other &optional (tolerance *parallel-threshold*))
    "For segments in one plane: (:intersect P Q), nil, (:colinear RANGE RANGE), :outside for
colinear ones that do not overlap, or :parallel."
    (cond ((not (parallel-lines-p self other tolerance))
           (let ((parameters (send self :intersection other)))
             (when (and parameters
                        (eps-in-range 0.0 (car parameters) 1.0)
                        (eps-in-range 0.0 (cadr parameters) 1.0))
               (cons :intersect parameters))))
          ((not (send self :colinear-line other)) :parallel)
          ((overlap-on self other) (list :colinear (overlap-on self other) (overlap-on other self)))
          (t :outside)))

  (:prin1 (&optional (stream t) &rest more)
    (format stream "#<~a #X~x" (metaclass-name (class self)) (sys:address self))
    (dolist (end (list pvert nvert))
      (if (float-vector-p end)
          (format stream " #f(~a)"
                  (reduce #'(lambda (text next) (format nil "~a ~a" text next))
                          (map cons #'(lambda (number) (format nil "~0,2f" number)) end)))
          (format stream " ~s" end)))
    (format stream ">"))
  (:init (&key pvertex nvertex &allow-other-keys)
    (setq pvert pvertex
          nvert nvertex)
    self))

;;; Seen from outside, pface lies to the left of the way from pvert to nvert. The methods that take
;;; a face answer for the edge as that face walks it.

(defclass edge :super line :slots (pface nface angle flags))

(defparameter *edge-class* edge)

(defun edgep (object) "Whether an object is an edge." (derivedp object edge))

(defun runs-with-p (side face)
  "Whether FACE, or the face of a hole, walks an edge from pvert to nvert."
  (cond ((eq face (edge-pface side)) t)
        ((eq face (edge-nface side)) nil)
        ((and (derivedp face hole) (send face :face)) (runs-with-p side (send face :face)))
        (t (error value-error "~s is no face of ~s" face side))))

(defun runs-from-p (side from to)
  (cond ((and (eq from (line-pvert side)) (eq to (line-nvert side))) t)
        ((and (eq to (line-pvert side)) (eq from (line-nvert side))) nil)
        (t (error value-error "~s and ~s are not the vertices of ~s" from to side))))

(defmethod edge
  (:faces () (list pface nface))
  (:body () (send (or pface nface) :body))
  (:pvertex (face) (if (runs-with-p self face) pvert nvert))
  (:nvertex (face) (if (runs-with-p self face) nvert pvert))
  (:pface (from to)
    "The face on the left of the way between the ends."
    (if (runs-from-p self from to) pface nface))
  (:nface (from to) (if (runs-from-p self from to) nface pface))
  (:another-face (face)
    (cond ((eq face pface) nface)
          ((eq face nface) pface)))
  (:anothervertex (vertex) (if (eq vertex pvert) nvert pvert))
  (:connected-vertex (other)
    "The vertex that this edge shares with another."
    (cond ((send other :end-point pvert) pvert)
          ((send other :end-point nvert) nvert)
          (t (error value-error "~s and ~s share no vertex" self other))))
  (:direction (&optional (face pface))
    (if (runs-with-p self face) (direction-vector pvert nvert) (direction-vector nvert pvert)))
  (:binormal (face)
    "The unit vector in the plane of FACE that leaves it across this edge."
    (normalize-vector (v* (send self :direction face) (send face :normal))))

  (:next-edge (face) (send face :next-edge self))
  (:next-vertex (face) (send (send face :next-edge self) :nvertex face))
  (:next-edge-angle (face)
    (vector-angle (send self :direction face) (send (send face :next-edge self) :direction face)
                  (send face :normal)))
  (:previous-edge-angle (face)
    (vector-angle (send self :direction face) (send (send face :previous-edge self) :direction face)
                  (send face :normal)))
  (:pwing () (send pface :previous-edge self))
  (:pcwing () (send pface :next-edge self))
  (:nwing () (send nface :previous-edge self))
  (:ncwing () (send nface :next-edge self))

  (:angle () "The turn between the faces' normals: negative where the body is concave." angle)
  (:set-angle () (set-edge-angle self))
  (:flags () flags)
  (:approximated-p () "Whether this edge only divides a curved surface." (logtest flags 1))
  (:set-approximated-flag (&optional (threshold 0.7))
    (setq flags (if (< (abs (or angle (send self :set-angle))) threshold)
                    (logior flags 1)
                    (logand flags -2))))
  (:contourp (viewpoint)
    "Whether exactly one of the faces looks at VIEWPOINT."
    (not (eq (faces-viewpoint-p pface viewpoint) (faces-viewpoint-p nface viewpoint))))
  (:color (&optional color) (inherited-property self :color color pface nil))

  (:invert ()
    (psetq pface nface nface pface)
    self)
  (:set-face (from to face)
    (if (runs-from-p self from to) (setq pface face) (setq nface face)))
  (:replace-face (old new)
    (if (runs-with-p self old) (setq pface new) (setq nface new)))

  (:contact (other)
    "The point where this edge crosses a line, or nil."
    (let ((crossing (and (send self :coplanar other) (send self :intersect-line other))))
      (when (and (consp crossing) (eq (car crossing) :intersect))
        (send self :point (cadr crossing)))))
  (:neighborpoints (point)
    "Four points around a point of this edge: one each way along it, and one into each face."
    (let ((far (find-if-not #'(lambda (end) (eps-v= end point)) (list pvert nvert))))
      (append (if (or (eps-v= point pvert) (eps-v= point nvert))
                  (list far (midpoint 2.0 far point))
                  (list pvert nvert))
              (mapcar #'(lambda (face)
                          (v- point (scale (send self :length) (send self :binormal face))))
                      (list pface nface)))))
  (:center-coordinates ()
    "Coordinates at the middle, with z along the edge and x into pface."
    (let ((x (v- (send pface :normal)))
          (z (send self :direction)))
      (make-coords :pos (send self :point 0.5) :rot (transpose (matrix x (v* z x) z)))))

  (:init (&key pvertex nvertex ((:pface left)) ((:nface right)) ((:angle turn)) approximated
               ((:flags bits) (if approximated 1 0)) &allow-other-keys)
    (setq pvert pvertex
          nvert nvertex
          pface left
          nface right
          angle turn
          flags bits)
    self))

(defun faces-viewpoint-p (face viewpoint)
  (and face (> (send face :plane-distance viewpoint) 0.0)))

(defun inherited-property (part name new-value owner default)
  "Sets a property of PART, or gives it. A part that has none takes its owner's."
  (cond (new-value (putprop part new-value name))
        ((get part name))
        (owner (send owner name))
        (t default)))
