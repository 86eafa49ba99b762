/* Memory outside the heap, and the bytes of vectors as C sees them. */
#include "eus/data/number.h"
#include "eus/system/unix.h"

#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

/* No process has its first page mapped, so an address there is a mistake that can be reported. */
enum { LOWEST_ADDRESS = 4096 };

typedef enum { BYTE, SHORT, INTEGER, LONG, POINTER, FLOAT, DOUBLE } c_type;

static const size_t type_sizes[] = {1, 2, 4, 8, 8, 4, 8};

static c_type arg_type(eus_context *ctx, eus_args args, size_t index)
{
    eus_value name = eus_arg_or(args, index, EUS_KNOWN(ctx, ":long"));
    if (name == EUS_KNOWN(ctx, ":byte") || name == EUS_KNOWN(ctx, ":char") ||
        name == EUS_KNOWN(ctx, ":character"))
        return BYTE;
    if (name == EUS_KNOWN(ctx, ":float"))
        return FLOAT;
    if (name == EUS_KNOWN(ctx, ":double"))
        return DOUBLE;
    if (name == EUS_KNOWN(ctx, ":long"))
        return LONG;
    if (name == EUS_KNOWN(ctx, ":integer") || name == EUS_KNOWN(ctx, ":int"))
        return INTEGER;
    if (name == EUS_KNOWN(ctx, ":short") || name == EUS_KNOWN(ctx, ":word"))
        return SHORT;
    if (name == EUS_KNOWN(ctx, ":pointer"))
        return POINTER;
    eus_wrong_arg(ctx, args, index,
                  ":byte, :char, :short, :integer, :long, :pointer, :float or :double");
}

static char *arg_address(eus_context *ctx, eus_args args, size_t index)
{
    int64_t address = eus_arg_long(ctx, args, index);
    if (address < LOWEST_ADDRESS)
        eus_wrong_arg(ctx, args, index, "an address");
    return (char *)address;
}

typedef struct place {
    char *address;
    c_type type;
} place;

/* The arguments from `first` on are [vector offset | address] [type]. */
static place arg_place(eus_context *ctx, eus_args args, size_t first)
{
    eus_buffer buffer = eus_buffer_of(args.values[first]);
    if (!buffer.bytes)
        return (place){arg_address(ctx, args, first), arg_type(ctx, args, first + 1)};
    size_t offset = eus_has_arg(args, first + 1) ? eus_arg_size(ctx, args, first + 1) : 0;
    c_type type = arg_type(ctx, args, first + 2);
    if (offset + type_sizes[type] > buffer.size)
        eus_error(ctx, EUS_ERROR_INDEX, "%N: %zu bytes at offset %zu lie outside a vector of %zu",
                  type_sizes[type], offset, buffer.size);
    return (place){buffer.bytes + offset, type};
}

/* Each is one access of its own width, as a device's registers need. */
#define UNALIGNED(type, address)                                                                   \
    (((volatile struct __attribute__((packed)) { type value; } *)(address))->value)

EUS_DEFUN(peek, "sys:peek", "(vector-or-address &optional offset type)",
          "Reads a C value, as (sys:peek vector offset type) or (sys:peek address type). The types "
          "are :byte, :char, :short, :integer, :long (the default), :pointer, :float and :double.")
{
    place at = arg_place(ctx, args, 0);
    switch (at.type) {
    case BYTE:
        return eus_fixnum(UNALIGNED(uint8_t, at.address));
    case SHORT:
        return eus_fixnum(UNALIGNED(int16_t, at.address));
    case INTEGER:
        return eus_fixnum(UNALIGNED(int32_t, at.address));
    case FLOAT:
        return eus_float(ctx, UNALIGNED(float, at.address));
    case DOUBLE:
        return eus_float(ctx, UNALIGNED(double, at.address));
    case POINTER:
        return eus_unsigned(ctx, UNALIGNED(uint64_t, at.address));
    default:
        return eus_integer(ctx, UNALIGNED(int64_t, at.address));
    }
}

EUS_DEFUN(poke, "sys:poke", "(value vector-or-address &optional offset type)",
          "Writes a C value where sys:peek would read it, and gives the value.")
{
    place at = arg_place(ctx, args, 1);
    if (at.type == FLOAT)
        UNALIGNED(float, at.address) = (float)eus_arg_double(ctx, args, 0);
    else if (at.type == DOUBLE)
        UNALIGNED(double, at.address) = eus_arg_double(ctx, args, 0);
    else if (at.type == BYTE)
        UNALIGNED(uint8_t, at.address) = (uint8_t)eus_arg_long(ctx, args, 0);
    else if (at.type == SHORT)
        UNALIGNED(uint16_t, at.address) = (uint16_t)eus_arg_long(ctx, args, 0);
    else if (at.type == INTEGER)
        UNALIGNED(uint32_t, at.address) = (uint32_t)eus_arg_long(ctx, args, 0);
    else
        UNALIGNED(int64_t, at.address) = eus_arg_long(ctx, args, 0);
    return args.values[0];
}

EUS_DEFUN(byte_size, "byte-size", "(type)", "The bytes in a C type, named as for sys:peek.")
{
    return eus_fixnum((int64_t)type_sizes[arg_type(ctx, args, 0)]);
}

EUS_DEFUN(address, "sys:address", "(object)",
          "Where an object is, which never changes. A vector's elements start 16 bytes later.")
{
    eus_value value = eus_symbol_cell(ctx, args.values[0]);
    return eus_fixnum(mem_is_reference(value) ? (int64_t)mem_referent(value)
                                              : (int64_t)(value & EUS_FIXNUM_MAX));
}

EUS_DEFUN(make_foreign_string, "make-foreign-string", "(address length)",
          "A string whose bytes are those at an address outside the heap.")
{
    return eus_make_foreign_string(ctx, arg_address(ctx, args, 0), eus_arg_size(ctx, args, 1));
}

EUS_DEFUN(malloc, "unix:malloc", "(size)",
          "The address of new, zeroed bytes outside the heap, or 0.")
{
    size_t size = eus_arg_size(ctx, args, 0);
    return eus_fixnum((int64_t)calloc(size ? size : 1, 1));
}

EUS_DEFUN(valloc, "unix:valloc", "(size)", "As unix:malloc, at the start of a page and not zeroed.")
{
    void *memory;
    int failure = posix_memalign(&memory, (size_t)getpagesize(), eus_arg_size(ctx, args, 0));
    return eus_fixnum(failure ? 0 : (int64_t)memory);
}

EUS_DEFUN(free, "unix:free", "(address)", "Frees what unix:malloc gave.")
{
    if (args.values[0] != eus_fixnum(0))
        free(arg_address(ctx, args, 0));
    return eus_fixnum(1);
}

EUS_DEFUN(mmap, "unix:mmap", "(address length protection flags descriptor offset)",
          "Maps a file as mmap(2) does, and gives a foreign string.")
{
    size_t length = eus_arg_size(ctx, args, 1);
    if (length > EUS_VECTOR_LIMIT)
        eus_wrong_arg(ctx, args, 1, "a length under 4 GiB");
    void *memory = mmap((void *)eus_arg_long(ctx, args, 0), length, eus_arg_int(ctx, args, 2),
                        eus_arg_int(ctx, args, 3), eus_arg_descriptor(ctx, args, 4, POLLIN),
                        (off_t)eus_arg_size(ctx, args, 5));
    return memory == MAP_FAILED ? eus_unix_status(-1)
                                : eus_make_foreign_string(ctx, memory, length);
}

EUS_DEFUN(munmap, "unix:munmap", "(mapping &optional length)",
          "Unmaps a foreign string, which becomes empty, or the bytes at an address.")
{
    eus_value mapping = args.values[0];
    if (!eus_has_kind(mapping, EUS_KIND_FOREIGN_STRING)) {
        if (!eus_has_arg(args, 1))
            eus_wrong_arg(ctx, args, 0, "a foreign string, or else a length too,");
        return eus_unix_status(munmap(arg_address(ctx, args, 0), eus_arg_size(ctx, args, 1)));
    }
    eus_buffer bytes = eus_arg_sized_buffer(ctx, args, 0, 1);
    int result = munmap(bytes.bytes, bytes.size);
    if (result == 0)
        __atomic_store_n(&mem_referent(mapping)->words[0], eus_fixnum(0), __ATOMIC_RELAXED);
    return eus_unix_status(result);
}
