# The ROS client. docs/architecture.md has its layers.

libinternal_a_SOURCES += \
	ros/binding/clouds.c \
	ros/binding/decode.c \
	ros/binding/encode.c \
	ros/binding/exchange.h \
	ros/binding/module.h \
	ros/binding/node.c \
	ros/binding/service_call.c \
	ros/binding/spin.c \
	ros/binding/tf.c \
	ros/binding/topics.c \
	ros/binding/types.c \
	ros/binding/values.c \
	ros/binding/xmlrpc.c \
	ros/description/decimal.c \
	ros/description/decimal.h \
	ros/description/definition.c \
	ros/description/definition.h \
	ros/description/type.c \
	ros/description/type.h \
	ros/tf/listener.c \
	ros/tf/listener.h \
	ros/tf/pose.c \
	ros/tf/pose.h \
	ros/tf/store.c \
	ros/tf/store.h \
	ros/transport/address.c \
	ros/transport/address.h \
	ros/transport/connection.c \
	ros/transport/connection.h \
	ros/transport/control.c \
	ros/transport/greeting.c \
	ros/transport/inbox.c \
	ros/transport/log.c \
	ros/transport/loop.c \
	ros/transport/node.c \
	ros/transport/node.h \
	ros/transport/packet.c \
	ros/transport/packet.h \
	ros/transport/publications.c \
	ros/transport/registrar.c \
	ros/transport/services.c \
	ros/transport/sources.c \
	ros/transport/state.h \
	ros/transport/subscriptions.c \
	ros/wire/bytes.c \
	ros/wire/bytes.h \
	ros/wire/frame.c \
	ros/wire/frame.h \
	ros/wire/header.c \
	ros/wire/header.h \
	ros/wire/message.c \
	ros/wire/message.h \
	ros/wire/xmlrpc.h \
	ros/wire/xmlrpc_read.c \
	ros/wire/xmlrpc_write.c

LISP_FILES += \
	ros/lisp/action-client.l \
	ros/lisp/action-server.l \
	ros/lisp/clouds.l \
	ros/lisp/coordinates.l \
	ros/lisp/definitions.l \
	ros/lisp/images.l \
	ros/lisp/log.l \
	ros/lisp/markers.l \
	ros/lisp/master.l \
	ros/lisp/messages.l \
	ros/lisp/names.l \
	ros/lisp/node.l \
	ros/lisp/packages.l \
	ros/lisp/pcd.l \
	ros/lisp/roseus.l \
	ros/lisp/services.l \
	ros/lisp/shapes.l \
	ros/lisp/spinning.l \
	ros/lisp/start.l \
	ros/lisp/tf.l \
	ros/lisp/time.l \
	ros/lisp/topics.l

# With this manifest, the folder of the command's names is the ROS package roseus.
dist_commands_DATA = ros/package/package.xml
EXTRA_nereus_DEPENDENCIES += commands/package.xml
commands/package.xml: ros/package/package.xml commands/.made
	$(AM_V_GEN)cp $(srcdir)/ros/package/package.xml $@

EXTRA_PROGRAMS += test/ros/host
test_ros_host_LDADD = $(LISP_LIBS)
test_ros_host_DEPENDENCIES = $(RUNTIME_OBJECTS)

rosexamplesdir = $(docdir)/examples/ros
dist_rosexamples_SCRIPTS = examples/ros/listener.l examples/ros/reach.l examples/ros/talker.l
dist_rosexamples_DATA = examples/ros/chatter.launch
