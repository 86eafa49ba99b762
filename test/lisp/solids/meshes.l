;;; Mesh files as programs see them. test/unit/geo/solid_mesh.c has the many forms of the files.

(defun write-text (file &rest lines)
  (with-open-file (out file :direction :output)
    (dolist (line lines) (format out "~a~%" line)))
  file)

(defun drilled ()
  (body- (make-cube 100 100 20) (send (make-cylinder 10 60) :locate #f(7 9 -30))))

(test "a body reads back with its faces merged, where it was in the world"
  (let ((part (send (drilled) :locate #f(0 0 50))))
    (dolist (how '(("a.stl") ("B.STL" :format :text-stl) ("c.Obj") ("d.mesh" :format :obj)))
      (let ((copy (read-mesh (apply #'write-mesh part how))))
        (check (list (bodyp copy) (length (send copy :faces)) (send copy :euler)) '(t 18 1))
        (check-near (send copy :volume) 194000.0 0.01)
        (check-near (send copy :centroid) (send part :world-centroid) 1e-4)
        (check-near (send (body- copy (make-cube 200 200 100)) :volume) 97000.0 0.01)))))

(test "several bodies go into one file, with their names as text"
  (write-mesh (list (make-cube 1 2 3 :name (format nil "a~%f 1 2 9"))
                    (send (make-cube 2 2 2) :locate #f(9 0 0)))
              (pathname "two.obj"))
  (check-near (send (read-mesh (pathname "two.obj")) :volume) 14.0))

(test "an open mesh is a faceset"
  (let ((sheet (read-mesh (write-text "open.obj" "v 0 0 0" "v 4 0 0" "v 4 3 0" "v 0 3 1"
                                      "f 1 2 3" "f -4 -2 -1"))))
    (check (class sheet) faceset)
    (check (mapcar #'(lambda (part) (length (send sheet part))) '(:faces :edges :vertices)) '(2 5 4))
    (check (length (send (read-mesh (write-mesh sheet "open.stl")) :faces)) 2)))

(test "nothing is written and read as nothing"
  (dolist (file '("none.stl" "none.obj"))
    (check (send (read-mesh (write-mesh (body- (make-cube 1 1 1) (make-cube 2 2 2)) file)) :faces)
           nil)))

(test "errors name the file, the place and the cause"
  (check-error (read-mesh (write-text "bad.obj" "v 0 0 0" "" "f 1 2 9")) io-error
               "bad.obj:3: the face names vertex 9, but the file has only 1")
  (check-error (read-mesh "absent.stl") io-error "absent.stl: cannot open the file")
  (check-error (write-mesh (make-cube 1 1 1) "no/folder.stl") io-error "no/folder.stl: cannot create")
  (check-error (write-mesh (make-cube 1 1 1) "cube.ply") value-error "ends in .stl or .obj")
  (check-error (write-mesh (list 5) "five.stl") type-error "or :faces, got 5")
  (check-error (read-mesh 5) type-error "name of a file"))

(test "a failed write leaves the old file"
  (write-mesh (make-cube 1 2 3) "kept.stl")
  (check-error (write-mesh (make-cube 1e40 1 1) "kept.stl") io-error "too large")
  (check-near (send (read-mesh "kept.stl") :volume) 6.0))

(test "colours go into an OBJ's materials and a binary STL's spare bits"
  (let ((cube (make-cube 1 2 3)))
    (setf (get cube :color) "#ff8000"
          (get (car (send cube :faces)) :color) "#0000ff")
    (check-near (send (read-mesh (write-mesh cube "two colours.obj")) :volume) 6)
    (check (text-holds (lisp::read-binary-file "two colours.obj")
                       (format nil "mtllib two_colours.mtl~%"))
           t)
    (check (lisp::read-binary-file "two_colours.mtl")
           (format nil "newmtl color_0000ff~%Kd ~a~%newmtl color_ff8000~%Kd ~a~%"
                   "0.0000 0.0000 1.0000" "1.0000 0.5020 0.0000"))
    (let ((bytes (lisp::read-binary-file (write-mesh cube "colours.stl")))
          attributes)
      (dotimes (i 12)
        (push (logand (sys:peek bytes (+ 84 48 (* 50 i)) :short) #xffff) attributes))
      (check (list (count #x801f attributes) (count #xfe00 attributes)) '(2 10)))))
