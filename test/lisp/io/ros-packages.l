;;; Finding ROS packages, and package://.

(defun write-file (path text)
  (unix:system (format nil "mkdir -p ~a" (directory-namestring path)))
  (with-open-file (out path :direction :output) (princ text out)))

(defun write-package (folder name)
  (write-file (format nil "~a/package.xml" folder) (format nil "<package><name> ~a </name></package>" name)))

(defun here (path) (format nil "~a/~a" (pwd) path))

(write-package "first/deep/folder" "arm")
(write-package "first/deep/folder/inner" "inner")
(write-package "second/arm" "arm")
(write-package "second/ignored/leg" "leg")
(write-file "second/ignored/CATKIN_IGNORE" "")
(write-file "second/bare/msg/A.msg" "")
(write-file "second/old/style/manifest.xml" "<package/>")
(write-file "second/broken/package.xml" "<package>")
(unix:symlink "." "second/circle")
(unix:putenv (format nil "ROS_PACKAGE_PATH=~a/:~a" (here "first") (here "second")))
(unix:putenv "CMAKE_PREFIX_PATH=")

(test "a package has the name in its manifest, and the first root wins"
  (check (lisp::find-ros-package "arm") (here "first/deep/folder"))
  (check (lisp::find-ros-package "folder") nil))

(test "the search stops at a package, at CATKIN_IGNORE and in a circle of links"
  (check (lisp::find-ros-package "inner") nil)
  (check (lisp::find-ros-package "leg") nil))

(test "bare definitions, rosbuild manifests and broken manifests count"
  (check (mapcar #'lisp::find-ros-package '("bare" "style" "broken"))
         (mapcar #'here '("second/bare" "second/old/style" "second/broken"))))

(test "a package that is made later is found"
  (write-package "second/new/hand" "hand")
  (check (lisp::find-ros-package "hand") (here "second/new/hand")))

(test "a catkin workspace names its sources"
  (write-package "space/src/a/eye" "eye")
  (write-file "space/devel/.catkin" (here "space/src"))
  (unix:putenv (format nil "CMAKE_PREFIX_PATH=~a" (here "space/devel")))
  (check (lisp::find-ros-package "eye") (here "space/src/a/eye")))

(test "a URL becomes a file name"
  (check (lisp::resolve-package-url "package://arm/a/b.stl") (here "first/deep/folder/a/b.stl"))
  (check (lisp::resolve-package-url "package://arm") (here "first/deep/folder"))
  (check (mapcar #'lisp::resolve-package-url '("package://nothing/a" "package://../a" "arm/a"))
         '(nil nil nil)))

(test "XML becomes lists, and a fault in it names its place"
  (check (lisp::parse-xml "<a x='1'>t&amp;<b/></a>" "f") '("a" (("x" . "1")) "t&" ("b" nil "")))
  (check-error (lisp::parse-xml (format nil "<a>~%</b>") "f.xml") io-error "f.xml:2:"))
