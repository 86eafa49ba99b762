;;; URDF as files have it: where its meshes are, its materials, and its faults.

(defun write-text (file &rest lines)
  (with-open-file (out file :direction :output)
    (dolist (line lines) (format out "~a~%" line)))
  file)

(defun mesh-robot (url &optional (more ""))
  (format nil "<robot><link name='a'><visual><geometry><mesh filename='~a' ~a/></geometry>~a"
          url more "</visual></link></robot>"))

(defun warnings-of (source)
  (with-output-to-string (*error-output*) (load-urdf source)))

(dolist (folder '("kit" "kit/urdf" "kit/my meshes")) (unix:mkdir folder))
(write-mesh (make-cube 1 2 3 :pos #f(1 0 0)) "kit/my meshes/part.stl")

(test "a mesh is found by package, by URL and beside the file"
  (dolist (url (list "package://kit/my meshes/part.stl" "package://renamed/my%20meshes/part.stl"
                     "../my meshes/part.stl" "..\\my meshes\\part.stl"
                     (format nil "file://~a/kit/my meshes/part.stl" (unix:getwd))))
    (let ((robot (load-urdf (write-text "kit/urdf/r.urdf" (mesh-robot url)))))
      (check-near (send-all (send robot :bodies) :volume) '(6e9) 1)))
  (check (length (send (load-urdf (mesh-robot "package://p/part.stl") :packages '(("p" . "kit/my meshes")))
                       :bodies))
         1))

(test "a mesh is scaled and mirrored, and stays flat through pictures and moves"
  (let* ((robot (load-urdf (mesh-robot "kit/my meshes/part.stl" "scale='-0.001 0.002 0.001'")))
         (part (car (send robot :bodies))))
    (send robot :locate #f(0 0 50))
    (write-picture robot "robot.svg")
    (check-near (list (send part :volume) (send part :centroid)) '(12 #f(-1 0 50)))
    (check (null (geo::flat-shape-of part)) nil)
    (check-near (reduce #'vmin (send part :vertices)) #f(-1.5 -2 48.5))))

(test "a mesh that is missing or damaged is a warning"
  (check (warnings-of (mesh-robot "gone.stl"))
         (format nil "robot_description:1: warning: cannot find the mesh gone.stl~%"))
  (check (text-holds (warnings-of (mesh-robot (write-text "bad.obj" "f 1 2 3"))) "bad.obj:1: the face") t))

(test "a material is defined at the top or in any link"
  (let ((robot (load-urdf "<robot><material name='top'><color rgba='1 0 0 0.5'/></material><link name='a'>
<visual><geometry><box size='1 1 1'/></geometry><material name='top'/></visual>
<visual><geometry><sphere radius='1'/></geometry><material name='own'/></visual>
<visual><geometry><cylinder radius='1' length='2'/></geometry>
<material name='own'><color rgba='0 1 0 1'/></material></visual></link></robot>")))
    (check (send-all (send robot :bodies) :get :face-color) '(#f(1 0 0 0.5) #f(0 1 0 1) #f(0 1 0 1)))
    (check-near (send-all (send robot :bodies) :centroid) '(#f(0 0 0) #f(0 0 0) #f(0 0 0)))
    (check (length (send (third (send robot :bodies)) :get-face :cylinder :side)) 32)))

(defun joint-line (name parent child &optional (type "fixed") (more ""))
  (format nil "<joint name='~a' type='~a'><parent link='~a'/><child link='~a'/>~a</joint>"
          name type parent child more))

(test "a wrong file gets its line and the cause"
  (dolist (fault `(("3: there is a link named \"a\" already, at bad.urdf:2" "<link name='a'/>")
                   ("2: no joint leads to the link \"b\"")
                   ("3: there is no link named \"c\"" ,(joint-line "j" "a" "c"))
                   ("4: the link \"b\" has a parent already" ,(joint-line "j" "a" "b") ,(joint-line "k" "a" "b"))
                   ("3: the joints above the link \"b\" form a loop" ,(joint-line "j" "b" "b"))
                   ("3: <joint> has no <limit>" ,(joint-line "j" "a" "b" "revolute"))
                   ("3: a joint is revolute" ,(joint-line "j" "a" "b" "hinge"))
                   ("3: the axis of a joint" ,(joint-line "j" "a" "b" "continuous" "<axis xyz='0 0 0'/>"))
                   ("3: joints mimic each other" ,(joint-line "j" "a" "b" "continuous" "<mimic joint='j'/>"))
                   ("3: <origin> wants 3 numbers as xyz, got \"0,5 0 0\""
                    ,(joint-line "j" "a" "b" "fixed" "<origin xyz='0,5 0 0'/>"))
                   ("3: <origin> wants 3 numbers as rpy, got \"#.(exit) 0 0\""
                    ,(joint-line "j" "a" "b" "fixed" "<origin rpy='#.(exit) 0 0'/>"))
                   ("4: mismatched tag" "<link name='c'>")))
    (apply #'write-text "bad.urdf" "<robot>" "<link name='a'/><link name='b'/>"
           (append (cdr fault) '("</robot>")))
    (check-error (load-urdf "bad.urdf") io-error (format nil "bad.urdf:~a" (car fault))))
  (check-error (load-urdf "<sdf/>") io-error "holds a <robot>, not <sdf>")
  (check-error (load-urdf "absent.urdf") io-error "cannot find the file"))

(test "a comment may hold anything, but a name must be in the file's encoding"
  (let ((latin (concatenate string '(#xe9))))
    (check (send (load-urdf (format nil "<robot name='r'><!---- ~a ----><link name='a'/></robot>" latin))
                 :name)
           "r")
    (check-error (load-urdf (format nil "<robot><!-- ~% -->~%<link name='~a'/></robot>" latin)) io-error
                 "robot_description:3: a character is out of place, or is not UTF-8")))
