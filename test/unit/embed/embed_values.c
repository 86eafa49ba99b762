/* Values on their way between a host and Lisp, and how long they last. */
#include "test/unit/embed/embed_fixture.h"

#include <float.h>
#include <math.h>
#include <stdatomic.h>
#include <unistd.h>

static void numbers_come_back_exactly(void)
{
    const int64_t integers[] = {0, -1, INT64_C(1) << 61, INT64_MAX, INT64_MIN};
    const double doubles[] = {0.1, -0.0, 1e300, DBL_TRUE_MIN, INFINITY};
    for (size_t i = 0; i < 5; i++) {
        eus_value pair[2] = {EUS_NIL, EUS_NIL};
        int64_t integer = 1;
        double number = 1;
        SUCCEEDS(eus_from_integer(ctx, integers[i], &pair[0]));
        SUCCEEDS(eus_from_double(ctx, doubles[i], &pair[1]));
        SUCCEEDS(run("(sys:gc)"));
        SUCCEEDS(eus_get_integer(ctx, pair[0], &integer));
        SUCCEEDS(eus_get_double(ctx, pair[1], &number));
        CU_ASSERT(integer == integers[i]);
        CU_ASSERT(number == doubles[i] && !signbit(number) == !signbit(doubles[i]));
    }
}

static void any_number_is_a_double_but_not_an_integer(void)
{
    double number = 0;
    int64_t integer = 7;
    SUCCEEDS(eus_get_double(ctx, value_of("1/4"), &number));
    CU_ASSERT(number == 0.25);
    SUCCEEDS(eus_get_double(ctx, value_of("-3"), &number));
    CU_ASSERT(number == -3);
    FAILS(eus_get_double(ctx, value_of("'(1 2)"), &number), EUS_ERROR, "a number, got (1 2)");
    FAILS(eus_get_integer(ctx, value_of("1.5"), &integer), EUS_ERROR, "got 1.5");
    FAILS(eus_get_integer(ctx, value_of("9223372036854775808"), &integer), EUS_ERROR, "64 bits");
    CU_ASSERT(number == -3 && integer == 7);
}

static void strings_are_bytes(void)
{
    eus_value value = EUS_NIL;
    const char *bytes = "";
    size_t length = 0;
    SUCCEEDS(eus_from_string(ctx, "a\0\xff", 3, &value));
    SUCCEEDS(eus_get_string(ctx, value, &bytes, &length));
    CU_ASSERT(length == 3 && !memcmp(bytes, "a\0\xff", 4));
    SUCCEEDS(eus_get_string(ctx, value_of(":Key"), &bytes, NULL));
    CU_ASSERT_STRING_EQUAL(bytes, "KEY");
    FAILS(eus_get_string(ctx, value_of("5"), &bytes, NULL), EUS_ERROR, "a string or a symbol");
}

static void names_mean_what_they_do_in_source(void)
{
    const char *names[] = {"car", "nil", ":Locate", "sys:gc", "geo::wrt", "my-own"};
    eus_value items[6] = {0}, list = EUS_NIL;
    for (size_t i = 0; i < 6; i++)
        SUCCEEDS(eus_from_name(ctx, names[i], &items[i]));
    SUCCEEDS(eus_from_values(ctx, items, 6, &list));
    SUCCEEDS(eus_set_global(ctx, "names", list));
    GIVES("(equal names '(car nil :locate sys:gc geo::wrt my-own))", "t");
    FAILS(eus_from_name(ctx, "nowhere:x", &list), EUS_ERROR, "no package");
    FAILS(eus_get_global(ctx, "unset", &list), EUS_ERROR, "unset");
    FAILS(eus_set_global(ctx, "pi", list), EUS_ERROR, "pi");
}

static void sequences_give_their_elements(void)
{
    eus_value items[3] = {EUS_NIL, EUS_NIL, EUS_T};
    size_t count = 0;
    SUCCEEDS(eus_get_values(ctx, value_of("'(a (b) c d)"), items, 2, &count));
    CU_ASSERT(count == 4 && prints_as(items[1], "(b)") && items[2] == EUS_T);
    SUCCEEDS(eus_get_values(ctx, value_of("#f(1 2.5)"), items, 3, &count));
    CU_ASSERT(count == 2 && prints_as(items[1], "2.5"));
    SUCCEEDS(eus_get_values(ctx, EUS_NIL, NULL, 0, &count));
    CU_ASSERT(count == 0);
    FAILS(eus_get_values(ctx, value_of("'(1 . 2)"), items, 3, &count), EUS_ERROR, "proper list");
    eus_value ring = value_of("(let ((l (list 1 2 3))) (nconc l l))");
    FAILS(eus_get_values(ctx, ring, items, 3, &count), EUS_ERROR, "proper list");
}

static void doubles_are_shared_with_lisp(void)
{
    eus_value vector = EUS_NIL;
    double *numbers = NULL;
    size_t count = 0;
    SUCCEEDS(eus_from_doubles(ctx, (double[]){1, 2, 3}, 3, &vector));
    SUCCEEDS(eus_get_doubles(ctx, vector, &numbers, &count));
    SUCCEEDS(eus_set_global(ctx, "v", vector));
    numbers[0] = 10;
    SUCCEEDS(run("(sys:gc) (scale 2 v v)"));
    CU_ASSERT(count == 3 && numbers[0] == 20 && numbers[2] == 6);
    SUCCEEDS(eus_get_doubles(ctx, value_of("#2f((1 2) (3 4))"), &numbers, &count));
    CU_ASSERT(count == 4 && numbers[2] == 3);
    FAILS(eus_get_doubles(ctx, value_of("#(1.0)"), &numbers, NULL), EUS_ERROR, "float-vector");
}

static void types_are_told_apart(void)
{
    static const char *const samples[] = {
        [EUS_TYPE_OTHER] = "(make-coords)", [EUS_TYPE_NIL] = "nil",
        [EUS_TYPE_INTEGER] = "(expt 2 70)", [EUS_TYPE_FLOAT] = "1e300",
        [EUS_TYPE_STRING] = "\"s\"",        [EUS_TYPE_SYMBOL] = "t",
        [EUS_TYPE_CONS] = "'(1)",           [EUS_TYPE_VECTOR] = "#i(1)",
        [EUS_TYPE_FLOAT_VECTOR] = "#f(1)",  [EUS_TYPE_FUNCTION] = "#'car"};
    for (eus_type type = EUS_TYPE_OTHER; type <= EUS_TYPE_FUNCTION; type++)
        CU_ASSERT_EQUAL(eus_get_type(ctx, value_of(samples[type])), type);
}

static void a_value_lasts_until_its_scope_closes(void)
{
    eus_value outer = value_of("(list 1 2)");
    eus_scope scope = eus_open_scope(ctx);
    eus_value inner = value_of("(list 3 4)");
    collect_and_reuse();
    CU_ASSERT(prints_as(inner, "(3 4)"));
    eus_close_scope(ctx, scope);
    value_of("(list 'in 'its 'place)");
    CU_ASSERT_EQUAL(eus_get_type(ctx, inner), EUS_TYPE_STALE);
    FAILS(eus_set_global(ctx, "x", inner), EUS_ERROR, "out of scope");
    CU_ASSERT(prints_as(outer, "(1 2)"));
}

static void retained_values_last_until_released(void)
{
    enum { COUNT = 1000 };
    eus_value kept[COUNT];
    for (int i = 0; i < COUNT; i++) {
        eus_scope scope = eus_open_scope(ctx);
        SUCCEEDS(eus_from_doubles(ctx, &(double){i}, 1, &kept[i]));
        SUCCEEDS(eus_retain(ctx, kept[i], &kept[i]));
        eus_close_scope(ctx, scope);
        if (i % 3 == 2) {
            eus_release(ctx, kept[i - 1]);
            eus_release(ctx, kept[i - 1]);
        }
    }
    collect_and_reuse();
    for (int i = 0; i < COUNT; i++) {
        double *number;
        if (i % 3 == 1)
            CU_ASSERT(eus_get_type(ctx, kept[i]) == EUS_TYPE_STALE)
        else
            CU_ASSERT(!eus_get_doubles(ctx, kept[i], &number, NULL) && *number == i)
    }
}

static void count_finalization(void *counter)
{
    ++*(atomic_int *)counter;
}

static const eus_object_type motor = {"motor", count_finalization}, sensor = {"sensor", NULL};

static void host_objects_are_typed_and_finalized_once(void)
{
    static atomic_int dropped, held;
    eus_value value = EUS_NIL;
    void *object = NULL;
    SUCCEEDS(eus_from_object(ctx, &motor, &held, &value));
    for (int i = 0; i < 100; i++)
        SUCCEEDS(eus_from_object(ctx, &motor, &dropped, NULL));
    collect_and_reuse();
    /* A word that is left on a C stack may keep the odd one alive. */
    CU_ASSERT(dropped >= 90 && held == 0);
    CU_ASSERT_EQUAL(eus_get_type(ctx, value), EUS_TYPE_HOST_OBJECT);
    SUCCEEDS(eus_get_object(ctx, value, &motor, &object));
    CU_ASSERT_PTR_EQUAL(object, &held);
    FAILS(eus_get_object(ctx, value, &sensor, &object), EUS_ERROR, "type sensor");
    FAILS(eus_get_object(ctx, EUS_NIL, &motor, &object), EUS_ERROR, "got nil");
    close_lisp();
    CU_ASSERT(dropped == 100 && held == 1);
    open_lisp();
}

static void an_image_carries_a_world_to_another_runtime(void)
{
    char path[] = "/tmp/nereus-image-XXXXXX";
    CU_ASSERT_EQUAL(close(mkstemp(path)), 0);
    eus_value law = EUS_NIL, result = EUS_NIL;
    double number = 0;
    SUCCEEDS(eus_eval_string(ctx, "(let ((gain 0.25)) #'(lambda () (* 2 gain)))", &law));
    SUCCEEDS(eus_save_image(ctx, path, "law", law));
    close_lisp();
    open_lisp();
    FAILS(eus_load_image(ctx, path, "other", &law), EUS_ERROR, "no image named \"other\"");
    SUCCEEDS(eus_load_image(ctx, path, NULL, &law));
    SUCCEEDS(eus_call(ctx, law, NULL, 0, &result));
    SUCCEEDS(eus_get_double(ctx, result, &number));
    CU_ASSERT_EQUAL(number, 0.5);
    unlink(path);
}

int main(void)
{
    return RUN_SUITE("values", open_lisp, close_lisp, TEST(numbers_come_back_exactly),
                     TEST(any_number_is_a_double_but_not_an_integer), TEST(strings_are_bytes),
                     TEST(names_mean_what_they_do_in_source), TEST(sequences_give_their_elements),
                     TEST(doubles_are_shared_with_lisp), TEST(types_are_told_apart),
                     TEST(a_value_lasts_until_its_scope_closes),
                     TEST(retained_values_last_until_released),
                     TEST(host_objects_are_typed_and_finalized_once),
                     TEST(an_image_carries_a_world_to_another_runtime));
}
