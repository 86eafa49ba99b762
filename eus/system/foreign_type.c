/* Converting between Lisp's values and C's. */
#include "eus/system/foreign.h"

#include "eus/data/number.h"

static eus_c_type parse_type(eus_context *ctx, eus_value specifier, bool is_result)
{
    eus_value name = eus_is_cons(specifier) ? eus_car(specifier) : specifier;
    if (name == EUS_KNOWN(ctx, ":integer") || name == EUS_KNOWN(ctx, ":long") ||
        name == EUS_KNOWN(ctx, ":pointer"))
        return EUS_C_LONG;
    if (name == EUS_KNOWN(ctx, ":int32") || name == EUS_KNOWN(ctx, ":int"))
        return EUS_C_INT;
    if (name == EUS_KNOWN(ctx, ":float") || name == EUS_KNOWN(ctx, ":double"))
        return EUS_C_DOUBLE;
    if (name == EUS_KNOWN(ctx, ":float32"))
        return EUS_C_FLOAT;
    if (name == EUS_KNOWN(ctx, ":string"))
        return EUS_C_STRING;
    if (name == EUS_KNOWN(ctx, ":foreign-string"))
        return EUS_C_FOREIGN_STRING;
    if (is_result && (name == EUS_NIL || name == EUS_KNOWN(ctx, ":void")))
        return EUS_C_VOID;
    eus_error(ctx, EUS_ERROR_VALUE,
              "%v is no foreign type; there are :integer, :int32, :float, :float32, :string, "
              ":foreign-string and, for a result, :void",
              specifier);
}

static ffi_type *layout_of(eus_c_type type)
{
    static ffi_type *const layouts[] = {&ffi_type_void,   &ffi_type_sint64, &ffi_type_sint32,
                                        &ffi_type_double, &ffi_type_float,  &ffi_type_pointer,
                                        &ffi_type_pointer};
    return layouts[type];
}

void eus_prepare_signature(eus_context *ctx, eus_c_signature *signature)
{
    for (size_t i = 0; i < signature->count; i++)
        signature->layouts[i] = layout_of(signature->parameters[i]);
    if (ffi_prep_cif(&signature->interface, FFI_DEFAULT_ABI, signature->count,
                     layout_of(signature->result), signature->layouts) != FFI_OK)
        eus_error(ctx, EUS_ERROR_VALUE, "%N: libffi cannot call a function of this type");
}

void eus_parse_signature(eus_context *ctx, eus_c_signature *signature, eus_value parameters,
                         eus_value result)
{
    if (!eus_is_list(parameters))
        eus_type_error(ctx, "a foreign function", "a list of parameter types", parameters);
    signature->count = 0;
    for (; eus_is_cons(parameters); parameters = eus_cdr(parameters)) {
        if (signature->count == EUS_FOREIGN_ARGUMENT_LIMIT)
            eus_error(ctx, EUS_ERROR_VALUE, "a foreign function has at most %d parameters",
                      EUS_FOREIGN_ARGUMENT_LIMIT);
        signature->parameters[signature->count++] = parse_type(ctx, eus_car(parameters), false);
    }
    signature->result = parse_type(ctx, result, true);
    signature->gives_vector = result == EUS_KNOWN(ctx, ":string");
    eus_value length = eus_second(result);
    if (length != EUS_NIL && (!eus_is_fixnum(length) || eus_fixnum_value(length) < 0))
        eus_type_error(ctx, "a foreign result", "a length that is not negative", length);
    signature->result_length = length == EUS_NIL ? -1 : eus_fixnum_value(length);
    eus_prepare_signature(ctx, signature);
}

eus_c_type eus_natural_c_type(eus_value value)
{
    return eus_is_float(value) || eus_has_kind(value, EUS_KIND_RATIO) ? EUS_C_DOUBLE : EUS_C_STRING;
}

static bool to_pointer(eus_value value, eus_c_value *result)
{
    if (value == EUS_NIL) {
        result->pointer = NULL;
        return true;
    }
    if (eus_has_kind(value, EUS_KIND_ARRAY))
        value = eus_slot(value, EUS_ARRAY_ENTITY);
    result->pointer = eus_buffer_of(value).bytes;
    return result->pointer || eus_to_int64(value, &result->integer);
}

const char *eus_to_c(eus_context *ctx, eus_c_type type, eus_value value, eus_c_value *result)
{
    switch (type) {
    case EUS_C_VOID:
        return NULL;
    case EUS_C_LONG:
    case EUS_C_INT:
        return eus_to_int64(value, &result->integer) ? NULL : "an integer of at most 64 bits";
    case EUS_C_DOUBLE:
    case EUS_C_FLOAT:
        if (!eus_is_number(value))
            return "a number";
        if (type == EUS_C_DOUBLE)
            result->number = eus_to_double(ctx, value);
        else
            result->single = (float)eus_to_double(ctx, value);
        return NULL;
    default:
        return to_pointer(value, result) ? NULL : "a string, a vector of numbers or an integer";
    }
}

eus_value eus_from_c(eus_context *ctx, eus_c_type type, const void *value, ptrdiff_t length)
{
    switch (type) {
    case EUS_C_VOID:
        return EUS_NIL;
    case EUS_C_LONG:
        return eus_integer(ctx, *(const int64_t *)value);
    case EUS_C_INT:
        return eus_fixnum(*(const int32_t *)value);
    case EUS_C_DOUBLE:
        return eus_float(ctx, *(const double *)value);
    case EUS_C_FLOAT:
        return eus_float(ctx, *(const float *)value);
    default: {
        char *text = *(char *const *)value;
        if (!text)
            return EUS_NIL;
        size_t size = length < 0 ? strlen(text) : (size_t)length;
        return type == EUS_C_STRING ? eus_make_string(ctx, text, size)
                                    : eus_make_foreign_string(ctx, text, size);
    }
    }
}
