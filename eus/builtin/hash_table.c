/* A table's entries stand in its visible key and value vectors, in the order that they came. A
 * hidden index leads from hashes to positions there. It is derived data, built again when it is
 * missing or stale, so tables survive copying and dumping even if they hash by address.
 *
 * Searches take no lock, so they can call Lisp. A writer then locks the table, and starts over if
 * what it found no longer holds. That, and a program's own hash and test functions, are why the
 * index is no base_map. */
#include "eus/builtin/hash_table.h"

#include "eus/builtin/match.h"
#include "eus/data/number.h"

/* The slots of the class in lib/data/hash-table.l. */
enum {
    KEYS,
    VALUES,
    SIZE,
    COUNT,
    HASH_FUNCTION,
    TEST_FUNCTION,
    REHASH_SIZE,
    EMPTY,
    DELETED,
    NOT_FOUND,
    INDEX,
    LOCK
};

typedef struct hash_index {
    mem_word header;
    /* The slots that it was built from, and the two functions resolved; nil is the usual hash. */
    eus_value keys, values, hash_slot, test_slot, empty, deleted, hash, test;
    eus_test_kind kind;
    uint32_t capacity, used, mask;
    /* mask + 1 buckets with linear probing, and then the hash of each position. */
    uint32_t buckets[];
} hash_index;

enum { TRACED_WORDS = 8, SMALLEST_CAPACITY = 8, LARGEST_CAPACITY = 1 << 30 };

/* What a bucket holds: one of these, or a position counted from FIRST_POSITION. */
enum { FREE, VACATED, FIRST_POSITION };

static uint32_t load(const uint32_t *word)
{
    return __atomic_load_n(word, __ATOMIC_ACQUIRE);
}

static void publish(uint32_t *word, uint32_t value)
{
    __atomic_store_n(word, value, __ATOMIC_RELEASE);
}

static uint32_t *hashes_of(hash_index *index)
{
    return index->buckets + index->mask + 1;
}

static eus_value *lock_of(eus_value table)
{
    return &mem_referent(table)->words[LOCK];
}

static bool is_current(eus_value table, const hash_index *index)
{
    return eus_slot(table, INDEX) == eus_object(index);
}

static bool is_key(const hash_index *index, eus_value key)
{
    return key != index->empty && key != index->deleted;
}

static inline uint32_t hash_of(eus_context *ctx, const hash_index *index, eus_value key)
{
    if (unlikely(index->hash != EUS_NIL)) {
        eus_value hash = EUS_FUNCALL(ctx, index->hash, key);
        if (!eus_is_number(hash))
            eus_error(ctx, EUS_ERROR_TYPE, "a hash function must give a number, but gave %v", hash);
        return (uint32_t)eus_equal_hash(ctx, hash);
    }
    if (index->kind == EUS_TEST_FUNCTION)
        return (uint32_t)eus_loose_hash(ctx, key);
    return (uint32_t)(eus_compares_contents(index->kind, key) ? eus_equal_hash(ctx, key)
                                                              : eus_eq_hash(key));
}

/* An empty index with the functions and markers of `model`. */
static hash_index *make_index(eus_context *ctx, const hash_index *model, size_t capacity)
{
    if (capacity > LARGEST_CAPACITY)
        eus_error(ctx, EUS_ERROR_VALUE, "a hash table has at most %d entries", LARGEST_CAPACITY);
    eus_value keys = eus_make_vector(ctx, EUS_CLASS_VECTOR, capacity);
    eus_value values = eus_make_vector(ctx, EUS_CLASS_VECTOR, capacity);
    for (size_t i = 0; i < capacity; i++)
        eus_set_element(ctx, keys, i, model->empty);
    size_t buckets = 2;
    while (buckets < 2 * capacity)
        buckets *= 2;
    size_t words = (sizeof(hash_index) + (buckets + capacity + 1) * sizeof(uint32_t)) / 8;
    hash_index *index = (hash_index *)eus_allocate(ctx, EUS_KIND_INTERNAL, EUS_CLASS_OBJECT,
                                                   TRACED_WORDS, words - 1 - TRACED_WORDS);
    memcpy(&index->keys, &model->keys, TRACED_WORDS * sizeof(eus_value));
    index->keys = keys;
    index->values = values;
    index->kind = model->kind;
    index->capacity = (uint32_t)capacity;
    index->used = 0;
    index->mask = (uint32_t)(buckets - 1);
    memset(index->buckets, 0, buckets * sizeof(uint32_t));
    return index;
}

/* There is room, and the key has no entry. */
static void add_entry(eus_context *ctx, hash_index *index, eus_value key, eus_value value,
                      uint32_t hash)
{
    uint32_t position = index->used, bucket = hash & index->mask;
    while (index->buckets[bucket] >= FIRST_POSITION)
        bucket = (bucket + 1) & index->mask;
    hashes_of(index)[position] = hash;
    eus_set_element(ctx, index->values, position, value);
    eus_set_element(ctx, index->keys, position, key);
    publish(&index->buckets[bucket], FIRST_POSITION + position);
    publish(&index->used, position + 1);
}

/* The table is locked, or new. */
static void install(eus_context *ctx, eus_value table, hash_index *index)
{
    eus_set_slot(ctx, table, KEYS, index->keys);
    eus_set_slot(ctx, table, VALUES, index->values);
    eus_set_slot(ctx, table, SIZE, eus_fixnum(index->capacity));
    eus_set_slot(ctx, table, COUNT, eus_fixnum(index->used));
    eus_set_slot(ctx, table, INDEX, eus_object(index));
}

static void change_count(eus_context *ctx, eus_value table, int change)
{
    eus_value count = eus_slot(table, COUNT);
    if (eus_is_fixnum(count))
        eus_set_slot(ctx, table, COUNT, count + eus_fixnum(change));
}

static bool is_fresh(eus_value table, eus_value index_value)
{
    const hash_index *index = (const hash_index *)mem_referent(index_value);
    return index_value != EUS_NIL && index->keys == eus_slot(table, KEYS) &&
           index->values == eus_slot(table, VALUES) &&
           index->hash_slot == eus_slot(table, HASH_FUNCTION) &&
           index->test_slot == eus_slot(table, TEST_FUNCTION);
}

static void resolve_functions(eus_context *ctx, hash_index *model)
{
    model->test =
        model->test_slot == EUS_NIL ? EUS_NIL : eus_resolve_function(ctx, model->test_slot);
    model->kind = model->test == EUS_NIL ? EUS_TEST_EQ : eus_test_kind_of(ctx, model->test);
    model->hash =
        model->hash_slot == EUS_NIL ? EUS_NIL : eus_resolve_function(ctx, model->hash_slot);
    if (model->hash == eus_library_function(ctx, EUS_KNOWN(ctx, "sxhash")))
        model->hash = EUS_NIL;
}

static void rebuild_index(eus_context *ctx, eus_value table)
{
    eus_lock(ctx, lock_of(table));
    eus_value old = eus_slot(table, INDEX);
    bool fresh = is_fresh(table, old); /* if it only seemed stale while a writer replaced it */
    hash_index model = {.keys = eus_slot(table, KEYS),
                        .values = eus_slot(table, VALUES),
                        .hash_slot = eus_slot(table, HASH_FUNCTION),
                        .test_slot = eus_slot(table, TEST_FUNCTION),
                        .empty = eus_slot(table, EMPTY),
                        .deleted = eus_slot(table, DELETED)};
    eus_unlock(ctx, lock_of(table));
    if (fresh)
        return;
    if (!eus_has_kind(model.keys, EUS_KIND_VECTOR) ||
        !eus_has_kind(model.values, EUS_KIND_VECTOR) ||
        eus_vector_length(model.keys) != eus_vector_length(model.values))
        eus_error(ctx, EUS_ERROR_VALUE, "%N got a hash table that has not been sent :init");
    resolve_functions(ctx, &model);

    hash_index *index = make_index(ctx, &model, eus_vector_length(model.keys));
    for (size_t i = 0; i < index->capacity; i++) {
        eus_value key = eus_element(model.keys, i);
        if (is_key(index, key))
            add_entry(ctx, index, key, eus_element(model.values, i), hash_of(ctx, index, key));
    }
    eus_lock(ctx, lock_of(table));
    if (eus_slot(table, INDEX) == old)
        install(ctx, table, index);
    eus_unlock(ctx, lock_of(table));
}

static inline hash_index *index_of(eus_context *ctx, eus_value table)
{
    eus_value index;
    while (unlikely(!is_fresh(table, index = eus_slot(table, INDEX)))) {
        rebuild_index(ctx, table);
        eus_safepoint(ctx);
    }
    return (hash_index *)mem_referent(index);
}

/* The table is locked. Leaves out what was removed, and as much room again as the rest takes. */
static hash_index *make_room(eus_context *ctx, eus_value table, hash_index *old)
{
    size_t live = 0;
    for (size_t i = 0; i < old->used; i++)
        live += is_key(old, eus_element(old->keys, i));
    hash_index *index =
        make_index(ctx, old, 2 * live > SMALLEST_CAPACITY ? 2 * live : SMALLEST_CAPACITY);
    for (size_t i = 0; i < old->used && index->used < live; i++) {
        eus_value key = eus_element(old->keys, i);
        if (is_key(old, key))
            add_entry(ctx, index, key, eus_element(old->values, i), hashes_of(old)[i]);
    }
    install(ctx, table, index);
    return index;
}

typedef struct search {
    hash_index *index;
    uint32_t hash;
    uint32_t used;   /* when the search began */
    uint32_t bucket; /* where the key was found */
    uint32_t entry;  /* what that bucket held, or FREE if the key was not found */
} search;

static bool same_key(eus_context *ctx, hash_index *index, eus_value key, eus_value other)
{
    if (index->kind != EUS_TEST_FUNCTION)
        return eus_compares_contents(index->kind, key) ? eus_equal(ctx, key, other)
                                                       : eus_eq(key, other);
    return is_key(index, other) && EUS_FUNCALL(ctx, index->test, key, other) != EUS_NIL;
}

static inline search find(eus_context *ctx, eus_value table, eus_value key)
{
    hash_index *index = index_of(ctx, table);
    search found = {index, hash_of(ctx, index, key), load(&index->used), 0, FREE};
    for (found.bucket = found.hash & index->mask;
         (found.entry = load(&index->buckets[found.bucket])) != FREE;
         found.bucket = (found.bucket + 1) & index->mask) {
        if (found.entry == VACATED)
            continue;
        uint32_t position = found.entry - FIRST_POSITION;
        if (index->kind == EUS_TEST_EQ
                ? eus_eq(key, eus_element(index->keys, position))
                : hashes_of(index)[position] == found.hash &&
                      same_key(ctx, index, key, eus_element(index->keys, position)))
            break;
    }
    return found;
}

/* Gives a search that still holds, with the table locked. */
static inline search find_and_lock(eus_context *ctx, eus_value table, eus_value key)
{
    for (;; eus_safepoint(ctx)) {
        search found = find(ctx, table, key);
        eus_lock(ctx, lock_of(table));
        if (is_current(table, found.index) &&
            (found.entry == FREE ? found.index->used == found.used
                                 : found.index->buckets[found.bucket] == found.entry))
            return found;
        eus_unlock(ctx, lock_of(table));
    }
}

eus_value eus_hash_get(eus_context *ctx, eus_value table, eus_value key)
{
    search found = find(ctx, table, key);
    return found.entry == FREE ? EUS_ABSENT
                               : eus_element(found.index->values, found.entry - FIRST_POSITION);
}

void eus_hash_put(eus_context *ctx, eus_value table, eus_value key, eus_value value)
{
    search found = find_and_lock(ctx, table, key);
    hash_index *index = found.index;
    if (found.entry != FREE) {
        eus_set_element(ctx, index->values, found.entry - FIRST_POSITION, value);
    } else {
        if (index->used == index->capacity)
            index = make_room(ctx, table, index);
        add_entry(ctx, index, key, value, found.hash);
        change_count(ctx, table, 1);
    }
    eus_unlock(ctx, lock_of(table));
}

bool eus_hash_remove(eus_context *ctx, eus_value table, eus_value key)
{
    search found = find_and_lock(ctx, table, key);
    if (found.entry != FREE) {
        hash_index *index = found.index;
        publish(&index->buckets[found.bucket], VACATED);
        eus_set_element(ctx, index->keys, found.entry - FIRST_POSITION, index->deleted);
        eus_set_element(ctx, index->values, found.entry - FIRST_POSITION, EUS_NIL);
        change_count(ctx, table, -1);
    }
    eus_unlock(ctx, lock_of(table));
    return found.entry != FREE;
}

/* All new tables share two markers, which no package holds. */
typedef struct markers {
    eus_value empty, deleted;
} markers;

static void make_markers(eus_context *ctx, void *state)
{
    ((markers *)state)->empty = eus_make_symbol(ctx, eus_c_string(ctx, "EMPTY"));
    ((markers *)state)->deleted = eus_make_symbol(ctx, eus_c_string(ctx, "DELETED"));
}

EUS_STATE(hash_markers, .size = sizeof(markers), .roots = 2, .open = make_markers);

static eus_value reset(eus_context *ctx, eus_value table, size_t capacity)
{
    const markers *shared = EUS_RUNTIME_STATE(ctx->runtime, hash_markers);
    hash_index model = {.hash_slot = eus_slot(table, HASH_FUNCTION),
                        .test_slot = eus_slot(table, TEST_FUNCTION),
                        .empty = shared->empty,
                        .deleted = shared->deleted};
    resolve_functions(ctx, &model);
    hash_index *index = make_index(ctx, &model, capacity);
    eus_lock(ctx, lock_of(table));
    eus_set_slot(ctx, table, EMPTY, model.empty);
    eus_set_slot(ctx, table, DELETED, model.deleted);
    install(ctx, table, index);
    eus_unlock(ctx, lock_of(table));
    return table;
}

static eus_value make_table(eus_context *ctx, eus_value test, eus_value hash, size_t capacity)
{
    eus_value table = eus_make_instance(ctx, EUS_KNOWN_CLASS(ctx, "hash-table"));
    eus_set_slot(ctx, table, TEST_FUNCTION,
                 test != EUS_NIL ? test : eus_library_function(ctx, EUS_KNOWN(ctx, "eq")));
    eus_set_slot(ctx, table, HASH_FUNCTION,
                 hash != EUS_NIL ? hash : eus_library_function(ctx, EUS_KNOWN(ctx, "sxhash")));
    return reset(ctx, table, capacity);
}

eus_value eus_make_hash_table(eus_context *ctx, eus_value test)
{
    return make_table(ctx, test, EUS_NIL, SMALLEST_CAPACITY);
}

static eus_value arg_table(eus_context *ctx, eus_args args, size_t index)
{
    return eus_arg_instance(ctx, args, index, EUS_KNOWN_CLASS(ctx, "hash-table"), "a hash table");
}

/* The functions reach an instance of a subclass through its methods, which may be its own. */
static bool is_plain_table(eus_context *ctx, eus_args args, size_t index)
{
    if (likely(eus_class_index_of(args.values[index]) == EUS_KNOWN_CLASS(ctx, "hash-table")))
        return true;
    arg_table(ctx, args, index);
    return false;
}

EUS_DEFUN(make_hash_table, "make-hash-table",
          "(&key (size 10) (test #'eq) rehash-size (hash #'sxhash) not-found)",
          "A new hash table. Any function can be its test or its hash. It grows as needed.")
{
    eus_value table = make_table(ctx, eus_arg_or(args, 1, EUS_NIL), eus_arg_or(args, 3, EUS_NIL),
                                 eus_arg_is_true(args, 0) ? eus_arg_size(ctx, args, 0) : 10);
    eus_set_slot(ctx, table, REHASH_SIZE, eus_arg_or(args, 2, eus_float(ctx, 2)));
    eus_set_slot(ctx, table, NOT_FOUND, eus_arg_or(args, 4, EUS_NIL));
    return table;
}

EUS_DEFUN(reset_table, "lisp::reset-table", "(table size)", "Gives a hash table empty storage.")
{
    return reset(ctx, arg_table(ctx, args, 0), eus_arg_size(ctx, args, 1));
}

EUS_DEFUN(hash_table_p, "hash-table-p", "(object)", "Whether the object is a hash table.")
{
    return eus_boolean(eus_is_instance(ctx, args.values[0], EUS_KNOWN_CLASS(ctx, "hash-table")));
}

static eus_value get(eus_context *ctx, eus_value table, eus_args args)
{
    eus_value value = eus_hash_get(ctx, table, args.values[0]);
    return value != EUS_ABSENT ? value : eus_arg_or(args, 2, eus_slot(table, NOT_FOUND));
}

EUS_DEFUN(table_get, "lisp::table-get", "(key table)", "Like gethash, but sends no message.")
{
    return get(ctx, arg_table(ctx, args, 1), args);
}

EUS_DEFUN(gethash, "gethash", "(key table &optional default)",
          "The value of a key in a hash table, or else the default.")
{
    if (args.values[1] == EUS_NIL) /* programs that have not made their table yet */
        return eus_arg_or(args, 2, EUS_NIL);
    if (is_plain_table(ctx, args, 1) || eus_has_arg(args, 2))
        return get(ctx, args.values[1], args);
    return EUS_SEND(ctx, args.values[1], EUS_KNOWN(ctx, ":get"), args.values[0]);
}

EUS_DEFUN(table_put, "lisp::table-put", "(key table value)", "Like sethash, but sends no message.")
{
    eus_hash_put(ctx, arg_table(ctx, args, 1), args.values[0], args.values[2]);
    return args.values[2];
}

EUS_DEFUN(sethash, "sethash", "(key table value)", "Sets the value of a key in a hash table.")
{
    eus_value key = args.values[0], table = args.values[1], value = args.values[2];
    if (!is_plain_table(ctx, args, 1))
        return EUS_SEND(ctx, table, EUS_KNOWN(ctx, ":enter"), key, value);
    eus_hash_put(ctx, table, key, value);
    return value;
}

EUS_DEFUN(table_remove, "lisp::table-remove", "(key table)", "Like remhash, but sends no message.")
{
    eus_hash_remove(ctx, arg_table(ctx, args, 1), args.values[0]);
    return EUS_NIL;
}

EUS_DEFUN(remhash, "remhash", "(key table)", "Removes a key from a hash table. Gives nil.")
{
    if (!is_plain_table(ctx, args, 1))
        return EUS_SEND(ctx, args.values[1], EUS_KNOWN(ctx, ":delete"), args.values[0]);
    eus_hash_remove(ctx, args.values[1], args.values[0]);
    return EUS_NIL;
}

EUS_DEFUN(table_map, "lisp::table-map", "(function table)", "Like maphash, but sends no message.")
{
    eus_value function = eus_arg_function(ctx, args, 0), table = arg_table(ctx, args, 1);
    hash_index *index = index_of(ctx, table);
    for (uint32_t position = 0, used = load(&index->used); position < used; position++) {
        eus_value key = eus_element(index->keys, position);
        if (!is_key(index, key))
            continue;
        /* Once the table has grown, these vectors still tell which keys to visit. */
        eus_value value = is_current(table, index) ? eus_element(index->values, position)
                                                   : eus_hash_get(ctx, table, key);
        if (value != EUS_ABSENT)
            EUS_FUNCALL(ctx, function, key, value);
        eus_safepoint(ctx);
    }
    return EUS_NIL;
}
