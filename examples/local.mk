examplesdir = $(docdir)/examples
dist_examples_DATA = examples/arm.l examples/arm.urdf examples/avoid.l examples/plan.l examples/reach.l

tupledir = $(docdir)/examples/tuple
dist_tuple_DATA = examples/tuple/life.l examples/tuple/search-tree.l

# test/command/test_install.py builds these as a user does.
embeddingdir = $(docdir)/examples/embedding
dist_embedding_DATA = \
	examples/embedding/controller.c \
	examples/embedding/controller.l \
	examples/embedding/hello.c

EXTRA_PROGRAMS += examples/embedding/controller
examples_embedding_controller_CPPFLAGS = $(AM_CPPFLAGS) -I$(srcdir)/eus
examples_embedding_controller_LDADD = $(LISP_LIBS)
examples_embedding_controller_DEPENDENCIES = $(RUNTIME_OBJECTS)

machinesdir = $(docdir)/examples/machines
dist_machines_DATA = \
	examples/machines/ackermann.l \
	examples/machines/evalquote.lisp \
	examples/machines/hanoi.l
