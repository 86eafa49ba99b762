(load (format nil "~a/lisp/processes.l" (unix:getenv "NEREUS_TESTS")))

(defun loopback () (make-socket-address :host "127.0.0.1" :port 0))

(defun say (form link)
  (print form link)
  (finish-output link))

(defun echo-through (address)
  (let* ((port (make-socket-port address))
         (server (sys:thread #'(lambda ()
                                 (let ((link (make-server-socket-stream port)))
                                   (say (list 'got (read link)) link)
                                   (close link)))))
         (client (make-client-socket-stream (send port :address))))
    (say 'ping client)
    (prog1 (list (read client) (read client nil :end))
      (sys:wait-thread server)
      (send port :close))))

(test "a stream carries forms both ways, in both domains"
  (check (echo-through (loopback)) '((got ping) :end))
  (check (echo-through (make-socket-address :domain af_unix :pathname "door")) '((got ping) :end)))

(test "an address is a struct sockaddr"
  (let ((address (make-socket-address :host "127.0.0.1" :port 23456)))
    (check (coerce address cons) '(2 0 91 160 127 0 0 1 0 0 0 0 0 0 0 0))
    (check (list (send address :domain) (send address :port)) '(2 23456)))
  (check-error (make-socket-address :host "127.0.0.1" :port 70000) value-error "65535"))

(test "a failed connection gives minus errno"
  (check (make-client-socket-stream (make-socket-address :domain af_unix :pathname "absent")) -2)
  (check (make-client-socket-stream (make-socket-address :domain af_unix :pathname "door")) -111))

(test "datagrams keep their bounds"
  (let* ((receiver (make-dgram-socket (loopback)))
         (sender (unix:socket af_inet sock_dgram))
         (buffer (make-string 4)))
    (unix:sendto sender (unix:getsockname receiver) "one")
    (unix:sendto sender (unix:getsockname receiver) "second" 4)
    (check (list (unix:recvfrom receiver) (unix:recvfrom receiver buffer) buffer) '("one" 4 "seco"))))

(test "select-stream counts buffered forms, but not the blank after the last"
  (let ((pipe (unix:pipe)))
    (say 1 pipe)
    (say 2 pipe)
    (read pipe)
    (check (select-stream (list pipe) 0.001) (list pipe))
    (read pipe)
    (check (select-stream (list pipe) 0.001) nil)))

(test "unix:select leaves the bits of the ready descriptors"
  (let ((pipe (unix:pipe))
        (in (make-array 256 :element-type :bit))
        (out (make-array 256 :element-type :bit)))
    (setf (bit in (send pipe :infd)) 1 (bit out (send pipe :outfd)) 1)
    (check (list (unix:select in out nil 1) (count 1 in) (count 1 out)) '(1 0 1))))

(test "a port-selector calls the function of the ready port"
  (let ((selector (instance port-selector :init)) (quiet (unix:pipe)) (busy (unix:pipe)) heard)
    (dolist (pipe (list quiet busy))
      (send selector :add-port pipe #'(lambda (from) (push (read from) heard)) pipe))
    (say 'news busy)
    (check (list (send selector :select 1) (send selector :select 0.001) heard) '(t nil (news)))))

(test "def-async reads each form that comes"
  (let ((pipe (unix:pipe)) heard)
    (def-async pipe (from) (push (read from) heard))
    (format pipe "a b~%")
    (say 'c pipe)
    (check (eventually #'(lambda () (and (= (length heard) 3) heard))) '(c b a))))

(test "open-server answers several clients, and drops those that leave"
  (let* ((server (open-server 0 #'(lambda (link) (say (* 2 (read link)) link)) :host "127.0.0.1"))
         (port (send (send server :address) :port))
         (clients (list (connect-server "127.0.0.1" port) (connect-server "127.0.0.1" port))))
    (mapc #'say '(1 2) clients)
    (check (mapcar #'read clients) '(2 4))
    (mapc #'close clients)
    (check (eventually #'(lambda () (null *server-streams*))) t)))
