;;; Socket addresses, ports and streams. A system call that fails gives minus errno, as in EusLisp.

(defclass socket-address :super string)

(defun bytes-as-address (bytes)
  (replace (instantiate socket-address (max 16 (length bytes))) bytes))

(defun set-address-port (address port)
  (unless (and (integerp port) (<= 0 port 65535))
    (error value-error "a port is an integer from 0 to 65535, got ~s" port))
  (sys:poke (unix::htons port) address 2 :short)
  address)

(defmethod socket-address
  (:domain () (sys:peek self 0 :short))
  (:port () (unix::ntohs (sys:peek self 2 :short)))
  (:host () "The four bytes of an internet address." (subseq self 4 8))
  (:next-port () (set-address-port self (1+ (send self :port))))
  (:prin1 (&optional (output t) &rest more)
    (if (= (send self :domain) af_inet)
        (format output "#<socket-address ~d.~d.~d.~d:~d>"
                (char self 4) (char self 5) (char self 6) (char self 7) (send self :port))
      (format output "#<socket-address ~a>"
              (string-right-trim '(0) (concatenate string (subseq self 2)))))))

(defun host-bytes (host)
  (let ((entry (unix:gethostbyname host)))
    (if (consp entry) (car entry) (error io-error "there is no host named ~s" host))))

(defun service-port (service protocol)
  (let ((entry (unix:getservbyname service protocol)))
    (if (consp entry) (car entry) (error value-error "there is no service named ~s" service))))

(defun make-socket-address (&key (domain af_inet) ((:pathname path)) (host "localhost") port
                                 (service "echo") proto (protocol proto))
  "The address of a socket: a path in af_unix, or a host and a port or service in af_inet.
Port 0 lets the system choose one, and host \"0.0.0.0\" listens on every interface."
  (let ((family (make-string 2)))
    (sys:poke domain family 0 :short)
    (cond ((eql domain af_inet)
           (set-address-port (bytes-as-address
                              (concatenate string family (make-string 2) (host-bytes host)))
                             (or port (service-port service (and (stringp protocol) protocol)))))
          ((not (eql domain af_unix))
           (error value-error "a socket's domain is af_inet or af_unix, got ~s" domain))
          ((not (and path (< (length (namestring path)) 108)))
           (error value-error "a socket's :pathname has up to 107 bytes, got ~s" path))
          (t (bytes-as-address (concatenate string family (namestring path) (make-string 1)))))))

(defun open-socket (address type prepare)
  "A new socket that PREPARE has succeeded with, or else minus errno."
  (let ((socket (unix:socket (send address :domain) type))
        (result -1))
    (cond ((unix::failed socket) socket)
          (t (unwind-protect (setq result (funcall prepare socket))
               (when (unix::failed result) (unix:uclose socket)))
             (if (unix::failed result) result socket)))))

(defun make-dgram-socket (address)
  "The descriptor of a datagram socket that is bound to ADDRESS."
  (open-socket address sock_dgram #'(lambda (socket) (unix:bind socket address))))

(defclass socket-stream :super io-stream :slots (address fd))

(defmethod socket-stream
  (:init (socket peer &optional size)
    (let ((both (make-descriptor-stream socket :io "" size)))
      (setq fd socket address peer)
      (send-super :init (both . instream) (both . outstream))
      self))
  (:address () address)
  (:domain () (send address :domain)))

(defclass socket-port :super object :slots (id address))

(defmethod socket-port
  (:init (place)
    "Binds and listens. Gives minus errno if it cannot."
    (setq id (open-socket place sock_stream
                          #'(lambda (socket)
                              (unix:setsockopt socket unix::sol_socket unix::so_reuseaddr 1)
                              (let ((result (unix:bind socket place)))
                                (if (unix::failed result) result (unix:listen socket))))))
    (cond ((unix::failed id) id)
          (t (setq address (if (= (send place :domain) af_inet) (unix:getsockname id) place))
             self)))
  (:domain () (send address :domain))
  (:address () "The address that it is bound to, with the port that the system chose." address)
  (:id () id)
  (:fd () id)
  (:infd () id)
  (:listen (&optional backlog) (unix:listen id backlog))
  (:accept () (unix:accept id))
  (:flag () (unix:fcntl id unix::f_getfl))
  (:async (&optional (on t))
    (unix:fcntl id unix::f_setown (unix:getpid))
    (unix:fcntl id unix::f_setfl (logior (logand (send self :flag) (lognot unix::o_async))
                                         (if on unix::o_async 0))))
  (:close ()
    (when id (unix:uclose id))
    (setq id nil)))

(defun make-socket-port (address)
  "A port on which a server listens for connections."
  (send (instantiate socket-port) :init address))

(defun make-server-socket-stream (port &optional size)
  "Waits for a client of PORT, and gives the io-stream to it."
  (let ((socket (send port :accept)))
    (if (unix::failed socket)
        socket
      (instance socket-stream :init socket (send port :address) size))))

(defun make-client-socket-stream (address &optional (timeout 5) size)
  "Connects to a server within TIMEOUT seconds, and gives the io-stream to it."
  (let ((socket (open-socket address sock_stream
                             #'(lambda (socket) (unix:connect socket address timeout)))))
    (if (unix::failed socket)
        socket
      (instance socket-stream :init socket address size))))

(defun connect-server (host port &optional (timeout 5))
  "The io-stream to a server on the internet."
  (make-client-socket-stream (make-socket-address :host host :port port) timeout))

(defvar *server-streams* nil "The open connections of open-server.")

(defun client-gone-p (link)
  (and (not (holds-input-p link)) (<= (unix:fionread link) 0)))

(defun serve-client (link function)
  (push link *server-streams*)
  (def-async link (ready)
    (cond ((client-gone-p ready)
           (setq *server-streams* (remove ready *server-streams*))
           (close ready))
          (t (funcall function ready)))))

(defun open-server (port function &key (host "0.0.0.0"))
  "Listens on PORT in the background, and calls FUNCTION with a client's stream whenever that has
input. Gives the socket-port."
  (let ((server (unix::insist (make-socket-port (make-socket-address :host host :port port))
                              "listen on port" port)))
    (def-async server (ready)
      (let (link)
        (while (and (ready-ports (list ready) 0)
                    (not (unix::failed (setq link (make-server-socket-stream ready)))))
          (serve-client link function))))
    server))
