#include "geo/binding/boundary.h"

#include "eus/core/function.h"
#include "eus/core/sealed.h"

void eus_wrong_walk(eus_context *ctx, eus_value rest)
{
    if (eus_is_cons(rest))
        eus_error(ctx, EUS_ERROR_TYPE, "%N wants a list that ends, got a circular one");
    eus_error(ctx, EUS_ERROR_TYPE, "%N wants a list, got %v", rest);
}

size_t eus_walk_length(eus_context *ctx, eus_value list)
{
    eus_walk walk = EUS_WALK(list);
    for (eus_value item; eus_walk_on(ctx, &walk, &item);)
        ;
    return walk.count;
}

void eus_wrong_part(eus_context *ctx, eus_value value, const char *wanted)
{
    eus_error(ctx, EUS_ERROR_TYPE, "%N wants %s, got %v", wanted, value);
}

enum { REMEMBERED_ANSWERS = 8 };

typedef struct {
    eus_boundary_classes classes;
    struct plain_answer {
        eus_value selector; /* a keyword, which its package keeps alive */
        uint64_t stamp;
        bool plain;
    } answers[REMEMBERED_ANSWERS];
    unsigned next_answer;
} boundary_memory;

EUS_STATE(boundary_state, .context_size = sizeof(boundary_memory));

eus_boundary_classes eus_boundary_classes_of(eus_context *ctx)
{
    boundary_memory *memory = EUS_CONTEXT_STATE(ctx, boundary_state);
    if (unlikely(memory->classes.face == 0))
        memory->classes = (eus_boundary_classes){EUS_KNOWN_CLASS(ctx, "geo:edge"),
                                                 EUS_KNOWN_CLASS(ctx, "geo:polygon"),
                                                 EUS_KNOWN_CLASS(ctx, "geo:face")};
    return memory->classes;
}

/* irteus replaces :worldcoords by a method that keeps to the same protocol. */
static bool is_plain_method(eus_context *ctx, eus_value method, eus_value selector)
{
    if (eus_template_flags(eus_slot(method, EUS_CLOSURE_TEMPLATE)) & EUS_TEMPLATE_LIBRARY)
        return true;
    return selector == EUS_KNOWN(ctx, ":worldcoords") &&
           eus_is_sealed(ctx, eus_second(eus_function_source(method)));
}

bool eus_answers_plainly(eus_context *ctx, uint32_t class_index, eus_value selector)
{
    boundary_memory *memory = EUS_CONTEXT_STATE(ctx, boundary_state);
    uint64_t stamp = __atomic_load_n(&ctx->runtime->method_epoch, __ATOMIC_ACQUIRE) + class_index;
    for (int i = 0; i < REMEMBERED_ANSWERS; i++)
        if (memory->answers[i].stamp == stamp && memory->answers[i].selector == selector)
            return memory->answers[i].plain;
    eus_value method = eus_find_method(ctx, class_index, selector);
    bool plain = eus_has_kind(method, EUS_KIND_CLOSURE) && is_plain_method(ctx, method, selector);
    memory->answers[memory->next_answer++ % REMEMBERED_ANSWERS] =
        (struct plain_answer){selector, stamp, plain};
    return plain;
}

static inline __attribute__((always_inline)) geo_point
area_vector_from(eus_context *ctx, geo_point start, eus_value others)
{
    geo_point sum = {{0, 0, 0}}, spoke = sum;
    eus_value vertex;
    EUS_FOR_EACH (ctx, vertex, others) {
        geo_point next = geo_point_subtract(eus_vertex(ctx, vertex), start);
        sum = geo_point_add(sum, geo_point_cross(spoke, next));
        spoke = next;
    }
    return sum;
}

geo_point eus_loop_area_vector(eus_context *ctx, eus_value vertices)
{
    return area_vector_from(ctx, eus_vertex(ctx, eus_first(vertices)), eus_rest(vertices));
}

bool eus_loop_is_convex(eus_context *ctx, eus_value vertices, geo_point normal)
{
    geo_point start = eus_vertex(ctx, eus_first(vertices)), corner = start;
    geo_point first_side = {{0, 0, 0}}, side = first_side;
    eus_walk walk = EUS_WALK(eus_rest(vertices));
    /* Two more steps close the loop and turn at its start. */
    for (int closing = 0; closing < 2;) {
        eus_value vertex;
        geo_point to = eus_walk_on(ctx, &walk, &vertex) ? eus_vertex(ctx, vertex)
                       : closing++                      ? geo_point_add(start, first_side)
                                                        : start;
        geo_point next = geo_point_subtract(to, corner);
        double length = geo_point_dot(next, next);
        if (length == 0)
            continue;
        double turn = geo_point_dot(geo_point_cross(side, next), normal);
        if (turn < 0 && turn * turn > 1e-18 * length * geo_point_dot(side, side))
            return false;
        if (geo_point_dot(first_side, first_side) == 0)
            first_side = next;
        side = next;
        corner = to;
    }
    return true;
}

void eus_reset_plane(eus_context *ctx, eus_value polygon)
{
    eus_value vertices = eus_slot(polygon, EUS_POLYGON_VERTICES);
    geo_point start = eus_vertex(ctx, eus_first(vertices));
    geo_point normal = area_vector_from(ctx, start, eus_rest(vertices));
    double length = geo_point_length(normal);
    /* Dividing makes a normal along an axis exact. */
    if (length > 0)
        normal = (geo_point){{normal.at[0] / length, normal.at[1] / length, normal.at[2] / length}};
    eus_value old = eus_slot(polygon, EUS_PLANE_NORMAL);
    if (!eus_is_floats_of_length(old, 3) || eus_floats(old)[0] != normal.at[0] ||
        eus_floats(old)[1] != normal.at[1] || eus_floats(old)[2] != normal.at[2])
        eus_set_slot(ctx, polygon, EUS_PLANE_NORMAL, eus_make_point(ctx, normal));
    eus_set_slot(ctx, polygon, EUS_PLANE_DISTANCE,
                 eus_float(ctx, 0 - geo_point_dot(normal, start)));
}
