AC_INIT([Nereus], [0.1.0], [], [nereus])
AC_CONFIG_SRCDIR([mem/heap.h])
AC_CONFIG_AUX_DIR([build-aux])
AM_INIT_AUTOMAKE([foreign subdir-objects tar-ustar -Wall -Wno-portability])
AM_SILENT_RULES([yes])

AC_PROG_CC
AC_PROG_RANLIB
AC_CHECK_TOOL([OBJCOPY], [objcopy], [objcopy])

# Qhull has come with a file for pkg-config only since 2020.
PKG_PROG_PKG_CONFIG
PKG_CHECK_EXISTS([qhull_r], [qhull_module=qhull_r], [qhull_module=])
PKG_CHECK_MODULES([RUNTIME], [gmp libffi lmdb $qhull_module])
AS_IF([test -z "$qhull_module"],
      [AC_CHECK_LIB([qhull_r], [qh_new_qhull], [RUNTIME_LIBS="$RUNTIME_LIBS -lqhull_r"],
                    [AC_MSG_ERROR([reentrant Qhull is missing: install libqhull-dev])], [-lm])])
AC_CHECK_HEADER([assimp/cimport.h], [], [AC_MSG_ERROR([the header of Assimp is missing: install libassimp-dev])])
AC_CHECK_HEADER([md5.h], [], [AC_MSG_ERROR([the header of libmd is missing: install libmd-dev])])
AC_CHECK_HEADER([expat.h], [], [AC_MSG_ERROR([the header of Expat is missing: install libexpat1-dev])])
# Older systems have no package of it.
AC_CHECK_HEADER([civetweb.h], [], [AC_MSG_WARN([without libcivetweb-dev, the viewer has no server])])
AM_CONDITIONAL([HAVE_CIVETWEB], [test "$ac_cv_header_civetweb_h" = yes])
# These are opened at their first use, so only their headers count here.
PKG_CHECK_MODULES([PIXELS], [libpng libjpeg freetype2])
PKG_CHECK_MODULES([EDIT], [libedit])
PKG_CHECK_MODULES([CUNIT], [cunit], [], [AC_MSG_WARN([without CUnit, "make check" cannot build])])
PKG_CHECK_MODULES([LUA], [lua5.4], [], [AC_MSG_NOTICE([without Lua 5.4, bench/call cannot build])])

AC_ARG_ENABLE([werror], AS_HELP_STRING([--enable-werror], [treat warnings as errors]))
AS_IF([test "$enable_werror" = yes], [AC_SUBST([WERROR], [-Werror])])

AC_ARG_ENABLE([checks], AS_HELP_STRING([--enable-checks], [check invariants at run time, for tests]))
AS_IF([test "$enable_checks" = yes], [AC_DEFINE([NEREUS_CHECKED], [1], [Turns expect on.])])

AC_CONFIG_FILES([Makefile])
AC_OUTPUT
