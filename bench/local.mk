# Needs Lua 5.4, so it is built only when asked for.
EXTRA_PROGRAMS += bench/call/call
bench_call_call_CPPFLAGS = $(AM_CPPFLAGS) $(LUA_CFLAGS)
bench_call_call_LDADD = libnereus.so.0 $(LUA_LIBS) -lm
bench_call_call_LDFLAGS = -Wl,-rpath,'$$ORIGIN/../..'
bench_call_call_DEPENDENCIES = libnereus.so.0

EXTRA_PROGRAMS += bench/realtime/loop
bench_realtime_loop_LDADD = libnereus.so.0
bench_realtime_loop_LDFLAGS = -Wl,-rpath,'$$ORIGIN/../..'
bench_realtime_loop_DEPENDENCIES = libnereus.so.0

# Every folder here is a suite or the kit that they share.
EXTRA_DIST += bench/run $(patsubst $(srcdir)/%/,%,$(wildcard $(srcdir)/bench/*/))
