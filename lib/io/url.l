;;; URLs, as pathnames with a protocol, a server and a port.

(defclass url-pathname :super pathname :slots (protocol server port))

(defun usual-port (protocol)
  (cond ((string= protocol "https") 443) ((string= protocol "ftp") 21) (t 80)))

(defun parse-url (url)
  "The list (protocol server port pathname) of a URL."
  (let* ((text (namestring url)) (colon (position #\: text)))
    (unless (and colon (starts-with-p "://" (subseq text colon)))
      (error value-error "~s is no URL: it should start like http://" text))
    (let* ((protocol (subseq text 0 colon))
           (slash (or (position #\/ text :start (+ colon 3)) (length text)))
           (place (subseq text (+ colon 3) slash))
           (mark (last-position #\: place))
           (digits (if mark (subseq place (1+ mark)) ""))
           (numbered (and (> (length digits) 0) (every #'digit-char-p digits))))
      (list protocol
            (if numbered (subseq place 0 mark) place)
            (if numbered (parse-integer digits) (usual-port protocol))
            (pathname (if (< slash (length text)) (subseq text slash) "/"))))))

(defun url-pathname (url)
  "A URL as a url-pathname."
  (if (derivedp url url-pathname)
      url
    (send (instantiate url-pathname) :parse-namestring url)))

(defmethod url-pathname
  (:parse-namestring (url)
    (let ((parts (parse-url url)))
      (setq protocol (car parts) server (cadr parts) port (caddr parts))
      (send-super :parse-namestring (namestring (cadddr parts)))))
  (:protocol (&optional new) (if new (setq protocol new) protocol))
  (:server (&optional new) (if new (setq server new) server))
  (:host (&optional new) (send self :server new))
  (:port (&optional new) (if new (setq port new) port))
  (:string ()
    "The URL with its port."
    (format nil "~a://~a:~a~a" protocol server port (namestring self)))
  (:string2 ()
    "The URL without its port."
    (format nil "~a://~a~a" protocol server (namestring self)))
  (:percent-escape (&key (queryp t) revert)
    "A new URL whose path is escaped, or with REVERT unescaped. In a query, a plus is a space."
    (url-pathname (if revert
                      (unescaped-url-string-from-namestring (send self :string) queryp)
                    (escaped-url-string-from-namestring (send self :string) queryp))))
  (:connect (&optional (timeout 5)) "A stream to the server." (connect-server server port timeout))
  (:prin1 (&optional (stream t) &rest notes)
    (print-unreadably self stream (cons (prin1-to-string (send self :string)) notes))))

(defun escape-url (text &optional (stream t) (space-as-plus t))
  "Writes text with %xx for each byte that may not stand in a URL."
  (dotimes (index (length text))
    (let ((byte (char text index)))
      (cond ((or (and (< byte 128) (alphanumericp byte)) (find byte "/?=&~_-.:"))
             (write-byte byte stream))
            ((and space-as-plus (= byte #\space)) (write-byte #\+ stream))
            (t (format (if (eq stream t) *terminal-io* stream) "%~2,2x" byte))))))

(defun escaped-byte (text index)
  "The byte that %xx at an index stands for, or nil."
  (let ((digits (string-downcase (subseq text (1+ index) (+ index 3)))))
    (and (= (length digits) 2)
         (every #'(lambda (digit) (find digit "0123456789abcdef")) digits)
         (parse-integer digits :radix 16))))

(defun unescape-url (text &optional (stream t) (plus-as-space t))
  "Writes text with each %xx as the byte that it stands for."
  (let ((index 0))
    (while (< index (length text))
      (let* ((byte (char text index)) (meant (if (= byte #\%) (escaped-byte text index))))
        (write-byte (cond (meant) ((and plus-as-space (= byte #\+)) #\space) (t byte)) stream)
        (setq index (+ index (if meant 3 1)))))))

(defun escaped-url-string-from-namestring (text &optional (space-as-plus t))
  "What escape-url writes, as a string."
  (with-output-to-string (out) (escape-url text out space-as-plus)))

(defun unescaped-url-string-from-namestring (text &optional (plus-as-space t))
  "What unescape-url writes, as a string."
  (with-output-to-string (out) (unescape-url text out plus-as-space)))
