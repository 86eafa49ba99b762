; LISP 1.5's top level takes doublets: a function, and a list of arguments that are not evaluated.
;
;     nereus --target=keio --evalquote examples/machines/evalquote.lisp

CONS (A (B C))
(LAMBDA (X Y) (CONS (CAR X) Y)) ((A B) (C D))

DEFINE ((
  (ACKERMANN (LAMBDA (M N)
    (COND ((ZEROP M) (ADD1 N))
          ((ZEROP N) (ACKERMANN (SUB1 M) 1))
          (T (ACKERMANN (SUB1 M) (ACKERMANN M (SUB1 N)))))))
  (HANOI (LAMBDA (N FROM TO SPARE)
    (COND ((ZEROP N) NIL)
          (T (NCONC (HANOI (SUB1 N) FROM SPARE TO)
                    (CONS (CONS FROM TO) (HANOI (SUB1 N) SPARE TO FROM)))))))))

ACKERMANN (2 2)
HANOI (2 A C B)
MAPLIST ((A B C) (LAMBDA (TAIL) (CDR TAIL)))
