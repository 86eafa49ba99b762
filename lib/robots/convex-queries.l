;;; irteus's two queries of convex models, with the same answers; see beside-irteus.l. These need no
;;; quaternions, and a check does not measure how deep the models overlap.

(in-package "GEOMETRY")

(defmacro convex-model-of (thing fat)
  `(or (get ,thing :btmodel) (send ,thing :make-btmodel :fat ,fat)))

(defun bt-collision-distance (model1 model2 &key (fat 0) fat2 qsize)
  "The list of the distance between two bodies or links as convex shapes, negative if they overlap,
and the nearest or deepest point of each."
  (let ((pose1 (send model1 :worldcoords)) (pose2 (send model2 :worldcoords)))
    (convex-models-distance (convex-model-of model1 fat) (convex-model-of model2 (or fat2 fat))
                            pose1 pose2)))

(defun bt-collision-check (model1 model2 &key (fat 0) fat2)
  "1 if two bodies or links meet as convex shapes, and else 0."
  (let ((pose1 (send model1 :worldcoords)) (pose2 (send model2 :worldcoords)))
    (if (convex-models-meet-p (convex-model-of model1 fat) (convex-model-of model2 (or fat2 fat))
                              pose1 pose2)
        1
        0)))
