#include "eus/core/additions.h"

#include "eus/core/function.h"
#include "eus/core/package.h"
#include "eus/core/registry.h"

static const char added_names[] =
    " ASSOC-IF ASSOC-IF-NOT BOTH-CASE-P CAAAAR CAAADR CAADAR CADAAR CADADR CADDAR CDAAAR CDAADR"
    " CDADAR CDDAAR CDDADR CDDDAR CHAR-CODE CHECK-TYPE CODE-CHAR COMPLEMENT CONSTANTLY COPY-ALIST"
    " DECLAIM DEFCONDITION DEFPACKAGE DELETE-DUPLICATES DESTRUCTURING-BIND ETYPECASE FMAKUNBOUND"
    " FORCE-OUTPUT GCD GETF HANDLER-BIND HANDLER-CASE IGNORE-ERRORS INTEGER-LENGTH ISQRT LCM LDIFF"
    " LOCALLY LOGCOUNT MACROEXPAND-1 MAKE-CONDITION MAPL MISMATCH MULTIPLE-VALUE-LIST"
    " NINTH NOTANY NOTEVERY NSTRING-CAPITALIZE PARSE-INTEGER PROG2 PROGV PSETF RASSOC-IF"
    " RASSOC-IF-NOT RATIONALP REM REVAPPEND ROTATEF SEARCH SHIFTF SIGNALS STABLE-SORT"
    " STRING-CAPITALIZE STRING-GREATERP STRING-LESSP STRING-NOT-EQUAL STRING-NOT-GREATERP"
    " STRING-NOT-LESSP STRING/= SUBLIS TAILP TENTH TYPE-OF TYPECASE TYPEP UNEXPORT VALUES-LIST"
    " WRITE-CHAR WRITE-LINE WRITE-STRING ";

enum { LONGEST_NAME = 24, USE_LIMIT = 1 << 16 };

static bool is_added(const char *name, size_t length)
{
    if (length > LONGEST_NAME)
        return false;
    char word[LONGEST_NAME + 3] = " ";
    memcpy(word + 1, name, length);
    word[length + 1] = ' ';
    return strlen(word) == length + 2 && strstr(added_names, word);
}

eus_value eus_inherit(eus_context *ctx, eus_value package, eus_value symbol)
{
    if (ctx->in_library || !eus_has_kind(symbol, EUS_KIND_SYMBOL) ||
        eus_slot(symbol, EUS_SYMBOL_PACKAGE) == package)
        return symbol;
    eus_value name = eus_symbol_name(ctx, symbol);
    const char *bytes = eus_bytes(name);
    size_t length = eus_vector_length(name);
    if (!is_added(bytes, length))
        return symbol;
    eus_value lisp = eus_slot(EUS_KNOWN(ctx, "*lisp-package*"), EUS_SYMBOL_VALUE);
    if (package == eus_slot(EUS_KNOWN(ctx, "*user-package*"), EUS_SYMBOL_VALUE) ||
        eus_slot(symbol, EUS_SYMBOL_PACKAGE) != lisp ||
        eus_find_present(ctx, package, bytes, length) != EUS_ABSENT)
        return symbol;

    eus_value used = eus_slot(package, EUS_PACKAGE_USE);
    for (int left = USE_LIMIT; left && eus_is_cons(used); left--, used = eus_cdr(used)) {
        eus_value other = eus_car(used);
        if (other == lisp || !eus_has_kind(other, EUS_KIND_PACKAGE))
            continue;
        eus_value exported = eus_find_external(ctx, other, bytes, length);
        if (exported != EUS_ABSENT)
            return exported;
    }
    eus_value own = eus_make_symbol(ctx, eus_make_string(ctx, bytes, length));
    eus_set_function(ctx, own, eus_definition(ctx, symbol, true));
    eus_value present = eus_import(ctx, package, own);
    if (present == own)
        eus_set_slot(ctx, package, EUS_PACKAGE_SHADOWS,
                     eus_cons(ctx, own, eus_slot(package, EUS_PACKAGE_SHADOWS)));
    return present;
}
