;;; Threads, the operating system and foreign calls. Only names are made here: each file under
;;; lib/system is loaded by the first use of one of its own.

(defun autoload-exported (path package symbols)
  (export symbols package)
  (autoload path symbols))

(autoload-exported "lib/system/threads.l" "SYSTEM"
                   '(plist sys::with-control-thread
                     sys::mutex sys::barrier-synch sys::synch-memory-port sys::thread-states
                     sys::list-threads sys::print-thread-backtrace sys::without-interrupts))
(autoload-exported "lib/system/threads.l" "UNIX" '(unix::thr-self unix::thr-create unix::thr-getprio
                                                   unix::thr-setprio unix::thr-getconcurrency
                                                   unix::thr-setconcurrency))
(autoload "lib/system/threads.l" '(sys::wait-threads sys::report-stray-error sys::stop-tasks))

(autoload-exported "lib/system/memory.l" "SYSTEM"
                   '(sys::memory-report sys::clear-memory-report sys::room sys::reclaim-tree))
(autoload "lib/system/memory.l" '(sys::bktrace))

(autoload-exported "lib/tools/profile.l" "SYSTEM"
                   '(sys::profile sys::report-profile sys::write-folded-stacks))
(autoload "lib/tools/profile.l" '(begin-profile))

(autoload-exported "lib/system/processes.l" "LISP"
                   '(cd piped-fork popen xfork path-list find-executable rusage))
(autoload-exported "lib/system/processes.l" "UNIX" '(unix::pipe))

(autoload-exported "lib/system/devices.l" "LISP"
                   '(map-file tty-raw tty-cooked make-msgq-input-stream make-msgq-output-stream))
(autoload-exported "lib/system/devices.l" "UNIX"
                   '(unix::ioctl_ unix::ioctl_r unix::ioctl_w unix::ioctl_wr unix::fionread
                     unix::tcgets unix::tcsets unix::tcsetsw unix::tcsetsf unix::tcgeta unix::tcseta
                     unix::tcsetaw unix::tcsetaf unix::perror))
(autoload "lib/system/devices.l" '(unix::readdir))

(autoload-exported "lib/system/select.l" "LISP"
                   '(select-stream port-selector def-async sigio-handler *asynchronous-streams*
                     *top-selector* *top-selector-interval* *timer-job*))
(autoload-exported "lib/system/select.l" "UNIX" '(unix::select unix::select-read-fd))
(autoload "lib/system/select.l" '(count-up-timer *timer-job-count*
                                  await-key watch-stream ready-ports holds-input-p))

(autoload-exported "lib/system/sockets.l" "LISP"
                   '(socket-address socket-port socket-stream make-socket-address make-socket-port
                     make-server-socket-stream make-client-socket-stream make-dgram-socket
                     socket-port-id socket-port-address open-server connect-server
                     *server-streams*))
(autoload "lib/system/sockets.l" '(bytes-as-address))

(autoload-exported "lib/system/foreign.l" "LISP"
                   '(load-foreign defforeign defvoidforeigns make-foreign-code defun-c-callable
                     pod-address))
(autoload "lib/system/foreign.l" '(sys::sysmod sys::find-entry foreign-module))

(autoload-exported "lib/system/cstruct.l" "LISP"
                   '(defcstruct defcarray cstruct cstructclass carray))

;;; Names of SYSTEM and UNIX that need no prefix

(let ((names '(sys:gc sys:alloc unix:runtime unix:thr-self unix:thr-create unix:thr-getprio
               unix:thr-setprio unix:thr-getconcurrency unix:thr-setconcurrency)))
  (import names)
  (export names))

(export 'sys::newstack "SYSTEM")

(defun sys:newstack (&optional words)
  "Has no effect, since stacks grow as needed. Gives the words that a stack may hold."
  (* 8 1024 1024))

;;; The version is that of the dialect, which is what programs compare.

(export '(lisp-implementation-type lisp-implementation-version *os-version* *machine*
          *program-name*))

(setq lisp-implementation-version (list "9.27" "" "" ""))
(defvar *program-name* "nereus")
(defvar *os-version* "Linux64")
(defvar *machine* (nth 4 (unix:uname)))
(defvar *deb-host-multiarch* (concatenate string *machine* "-linux-gnu")
  "The folder of this machine's libraries under /usr/lib.")
(defvar sizeof-types
  '((:pointer 8) (:long 8) (:int 4) (:integer 4) (:short 2) (:char 1) (:character 1) (:float 4)
    (:double 8) (:word 2) (:byte 1))
  "The bytes of each type of sys:peek.")

(defun lisp-implementation-type ()
  "The name of the dialect. To tell Nereus from EusLisp, test the feature :nereus."
  "EusLisp")

(defun lisp-implementation-version ()
  "A line with the version of the dialect and of Nereus."
  (format nil "EusLisp 9.27 for Linux64 (Nereus ~a)" *nereus-version*))

(defun unix::descriptor-of (port &optional for-output)
  "The descriptor behind a stream or a socket port, or nil."
  (let ((selector (if for-output :outfd :infd)))
    (cond ((integerp port) port)
          ((numberp port) nil)
          ((find-method port selector)
           (or (send port selector) (and (find-method port :fd) (send port :fd)))))))

(defun unix::failed (result)
  (and (integerp result) (< result 0)))

(defun unix::insist (result action subject)
  "RESULT, unless that is minus an error number, which becomes an io-error."
  (if (unix::failed result)
      (error io-error "cannot ~a ~s: ~a" action subject (unix:syserrlist (- result)))
    result))
