;;; Multi-PSI: package PSI, and the machine as the command sees it. See docs/multipsi.md.

(shadow '("EXPORT" "VALUE" "VARIABLE" "REFERENCE" "COLLECT") "PSI")
(export (mapcar #'(lambda (name) (intern name "PSI"))
                '("SPAWN" "VALUE" "UNIFY" "EXPORT" "PMAP" "EVERYWHERE" "STATS" "COLLECT" "CONFIGURE"
                  "REFERENCE" "VARIABLE" "REMOTE-ERROR"))
        "PSI")

(load-embedded "targets/multipsi/failure.l")
(load-embedded "targets/multipsi/language.l")
(load-embedded "targets/multipsi/copies.l")
(load-embedded "targets/multipsi/progress.l")
(load-embedded "targets/multipsi/pmap.l")
(load-embedded "targets/multipsi/control.l")

;; A library that is loaded later, such as irteus, may export names that are used here.
(shadow (package-symbols "PSI") "PSI")

(pushnew :multipsi *features*)

(define-target "multipsi"
  :options '(:pes :transport :seed)
  :start #'psi::start
  :prepare #'psi::prepare
  :evaluate #'psi::evaluate
  :report #'psi::report
  :finish #'psi::finish)
