EXTRA_DIST += build-aux/embed build-aux/reference.l

reference: nereus$(EXEEXT)
	nereus="$$PWD/nereus" && cd $(srcdir) && mkdir -p docs/reference && "$$nereus" build-aux/reference.l

.PHONY: reference
