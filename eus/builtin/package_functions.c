/* Packages as Lisp sees them. */
#include "eus/core/package.h"
#include "eus/data/list.h"

static eus_value name_of(eus_context *ctx, eus_value designator)
{
    if (eus_is_symbol(designator))
        return eus_symbol_name(ctx, designator);
    if (!eus_is_string(designator))
        eus_error(ctx, EUS_ERROR_TYPE, "%N wants a string or a symbol as a name, got %v",
                  designator);
    return designator;
}

static eus_value find_package(eus_context *ctx, eus_value designator)
{
    if (eus_has_kind(designator, EUS_KIND_PACKAGE))
        return designator;
    eus_value name = name_of(ctx, designator);
    return eus_find_package(ctx, eus_bytes(name), eus_vector_length(name));
}

static eus_value package_of(eus_context *ctx, eus_value designator)
{
    eus_value package = find_package(ctx, designator);
    if (package == EUS_NIL)
        eus_error(ctx, EUS_ERROR_PACKAGE, "%N: there is no package named %v", designator);
    return package;
}

static eus_value arg_package(eus_context *ctx, eus_args args, size_t index)
{
    return eus_has_arg(args, index) ? package_of(ctx, args.values[index])
                                    : eus_current_package(ctx);
}

static eus_value as_list(eus_context *ctx, eus_value value)
{
    return eus_is_list(value) ? value : EUS_LIST(ctx, value);
}

static eus_value arg_symbols(eus_context *ctx, eus_args args, size_t index)
{
    eus_value symbols = eus_copy_list(ctx, as_list(ctx, args.values[index]), EUS_NIL);
    EUS_FOR_CONSES (ctx, rest, symbols) {
        if (!eus_is_symbol(eus_car(rest)))
            eus_wrong_arg(ctx, args, index, "a symbol or a list of symbols");
    }
    return symbols;
}

static eus_value name_list(eus_context *ctx, eus_value name, eus_value nicknames)
{
    eus_list_builder names = EUS_EMPTY_BUILDER;
    EUS_FOR_CONSES (ctx, rest, eus_cons(ctx, name, as_list(ctx, nicknames))) {
        eus_value text = name_of(ctx, eus_car(rest));
        eus_append(ctx, &names, eus_make_string(ctx, eus_bytes(text), eus_vector_length(text)));
    }
    return names.head;
}

static eus_value find_present(eus_context *ctx, eus_value package, eus_value name)
{
    return eus_find_present(ctx, package, eus_bytes(name), eus_vector_length(name));
}

static bool shadows(eus_context *ctx, eus_value package, eus_value symbol)
{
    return eus_memq(ctx, symbol, eus_slot(package, EUS_PACKAGE_SHADOWS)) != EUS_NIL;
}

/* `user` is about to inherit `symbol`. The library's late exports yield to a program's names. */
/* The names that the library happens to use inside its packages stand in no program's way. */
static void check_inheritance(eus_context *ctx, eus_value user, eus_value symbol)
{
    eus_value own = find_present(ctx, user, eus_symbol_name(ctx, symbol));
    if (own != EUS_ABSENT && own != symbol && !ctx->in_library && !shadows(ctx, user, own) &&
        (!eus_symbol_is(ctx, own, EUS_PRISTINE) || eus_symbol_is(ctx, own, EUS_EXTERNAL)))
        eus_error(ctx, EUS_ERROR_PACKAGE,
                  "symbol conflict: package %v would inherit %v but has a symbol of that name",
                  eus_first(eus_slot(user, EUS_PACKAGE_NAMES)), symbol);
}

EUS_DEFUN(packagep, "packagep", "(object)", "Whether the object is a package.")
{
    return eus_boolean(eus_has_kind(args.values[0], EUS_KIND_PACKAGE));
}

EUS_DEFUN(find_package, "find-package", "(name)", "The package of that name or nickname, or nil.")
{
    return find_package(ctx, args.values[0]);
}

EUS_DEFUN(list_all_packages, "list-all-packages", "()", "A list of all packages, newest first.")
{
    return eus_copy_list(ctx, eus_all_packages(ctx), EUS_NIL);
}

EUS_DEFUN(make_package, "make-package", "(name &key nicknames (use '(lisp)))",
          "Makes a package. Its names must be new.")
{
    eus_value used = EUS_NIL; /* reversed, as each use goes in front */
    EUS_FOR_CONSES (ctx, rest, as_list(ctx, eus_arg_or(args, 2, eus_c_string(ctx, "LISP"))))
        used = eus_cons(ctx, package_of(ctx, eus_car(rest)), used);
    eus_value package =
        eus_make_package(ctx, name_list(ctx, args.values[0], eus_arg_or(args, 1, EUS_NIL)));
    EUS_FOR_CONSES (ctx, rest, used)
        eus_use_package(ctx, package, eus_car(rest));
    return package;
}

EUS_DEFUN(rename_package, "rename-package", "(package name &optional nicknames)",
          "Replaces the name and the nicknames of a package, and gives the package.")
{
    eus_value package = arg_package(ctx, args, 0);
    eus_rename_package(ctx, package, name_list(ctx, args.values[1], eus_arg_or(args, 2, EUS_NIL)));
    return package;
}

EUS_DEFUN(select_package, "lisp::select-package", "(name)",
          "Sets *package* to a package that exists.")
{
    eus_value package = arg_package(ctx, args, 0);
    eus_set_symbol_value(ctx, EUS_KNOWN(ctx, "*package*"), package);
    return package;
}

EUS_DEFUN(package_name, "package-name", "(package)", "The name of a package, as a string.")
{
    return eus_first(eus_slot(arg_package(ctx, args, 0), EUS_PACKAGE_NAMES));
}

EUS_DEFUN(package_nicknames, "package-nicknames", "(package)",
          "A list of the name of a package and its nicknames.")
{
    return eus_copy_list(ctx, eus_slot(arg_package(ctx, args, 0), EUS_PACKAGE_NAMES), EUS_NIL);
}

EUS_DEFUN(package_use_list, "package-use-list", "(package)", "The packages that a package uses.")
{
    return eus_copy_list(ctx, eus_slot(arg_package(ctx, args, 0), EUS_PACKAGE_USE), EUS_NIL);
}

EUS_DEFUN(package_used_by_list, "package-used-by-list", "(package)",
          "The packages that use a package.")
{
    return eus_copy_list(ctx, eus_slot(arg_package(ctx, args, 0), EUS_PACKAGE_USED_BY), EUS_NIL);
}

EUS_DEFUN(package_symbols, "lisp::package-symbols", "(package &optional only-external)",
          "A list of the symbols that are present in a package.")
{
    return eus_package_symbols(ctx, arg_package(ctx, args, 0), eus_arg_is_true(args, 1));
}

EUS_DEFUN(use_package, "use-package", "(packages &optional (user *package*))",
          "Makes the external symbols of a package, or of a list of them, visible in another.")
{
    eus_value user = arg_package(ctx, args, 1);
    EUS_FOR_CONSES (ctx, rest, as_list(ctx, args.values[0])) {
        eus_value used = package_of(ctx, eus_car(rest));
        if (eus_uses_package(user, used))
            continue;
        EUS_FOR_CONSES (ctx, symbols, eus_package_symbols(ctx, used, true))
            check_inheritance(ctx, user, eus_car(symbols));
        eus_use_package(ctx, user, used);
    }
    return EUS_T;
}

EUS_DEFUN(unuse_package, "unuse-package", "(packages &optional (user *package*))",
          "Undoes use-package.")
{
    eus_value user = arg_package(ctx, args, 1);
    EUS_FOR_CONSES (ctx, rest, as_list(ctx, args.values[0]))
        eus_unuse_package(ctx, user, package_of(ctx, eus_car(rest)));
    return EUS_NIL;
}

EUS_DEFUN(find_symbol, "find-symbol", "(name &optional (package *package*))",
          "The symbol of that name in the package itself, or nil. Inherited symbols do not count.")
{
    eus_value symbol = find_present(ctx, arg_package(ctx, args, 1), eus_arg_name(ctx, args, 0));
    return symbol == EUS_ABSENT ? EUS_NIL : symbol;
}

EUS_DEFUN(find_external, "lisp::find-external", "(name package)",
          "The symbol of that name that the package exports, or nil.")
{
    eus_value name = eus_arg_name(ctx, args, 0);
    eus_value symbol =
        eus_find_external(ctx, arg_package(ctx, args, 1), eus_bytes(name), eus_vector_length(name));
    return symbol == EUS_ABSENT ? EUS_NIL : symbol;
}

static eus_value new_symbol(eus_context *ctx, eus_value name)
{
    return eus_make_symbol(ctx, eus_make_string(ctx, eus_bytes(name), eus_vector_length(name)));
}

EUS_DEFUN(intern, "intern", "(name &optional (package *package*) (class symbol))",
          "The symbol that the name means in the package, made if there is none.")
{
    eus_value name = eus_arg_name(ctx, args, 0);
    eus_value package = arg_package(ctx, args, 1);
    uint32_t class_index = eus_has_arg(args, 2) ? eus_arg_class(ctx, args, 2) : EUS_CLASS_SYMBOL;
    if (class_index != EUS_CLASS_SYMBOL && package != eus_keyword_package(ctx) &&
        eus_find_accessible(ctx, package, eus_bytes(name), eus_vector_length(name)) == EUS_ABSENT) {
        if (!eus_is_subclass(ctx, class_index, EUS_CLASS_SYMBOL))
            eus_wrong_arg(ctx, args, 2, "a subclass of symbol");
        eus_value model = new_symbol(ctx, name), symbol = eus_make_instance(ctx, class_index);
        for (size_t slot = 0; slot < EUS_SYMBOL_SLOTS; slot++)
            eus_set_slot(ctx, symbol, slot, eus_slot(model, slot));
        return eus_import(ctx, package, symbol);
    }
    return eus_intern(ctx, package, eus_bytes(name), eus_vector_length(name));
}

EUS_DEFUN(unintern, "unintern", "(symbol &optional (package *package*))",
          "Removes a symbol from a package. Gives whether it was there.")
{
    eus_value symbol = eus_arg_symbol(ctx, args, 0), package = arg_package(ctx, args, 1);
    eus_value shadowing = eus_memq(ctx, symbol, eus_slot(package, EUS_PACKAGE_SHADOWS));
    if (shadowing != EUS_NIL) {
        eus_value all = eus_slot(package, EUS_PACKAGE_SHADOWS);
        eus_set_car(ctx, shadowing, eus_first(all));
        eus_set_slot(ctx, package, EUS_PACKAGE_SHADOWS, eus_rest(all));
    }
    return eus_boolean(eus_unintern(ctx, package, symbol));
}

EUS_DEFUN(export, "export", "(symbols &optional (package *package*))",
          "Makes a symbol, or a list of them, external in a package.")
{
    eus_value package = arg_package(ctx, args, 1);
    EUS_FOR_CONSES (ctx, rest, arg_symbols(ctx, args, 0)) {
        eus_value name = eus_symbol_name(ctx, eus_car(rest));
        if (!ctx->in_library && eus_find_external(ctx, package, eus_bytes(name),
                                                  eus_vector_length(name)) == EUS_ABSENT) {
            EUS_FOR_CONSES (ctx, users, eus_slot(package, EUS_PACKAGE_USED_BY))
                check_inheritance(ctx, package_of(ctx, eus_car(users)), eus_car(rest));
        }
        eus_export(ctx, package, eus_car(rest));
    }
    return EUS_T;
}

EUS_DEFUN(unexport, "unexport", "(symbols &optional (package *package*))",
          "Makes an external symbol, or a list of them, internal again.")
{
    eus_value package = arg_package(ctx, args, 1);
    EUS_FOR_CONSES (ctx, rest, arg_symbols(ctx, args, 0))
        eus_unexport(ctx, package, eus_car(rest));
    return EUS_T;
}

EUS_DEFUN(import, "import", "(symbols &optional (package *package*))",
          "Makes a symbol, or a list of them, present in a package.")
{
    eus_value package = arg_package(ctx, args, 1);
    EUS_FOR_CONSES (ctx, rest, arg_symbols(ctx, args, 0)) {
        eus_value symbol = eus_car(rest);
        if (eus_import(ctx, package, symbol) != symbol)
            eus_error(ctx, EUS_ERROR_PACKAGE,
                      "name conflict: cannot import %v, as package %v has a symbol of that name",
                      symbol, eus_first(eus_slot(package, EUS_PACKAGE_NAMES)));
    }
    return EUS_T;
}

EUS_DEFUN(shadow, "shadow", "(names &optional (package *package*))",
          "Gives a package its own symbol for a name, or a list of them, hiding inherited ones.")
{
    eus_value package = arg_package(ctx, args, 1);
    EUS_FOR_CONSES (ctx, rest, as_list(ctx, args.values[0])) {
        eus_value symbol = eus_import(ctx, package, new_symbol(ctx, name_of(ctx, eus_car(rest))));
        if (!shadows(ctx, package, symbol))
            eus_set_slot(ctx, package, EUS_PACKAGE_SHADOWS,
                         eus_cons(ctx, symbol, eus_slot(package, EUS_PACKAGE_SHADOWS)));
    }
    return EUS_NIL;
}
