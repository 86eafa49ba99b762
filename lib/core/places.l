;;; setf, and the macros that read and write a place.

(export '(setf psetf defsetf define-setf-method incf decf inc dec push pushnew pop rotatef shiftf))

(defun store-into-list (steps list value)
  "STEPS are the letters of a c...r name."
  (let ((step (length steps)))
    (while (> (setq step (1- step)) 0)
      (setq list (list (if (= (elt steps step) #\A) 'car 'cdr) list)))
    (list (if (= (elt steps 0) #\A) 'rplaca2 'rplacd2) list value)))

(defun list-steps (name)
  (let* ((text (symbol-name name))
         (end (1- (length text))))
    (and (< 1 end 6) (= (elt text 0) #\C) (= (elt text end) #\R)
         (eq (symbol-package name) *lisp-package*)
         (every #'(lambda (letter) (or (= letter #\A) (= letter #\D))) (subseq text 1 end))
         (subseq text 1 end))))

(defun library-name (name)
  "LISP's symbol if NAME is a package's own symbol for one of its functions, or else NAME."
  (let ((original (find-symbol (symbol-name name) *lisp-package*)))
    (if (and original (not (eq original name)) (fboundp name) (fboundp original)
             (eq (symbol-function name) (symbol-function original)))
        original
      name)))

(defun built-in-store (name args value)
  "The form that stores into a place of the library, or nil."
  (let ((setter (assq name '((aref . aset) (elt . setelt) (svref . svset) (char . setchar)
                             (schar . setchar) (bit . setbit) (sbit . setbit) (slot . setslot)
                             (row-major-aref . row-major-aset) (symbol-value . assign-variable)
                             (symbol-function . setfunc) (macro-function . setfunc))))
        (slot (assq name '((symbol-plist . plist) (symbol-package . homepkg)
                           (metaclass-name . name) (metaclass-vars . vars))))
        (ordinal (memq name '(tenth ninth eighth seventh sixth fifth fourth third second first))))
    (cond (setter `(,(cdr setter) ,@args ,value))
          (slot `(setq (,(car args) . ,(cdr slot)) ,value))
          (ordinal `(rplaca2 (nthcdr ,(1- (length ordinal)) ,(car args)) ,value))
          ((list-steps name) (store-into-list (list-steps name) (car args) value))
          ((eq name 'rest) `(rplacd2 ,(car args) ,value))
          ((eq name 'nth) `(rplaca2 (nthcdr ,@args) ,value))
          ((eq name 'get) `(store-property ,(car args) ,(cadr args) ,value))
          ((eq name 'gethash) `(store-in-table ,(car args) ,(cadr args) ,value))
          ((eq name 'subseq) `(store-subsequence ,(car args) ,(cadr args) ,(caddr args) ,value))
          ((eq name 'the) (store-form (cadr args) value))
          ((eq name 'getf)
           (let ((new (temporary)))
             `(let ((,new ,value))
                ,(store-form (car args) `(store-in-plist ,(car args) ,(cadr args) ,new))
                ,new))))))

(defun store-property (object key value)
  (putprop object value key))

(defun store-in-table (key table value)
  (sethash key table value)
  value)

(defun store-subsequence (sequence start end value)
  (replace sequence value :start1 start :end1 (or end (length sequence)))
  value)

(defun store-in-plist (plist key value)
  (let ((rest plist))
    (while (and rest (not (eq (car rest) key)))
      (setq rest (cddr rest)))
    (if rest
        (progn (rplaca (cdr rest) value) plist)
      (list* key value plist))))

(defun slot-form-p (form)
  (and (consp form) (cdr form) (symbolp (cdr form))))

(defun expand-place (place)
  "Expands macros until the place is one that has a way to be stored into, or no macro call."
  (if (or (atom place) (slot-form-p place) (not (symbolp (car place))) (get (car place) 'setf-method))
      place
    (let ((expansion (macroexpand-1 place)))
      (if (eq expansion place) place (expand-place expansion)))))

(defun store-form (place value)
  (setq place (expand-place place))
  (cond ((or (symbolp place) (slot-form-p place)) (list 'setq place value))
        ((and (consp place) (symbolp (car place))
              (let ((method (get (car place) 'setf-method)))
                (cond ((null method) (built-in-store (library-name (car place)) (cdr place) value))
                      ((symbolp method) `(,method ,@(cdr place) ,value))
                      (t (apply method value (cdr place)))))))
        (t (error program-error "~s is not a place that setf knows" place))))

(defmacro setf (&rest pairs)
  "Stores each value into the place before it, and gives the last value."
  (let (stores)
    (while pairs
      (unless (cdr pairs)
        (error program-error "setf has no value for the place ~s" (car pairs)))
      (setq stores (cons (store-form (car pairs) (cadr pairs)) stores)
            pairs (cddr pairs)))
    (if (cdr stores) (cons 'progn (nreverse stores)) (car stores))))

(defmacro psetf (&rest pairs)
  "Evaluates all the values, and then stores them."
  (expand-in-parallel 'setf pairs))

(defmacro defsetf (name updater &rest more)
  "(defsetf name function) or (defsetf name lambda-list (value) ...) makes (name ...) a place."
  `(progn
     (putprop ',name
              ,(if (and updater (symbolp updater))
                   (list 'quote updater)
                 `#'(lambda (,(caar more) ,@updater) ,@(cdr more)))
              'setf-method)
     ',name))

(defun store-by-method (method value)
  (multiple-value-bind (temporaries values stores store) method
    `(let* (,@(mapcar #'list temporaries values) (,(car stores) ,value)) ,store)))

(defmacro define-setf-method (name lambda-list &rest body)
  "Makes (name ...) a place. The body gives (temporaries values (new) store-form read-form)."
  (let ((value (temporary)))
    `(defsetf ,name ,lambda-list (,value) (store-by-method (block ,name ,@body) ,value))))

;;; A place that is both read and written has its arguments evaluated once.

(defun settle-place (place)
  "Gives (PLACE . BINDINGS), where the new place's arguments are variables or constants."
  (setq place (expand-place place))
  (let (bindings)
    (flet ((settle (form)
             (if (or (atom form) (eq (car form) 'quote))
                 form
               (let ((variable (temporary)))
                 (setq bindings (nconc bindings (list (list variable form))))
                 variable))))
      (cons (cond ((atom place) place)
                  ((slot-form-p place) (cons (settle (car place)) (cdr place)))
                  ((memq (car place) '(getf the))
                   (let* ((position (if (eq (car place) 'the) 2 1))
                          (inner (settle-place (nth position place))))
                     (setq bindings (cdr inner))
                     (if (= position 2)
                         (car inner)
                       (list* 'getf (car inner) (mapcar #'settle (cddr place))))))
                  (t (cons (car place) (mapcar #'settle (cdr place)))))
            bindings))))

(defun update-form (place new-value &optional bindings)
  "NEW-VALUE makes the form for the new value from the one that reads the old."
  (let* ((settled (if (symbolp place) (list place) (settle-place place)))
         (all (append bindings (cdr settled)))
         (store (if (symbolp place)
                    (list 'setq place (funcall new-value place))
                  (store-form (car settled) (funcall new-value (car settled))))))
    (if all (list 'let* all store) store)))

(defmacro incf (place &optional (amount 1))
  "Adds to the number in a place."
  (update-form place #'(lambda (old) (list '+ old amount))))

(defmacro decf (place &optional (amount 1))
  "Subtracts from the number in a place."
  (update-form place #'(lambda (old) (list '- old amount))))

(alias 'inc 'incf)
(alias 'dec 'decf)

(defmacro push (item place)
  "Puts an item on the front of the list in a place."
  (if (or (symbolp place) (atom item))
      (update-form place #'(lambda (old) (list 'cons item old)))
    (let ((new (temporary)))
      (update-form place #'(lambda (old) (list 'cons new old)) (list (list new item))))))

(defmacro pushnew (item place &rest options)
  "Pushes an item unless it is a member already, in which case it gives nil."
  (let ((new (temporary))
        (settled (settle-place place)))
    `(let* ((,new ,item) ,@(cdr settled))
       (if (member ,new ,(car settled) ,@options)
           nil
         ,(store-form (car settled) `(cons ,new ,(car settled)))))))

(defmacro pop (place)
  "Takes the first item off the list in a place, and gives it."
  (let ((list (temporary))
        (settled (if (symbolp place) (list place) (settle-place place))))
    `(let* (,@(cdr settled) (,list ,(car settled)))
       ,(store-form (car settled) `(cdr ,list))
       (car ,list))))

(defun shift-form (places last-value result)
  "Moves each place's value into the one before it. Both functions get the first old value."
  (let* ((settled (mapcar #'settle-place places))
         (old (mapcar #'(lambda (place) (temporary)) places))
         (new (temporary)))
    `(let* (,@(apply #'append (mapcar #'cdr settled))
            ,@(mapcar #'(lambda (variable place) (list variable (car place))) old settled)
            (,new ,(funcall last-value (car old))))
       ,@(mapcar #'(lambda (place value) (store-form (car place) value))
                 settled (append (cdr old) (list new)))
       ,(funcall result (car old)))))

(defmacro rotatef (&rest places)
  "Gives each place the value of the next, and the last one that of the first."
  (shift-form places #'identity (constantly nil)))

(defmacro shiftf (&rest places-and-value)
  "Gives each place the value of the next form, and returns the first place's old value."
  (shift-form (butlast places-and-value) (constantly (car (last places-and-value))) #'identity))

(export '(destructuring-bind typep type-of typecase etypecase check-type))
(autoload "lib/core/destructuring.l" '(destructuring-bind bind-macro-call))
(autoload "lib/core/types.l" '(typep type-of typecase etypecase check-type))
