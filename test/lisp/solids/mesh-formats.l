;;; Units, axes and colours in mesh files, and the formats that Assimp reads.

(load "lib/llib/base64.l")

(defun write-text (file &rest lines)
  (with-open-file (out file :direction :output)
    (dolist (line lines) (format out "~a~%" line)))
  file)

(defun corners (mesh)
  (let ((box (send mesh :newbox 0))) (list (send box :minpoint) (send box :maxpoint))))
(defun face-colors (mesh) (send-all (send mesh :faces) :color))

(defun write-collada (file asset node)
  "A red tetrahedron with legs of 1, 2 and 3."
  (write-text file "<?xml version=\"1.0\"?>"
    "<COLLADA xmlns=\"http://www.collada.org/2005/11/COLLADASchema\" version=\"1.4.1\">"
    (format nil "<asset>~a</asset>" asset)
    "<library_effects><effect id=\"e\"><profile_COMMON><technique sid=\"t\"><lambert><diffuse>"
    "<color>1 0 0 1</color></diffuse></lambert></technique></profile_COMMON></effect>"
    "</library_effects><library_materials><material id=\"m\"><instance_effect url=\"#e\"/>"
    "</material></library_materials><library_geometries><geometry id=\"g\"><mesh><source id=\"p\">"
    "<float_array id=\"a\" count=\"12\">0 0 0 1 0 0 0 2 0 0 0 3</float_array><technique_common>"
    "<accessor source=\"#a\" count=\"4\" stride=\"3\"><param name=\"X\" type=\"float\"/>"
    "<param name=\"Y\" type=\"float\"/><param name=\"Z\" type=\"float\"/></accessor>"
    "</technique_common></source><vertices id=\"v\"><input semantic=\"POSITION\" source=\"#p\"/>"
    "</vertices><triangles count=\"4\" material=\"s\">"
    "<input semantic=\"VERTEX\" source=\"#v\" offset=\"0\"/><p>0 2 1 0 1 3 0 3 2 1 2 3</p>"
    "</triangles></mesh></geometry></library_geometries><library_visual_scenes>"
    (format nil "<visual_scene id=\"w\"><node>~a<instance_geometry url=\"#g\"><bind_material>" node)
    "<technique_common><instance_material symbol=\"s\" target=\"#m\"/></technique_common>"
    "</bind_material></instance_geometry></node></visual_scene></library_visual_scenes>"
    "<scene><instance_visual_scene url=\"#w\"/></scene></COLLADA>"))

(test "COLLADA comes in metres with z up, placed by its nodes and in its colours"
  (let ((mesh (read-mesh (write-collada "a.dae" "<unit meter=\"0.5\"/><up_axis>Z_UP</up_axis>"
                                        "<translate>10 0 0</translate><scale>-1 1 1</scale>"))))
    (check-near (list (send mesh :volume) (send mesh :color) (corners mesh))
                '(0.125 #f(1 0 0) (#f(4.5 0 0) #f(5 1 1.5)))))
  (check-near (corners (read-mesh (write-collada "b.DAE" "<up_axis>Y_UP</up_axis>" "") :scale 10))
              '(#f(0 -30 0) #f(10 0 20))))

(test "PLY has the colours of its vertices"
  (let ((mesh (read-mesh (write-text "a.ply" "ply" "format ascii 1.0" "element vertex 4"
                                     "property float x" "property float y" "property float z"
                                     "property uchar red" "property uchar green"
                                     "property uchar blue" "element face 1"
                                     "property list uchar int vertex_indices" "end_header"
                                     "0 0 0 0 255 0" "2 0 0 0 255 0" "2 3 0 0 255 0" "0 3 0 0 255 0"
                                     "4 0 1 2 3"))))
    (check-near (list (send mesh :color) (corners mesh)) '(#f(0 1 0) (#f(0 0 0) #f(2 3 0))))))

(test "glTF is turned so that z is up"
  (let ((bytes (make-string 36)))
    (sys:poke 3.0 bytes 12 :float)
    (sys:poke 4.0 bytes 28 :float)
    (let ((mesh (read-mesh
                 (write-text "a.gltf" "{\"asset\": {\"version\": \"2.0\"}, \"scene\": 0,"
                   "\"scenes\": [{\"nodes\": [0]}], \"nodes\": [{\"mesh\": 0}], \"meshes\":"
                   "[{\"primitives\": [{\"attributes\": {\"POSITION\": 0}, \"material\": 0}]}],"
                   "\"materials\": [{\"pbrMetallicRoughness\": {\"baseColorFactor\": [0, 0, 1, 1]}}],"
                   "\"accessors\": [{\"bufferView\": 0, \"componentType\": 5126, \"count\": 3,"
                   "\"type\": \"VEC3\"}], \"bufferViews\": [{\"buffer\": 0, \"byteLength\": 36}],"
                   (format nil "\"buffers\": [{\"byteLength\": 36, \"uri\": \"~a,~a\"}]}"
                           "data:application/octet-stream;base64" (base64encode bytes))))))
      (check-near (list (send mesh :color) (corners mesh)) '(#f(0 0 1) (#f(0 0 0) #f(3 0 4)))))))

(test "a damaged file of those formats is an error that names it"
  (check-error (read-mesh (write-text "bad.dae" "<COLLADA>" "<asset>" "</COLLADA>")) io-error
               "bad.dae:3: ")
  (check-error (read-mesh (write-text "bad.gltf" "{")) io-error "bad.gltf: ")
  (check-error (read-mesh (write-text "bad.ply" "ply" "format ascii 1.0" "element vertex 1"
                                      "property float x" "element face 1"
                                      "property list uchar int vertex_indices" "end_header" "0"
                                      "3 0 7 900000"))
               io-error "bad.ply: "))

(test "a PLY file that is cut short is an error"
  (dolist (case `(("ascii" "0 0 0 3 0 0 0" "cut.ply:8: ")
                  ("binary_big_endian" ,(concatenate string '(0 0 0 0 0 0 3 0 0 0)) "cut.ply: ")))
    (check-error (read-mesh (write-text "cut.ply" "ply" (format nil "format ~a 1.0" (first case))
                                        "element vertex 3" "property short x" "element face 2"
                                        "property list uchar uchar vertex_indices" "end_header"
                                        (second case)))
                 io-error (format nil "~athe file ends at record 2 of the 2" (third case)))))

(test "STL and OBJ keep the colours of faces, even of neighbours in one plane"
  (let ((halves (list (make-cube 2 2 2 :color "#ff0000")
                      (make-cube 2 2 2 :color "#0000ff" :pos #f(2 0 0)))))
    (dolist (file '("halves.stl" "two halves.obj"))
      (let ((mesh (read-mesh (write-mesh halves file))))
        (check-near (list (send mesh :volume) (send mesh :area)) '(16 40))
        (check (list (count #f(1 0 0) (face-colors mesh) :test #'equal)
                     (count #f(0 0 1) (face-colors mesh) :test #'equal))
               '(5 5))))))

(test "Materialise's STL has a colour in its title, and blue in its highest bits"
  (let ((bytes (lisp::read-binary-file (write-mesh (make-cube 1 1 1) "magic.stl"))))
    (replace bytes (concatenate string "COLOR=" '(0 255 0 255)))
    (dotimes (i 2) (sys:poke #x7c00 bytes (+ 132 (* 50 i)) :short))
    (let ((colors (face-colors (read-mesh (write-text "magic.stl" bytes)))))
      (check (list (count #f(0 0 1) colors :test #'equal) (count #f(0 1 0) colors :test #'equal))
             '(1 5)))))

(test "an OBJ has the colours of its vertices, and none if its materials are missing"
  (check (send (read-mesh (write-text "v.obj" "v 0 0 0 1 0 0" "v 1 0 0 1 0 0" "v 0 1 0 1 0 0" "f 1 2 3"))
               :color)
         #f(1 0 0))
  (check (send (read-mesh (write-text "m.obj" "mtllib gone.mtl" "usemtl red" "v 0 0 0" "v 1 0 0"
                                      "v 0 1 0" "f 1 2 3"))
               :color)
         nil))

(test "a scale stretches, and a negative one mirrors without turning the body inside out"
  (let ((mesh (read-mesh (write-mesh (make-cube 2 2 2 :pos #f(1 1 1)) "c.stl") :scale '(-1 2 3))))
    (check-near (list (send mesh :volume) (corners mesh)) '(48 (#f(-2 0 0) #f(0 4 6)))))
  (check-error (read-mesh "c.stl" :scale 0) value-error ":scale"))
