#include "eus/core/source.h"

#include "eus/core/control.h"
#include "eus/core/registry.h"

typedef struct file_table {
    eus_value names; /* a vector of strings */
    eus_value lock;
    uint32_t count;
} file_table;

EUS_STATE(files, .size = sizeof(file_table), .roots = 1);

uint32_t eus_register_file(eus_context *ctx, const char *name)
{
    file_table *table = EUS_RUNTIME_STATE(ctx->runtime, files);
    eus_lock(ctx, &table->lock);
    uint32_t number = 0;
    while (number < table->count && strcmp(eus_bytes(eus_element(table->names, number)), name) != 0)
        number++;
    if (number == table->count) {
        if (!number || number == eus_vector_length(table->names)) {
            eus_value names = eus_make_vector(ctx, EUS_CLASS_VECTOR, 2 * number + 8);
            for (uint32_t i = 0; i < number; i++)
                eus_set_element(ctx, names, i, eus_element(table->names, i));
            mem_store_root(&ctx->mutator, &table->names, names);
        }
        eus_set_element(ctx, table->names, number, eus_c_string(ctx, name));
        table->count++;
    }
    eus_unlock(ctx, &table->lock);
    return number;
}

eus_value eus_file_of_place(const eus_context *ctx, eus_value place)
{
    const file_table *table = EUS_RUNTIME_STATE(ctx->runtime, files);
    eus_value names = mem_load(&table->names);
    size_t number = (size_t)eus_fixnum_value(place) >> 32;
    return names != EUS_NIL && number < eus_vector_length(names) ? eus_element(names, number)
                                                                 : EUS_NIL;
}

eus_value eus_form_place(eus_context *ctx, eus_value form)
{
    eus_value note = eus_annotation(form);
    eus_value name = eus_is_fixnum(note) ? eus_file_of_place(ctx, note) : EUS_NIL;
    return name == EUS_NIL ? EUS_NIL
                           : EUS_LIST(ctx, name, eus_fixnum((uint32_t)eus_fixnum_value(note)));
}
