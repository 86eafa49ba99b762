;;; What must be true of an image of world.l.

(test "packages"
  (check (list (manipulator:reach 2) (reach 2 :scale 3) limit (constantp 'limit)) '(4 6 0.1 t))
  (check (list (arm::last '(1 2)) (last '(1 2))) '((:own 2) (2))))

(test "definitions"
  (check (list (twice 4) (let ((*gain* 9)) (gain)) *scratch* (second nil)) '(8 9 5 :redefined))
  (check (let ((list (list 1))) (setf (head list) 2) list) '(2))
  (check (handler-case (reach 'far) (error (caught) (send caught :line))) 10)
  (check (handler-case (error jam "stuck") (jam () :caught)) :caught))

(test "closures share their variables and their receivers"
  (check (list (funcall tick) (funcall peek)) '(2 2))
  (check (list (funcall watcher) (send elbow :angle) (joint-angle elbow)) '(5 10 5)))

(test "classes and instances"
  (check (list (send elbow :name) (send elbow :power) (derivedp elbow coordinates)) '("elbow" 7 t))
  (check (list (send (instance joint :init 1) :angle) (send #f(3 4) :first)) '(2 3.0)))

(test "sharing, cycles and exact numbers"
  (check (list (eq (car shared) (cadr shared)) (eq (cddr ring) ring) (eq origin *world-coords*)) '(t t t))
  (check floats (list (/ 1.0 3) 1e-300 (float-vector 0.1 (/ 2.0 3)) #2f((1 2) (3 4))))
  (check numbers (list (expt 3 100) (- (expt 2 64)) 2/3 most-negative-fixnum #i(1 -2) #*101 "é")))

(test "hash tables and bodies"
  (check (list (gethash elbow by-identity) (eq (gethash (copy-seq "key") by-text) ring)) '(found t))
  (check-near (send plate :volume) 192.0)
  (check (send plate :intersectp (make-cube 1 1 9)) nil))

(test "changes to what the library made"
  (check (list (get 'car :part) line *print-length* !nil) '(engine "a variable that had been a class" 50 t)))

(test "what belonged to the process"
  (check (list (eq console *standard-output*) (sys:mutex-trylock guard)) '(t t))
  (check-error (read-char opened) error)
  (check-error (c-floor 1.5) name-error "defined again"))
