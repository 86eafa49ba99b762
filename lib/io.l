;;; Streams, files, the reader and the printer.

(load-embedded "lib/io/streams.l")
(load-embedded "lib/io/pathnames.l")
(load-embedded "lib/io/load.l")

(defmethod object
  (:prin1 (&optional (stream t) &rest notes)
    "Writes #<class address notes...>. The printer sends it to instances."
    (print-unreadably self stream notes)))

(defmethod propertied-object
  (:prin1 (&optional (stream t) &rest notes)
    "Writes #<class address name notes...>."
    (let ((label (send self :name)))
      (print-unreadably self stream (if label (cons label notes) notes)))))

(defmethod package
  (:prin1 (&optional (stream t) &rest notes)
    (print-unreadably self stream (cons (car names) notes))))

(defmacro export-on-demand (file names)
  `(progn (export ',names) (autoload ,file ',names)))

(export-on-demand "lib/io/files.l"
                  (read-file read-lines read-lists read-strings read-lines-till-eof
                   read-list-from-line read-buffer write-buffer do-file-line do-file-form dir
                   digits-string sequential-file-name timed-file-name dated-file-name))
(export-on-demand "lib/io/dialogue.l" (y-or-n-p yes-or-no-p skip-blank evaluate-stream))
(export-on-demand "lib/io/pprint.l"
                  (pprint pf pp-method pprint-file print-size tprint spaces px dump-string))
(export-on-demand "lib/io/dump.l"
                  (dump-object dump-structure dump-loadable-structure print-functions pfuncs))
(export-on-demand "lib/io/url.l"
                  (url-pathname parse-url escape-url unescape-url
                   escaped-url-string-from-namestring unescaped-url-string-from-namestring))
(autoload "lib/io/dump.l" '(finding-form dump-variables))
(autoload "lib/io/files.l" '(call-with-input))
(autoload "lib/io/pprint.l" '(pprint-function))
(autoload "lib/io/infix.l" '(infix2prefix))
(autoload "lib/io/ros-loading.l" '(load-roseus package-file-to-load))
(autoload "lib/io/ros-packages.l" '(find-ros-package resolve-package-url split-package-url))
(export-on-demand "lib/system/modules.l" (load-library load-module-object-file))
(autoload "lib/system/modules.l" '(load-object-code load-module-file-name sys::unbinload))
(autoload "lib/io/amendments.l" '(amend-argparse))
