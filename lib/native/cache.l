;;; --native: compiling functions when they are first called, into the user's cache folder.
;;; eus/native/cache.h describes that.

(defvar *filling-cache* nil)
(defvar *cache-is-closed* nil "True once it could not be filled.")

(defparameter *object-size* 300000
  "About how many bytes of C go into one shared object. The compiler's memory grows with it.")

(defun stop-filling-cache (condition)
  "What the cache holds is still used. Gives nil."
  (setq *cache-is-closed* t *definitions* nil)
  (format *error-output* "warning: functions that are not cached run as bytecode: ~a~%"
          (send condition :message)))

(defun compile-what-loads ()
  "What --native does: from now on, a program's functions run as native code."
  (handler-case
      (setq *native-cache* (open-native-cache)
            *definitions* (list nil))
    (io-error (condition) (stop-filling-cache condition)))
  t)

(defun take-definitions ()
  (if (consp *definitions*)
      (prog1 (mapcar #'car (cdr *definitions*)) (rplacd *definitions* nil))))

(defun share-out (texts)
  "Lists of texts, each about as large as one object should be."
  (let (shares (room 0))
    (dolist (text texts shares)
      (when (<= room 0)
        (push nil shares)
        (setq room *object-size*))
      (push text (car shares))
      (decf room (length text)))))

(defun cache-object (texts)
  (let* ((names (mapcar #'content-hash texts))
         (file (format nil "~a.so" (content-hash (apply #'concatenate string names)))))
    (build-object (format nil "~a/~a" *native-cache* file) texts "")
    (dolist (name names)
      (replace-link file (format nil "~a/~a" *native-cache* name)))))

(defun fill-cache (texts)
  "Compiles TEXTS, and with them what has been defined since, which is likely to be called soon."
  (unless (or *filling-cache* *cache-is-closed*)
    (let ((*filling-cache* t))
      (dolist (function (take-definitions))
        (setq texts (nconc (native-texts function t) texts)))
      (handler-case (mapc #'cache-object (share-out (remove-duplicates texts :test #'equal)))
        (io-error (condition) (stop-filling-cache condition))))))
