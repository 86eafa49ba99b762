;;; Defining classes, sending, and the methods of the basic classes.

(export '(defclass defstruct defclassmethod instance instance* send* send-lexpr resend send-if-found
          send-super send-super* send-super-lexpr delete-method class-hierarchy enter-class
          forward-message-to forward-message-to-all))

(defmacro defclass (name &key super slots metaclass element-type size hidden documentation doc
                         &allow-other-keys)
  "Defines a class, the special variable that holds it, and a macro NAME-SLOT for each slot."
  `(define-class ',name :super ,super :slots ',slots :metaclass ,metaclass
                 :element-type ,element-type :size ,size :hidden ',hidden
                 :documentation ,(or documentation doc)))

(defmacro defstruct (name &rest slots)
  "Defines a class with those slots."
  `(define-class ',name :slots ',slots))

(defmacro defclassmethod (name &rest methods)
  "Defines methods of a class's metaclass."
  `(metaclass-name (defmethod (class ,name) ,@methods)))

(defun expand-instance (class sender message)
  (let ((new (temporary)))
    `(let ((,new (instantiate ,class)))
       ,@(if message `((,sender ,new ,@message)))
       ,new)))

(defmacro instance (class &rest message)
  "Makes an instance, sends it the message, and gives the instance."
  (expand-instance class 'send message))

(defmacro instance* (class &rest message)
  "As instance, but the last argument is a list of further ones."
  (expand-instance class 'send* message))

(defmacro send* (receiver &rest message)
  "As send, but the last argument is a list of further ones."
  `(apply #'send ,receiver ,@message))

(defmacro send-super (selector &rest args)
  "Sends to self, looking for the method above the class of the running method."
  `(send-message (method-receiver) (method-superclass) ,selector ,@args))

(defmacro send-super* (&rest message)
  "As send-super, but the last argument is a list of further ones."
  `(apply #'send-message (method-receiver) (method-superclass) ,@message))

(alias 'send-lexpr 'send*)
(alias 'send-super-lexpr 'send-super*)

(defun resend (receiver message)
  "Sends a message that is given as a list."
  (send* receiver message))

(defun send-if-found (receiver selector &rest args)
  "Sends the message if the receiver has a method for it."
  (if (find-method receiver selector) (send* receiver selector args)))

(defun forward-message-to (receiver message)
  "Sends a message that is given as a list. With no message it gives RECEIVER, which may be nil."
  (if (and receiver message) (send* receiver message) receiver))

(defun forward-message-to-all (receivers message)
  "As forward-message-to, for each of a list."
  (if message (apply #'send-all receivers message) receivers))

(defun metaclass-name (class)
  "The class's name."
  (class . name))

(defun metaclass-vars (class)
  "A vector of the names of the class's slots."
  (class . vars))

(defun enter-class (class)
  "Gives the class. Every class is entered when it is made."
  class)

(defvar *deleted-methods* nil "A (class . selector) for each deletion, which an image repeats.")

(defun delete-method (class selector)
  "Removes a method from a class."
  (unless (find-if #'(lambda (old) (and (eq (car old) class) (eq (cdr old) selector))) *deleted-methods*)
    (push (cons class selector) *deleted-methods*))
  (setq (class . methods) (remove selector (class . methods) :key #'car)))

(defun print-class-tree (class stream with-slots depth)
  (dotimes (level depth) (princ "   " stream))
  (format stream "~a " (class . name))
  (when with-slots
    (format stream " ~a" (nthcdr (if (class . super) (length ((class . super) . vars)) 0)
                                 (coerce (class . vars) cons))))
  (terpri stream)
  (dolist (subclass (reverse (send class :subclasses)))
    (print-class-tree subclass stream with-slots (1+ depth))))

(defun class-hierarchy (&optional (class object) (stream t) with-slots)
  "Prints the names of a class and of all below it, indented by their depth."
  (if (integerp stream)
      (print-class-tree class *standard-output* with-slots stream)
    (print-class-tree class (if (eq stream t) *standard-output* stream) with-slots 0)))

(defun element-type-name (number)
  (case number (1 :bit) (2 :character) (3 :byte) (4 :integer) (5 :float) (6 :foreign) (t t)))

(defmethod object
  (:slots ()
    "An association list of the slots' names and values."
    (map cons #'(lambda (name) (cons name (slot self (class self) name))) ((class self) . vars)))
  (:methods (&optional (part ""))
    "The selectors that it answers, or those whose names contain PART."
    (mapcan #'cadr (send (class self) :all-method-names part)))
  (:super () "The superclass of its class." ((class self) . super))
  (:get-val (name) "The value of a slot." (slot self (class self) name))
  (:set-val (name value) "Sets a slot." (setslot self (class self) name value))
  (:warning (control &rest args) "Writes a formatted warning." (apply #'warn control args))
  (:error (control &rest args) "Writes a formatted warning." (apply #'warn control args)))

(defmethod propertied-object
  (:plist (&optional new) "The properties, after replacing them by NEW." (if new (setq plist new) plist))
  (:get (key) "A property." (get self key))
  (:put (key value) "Sets a property." (putprop self value key))
  (:remprop (key) "Removes a property." (remprop self key))
  (:name (&optional new) "The property :name, after setting it to NEW."
    (if new (putprop self new :name) (get self :name))))

(defmethod metaclass
  (:new () "A new instance." (instantiate self))
  (:super () "The superclass." super)
  (:methods ()
    "The live list of its own methods, each (selector lambda-list . body)."
    (sys::method-cache t)
    methods)
  (:method (selector) "One of its own methods." (assq selector methods))
  (:method-names (&optional (part ""))
    "The selectors of its own methods, or those whose names contain PART."
    (mapcan #'(lambda (method)
                (if (substringp (string part) (symbol-name (car method))) (list (car method))))
            methods))
  (:all-methods () "Its own and its inherited methods." (append methods (if super (send super :all-methods))))
  (:all-method-names (&optional (part ""))
    "A list of (class-name selectors), from this class up."
    (cons (list name (send self :method-names part)) (if super (send super :all-method-names part))))
  (:slots () "A vector of the slots' names." vars)
  (:name () "The class's name." name)
  (:cid () "The class's number." cix)
  (:cix () "The class's number." cix)
  (:subclasses ()
    "The classes that inherit directly from it."
    (remove-if-not #'(lambda (other)
                       (let ((parent (other . super)))
                         (and parent (subclassp parent self) (subclassp self parent))))
                   (sys:list-all-classes)))
  (:sub () "The same as :subclasses." (send self :subclasses))
  (:hierarchy () "A tree of it and its subclasses." (cons self (send-all (send self :subclasses) :hierarchy)))
  (:superclasses () "Its ancestors, nearest first." (if super (cons super (send super :superclasses)))))

(defmethod vectorclass
  (:elmtype () "The number of the elements' type." element-type)
  (:element-type () "The name of the elements' type." (element-type-name element-type)))

(defmethod vector
  (:elmtype () "The number of the elements' type." (send (class self) :elmtype))
  (:element-type () "The name of the elements' type." (send (class self) :element-type)))

(defmethod cons
  (:car () car)
  (:cdr () cdr))

(defmethod compiled-code
  (:type () 'function))

(defmethod symbol
  (:init (name &optional type) (setq pname (string name)) self)
  (:pname () "The name." pname)
  (:home-package () "The home package." homepkg)
  (:func () "The definition." function)
  (:vtype (&optional new)
    "0 for a constant, 1 for a plain variable, more for a special one. NEW declares it so."
    (cond ((eql new 0) (define-global self (symbol-value self) t))
          ((and new (> new 1)) (declare-variable self nil (> new 2))))
    vtype)
  (:value (new) "Sets the value." (set self new))
  (:constant (new &optional documentation) "Makes it a constant." (define-global self new t documentation))
  (:special (new &optional documentation)
    "Makes it a variable of which each thread has its own."
    (define-global (declare-variable self documentation t) new))
  (:global (new &optional documentation)
    "Makes it a special variable."
    (set (declare-variable self documentation) new)))
