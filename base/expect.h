/* Checks of the invariants that the headers state.
 *
 * They are on where NEREUS_CHECKED is defined, as by ./configure --enable-checks. Elsewhere the
 * compiler sees each condition but makes no code of it, so a condition has no side effect. They are
 * for faults of the C code: nothing that a Lisp program does may break one. No structure depends on
 * the setting, because generated C is always compiled without it. */
#ifndef BASE_EXPECT_H
#define BASE_EXPECT_H

/* Writes its arguments to standard error, and aborts. */
_Noreturn void base_broken_invariant(const char *file, int line, const char *condition);

#ifdef NEREUS_CHECKED
enum { BASE_CHECKED = 1 };
#define expect(condition)                                                                          \
    ((condition) ? (void)0 : base_broken_invariant(__FILE__, __LINE__, #condition))
#else
enum { BASE_CHECKED = 0 };
#define expect(condition) ((void)(0 && (condition)))
#endif

#endif
