#include "geo/picture/lines.h"

#include <stdlib.h>

/* The cosine of 35 degrees: more than the 30 between the sides of a default cylinder. */
#define CREASE 0.819

/* Narrows STRETCH to where a value that runs from FIRST to LAST is not negative. */
static void keep_positive(geo_stretch *stretch, double first, double last)
{
    if (first < 0 && last < 0)
        stretch->to = -1;
    else if (first < 0)
        stretch->from = fmax(stretch->from, first / (first - last));
    else if (last < 0)
        stretch->to = fmin(stretch->to, first / (first - last));
}

static geo_stretch hidden_by(const geo_stage *stage, const geo_facet *facet, geo_line line)
{
    geo_stretch hidden = {0, 1};
    for (int i = facet->shape.count; i >= 0 && hidden.from < hidden.to; i--) {
        geo_affine bound = geo_facet_bound(stage, facet, i);
        keep_positive(&hidden, geo_affine_at(bound, line.from), geo_affine_at(bound, line.to));
    }
    return hidden;
}

static int earliest_first(const void *a, const void *b)
{
    return GEO_ORDER(((const geo_stretch *)a)->from, ((const geo_stretch *)b)->from);
}

/* Turns the hidden stretches into the gaps between them that are longer than SHORTEST. */
static void take_gaps(geo_scratch *scratch, geo_stretch_list *stretches, double shortest)
{
    GEO_SORT(*stretches, earliest_first);
    GEO_PUSH(scratch, *stretches, {1, 1});
    double reached = 0;
    int count = 0;
    for (int i = 0; i < stretches->count; i++) {
        geo_stretch hidden = stretches->items[i];
        if (hidden.from - reached > shortest)
            stretches->items[count++] = (geo_stretch){reached, hidden.from};
        reached = fmax(reached, hidden.to);
    }
    stretches->count = count;
}

void geo_find_visible(geo_stage *stage, geo_line line, geo_stretch_list *visible)
{
    geo_camera camera = stage->camera;
    geo_stretch seen = {0, 1};
    keep_positive(&seen, geo_affine_at(camera.z, line.from), geo_affine_at(camera.z, line.to));
    visible->count = 0;
    if (!(seen.from < seen.to))
        return;
    geo_point from = geo_point_between(line.from, line.to, seen.from);
    geo_point to = geo_point_between(line.from, line.to, seen.to);
    geo_line staged = {geo_stage_point(stage, from), geo_stage_point(stage, to)};

    geo_integer_list near = geo_facets_before(stage, geo_extent_between(staged.from, staged.to));
    for (int i = 0; i < near.count; i++) {
        geo_stretch hidden = hidden_by(stage, &stage->facets.items[near.items[i]], staged);
        if (hidden.from < hidden.to)
            GEO_PUSH(stage->scratch, *visible, hidden);
    }
    /* A line that goes behind a facet at its corner would leave a speck, because of the slack. */
    geo_point run = geo_point_subtract(staged.to, staged.from);
    take_gaps(stage->scratch, visible,
              visible->count ? GEO_STAGE_SPECK / hypot(run.at[0], run.at[1]) : 0);

    /* Perspective shortens the far end. */
    double near_w = geo_affine_at(camera.w, from), far_w = geo_affine_at(camera.w, to);
    for (int i = 0; i < visible->count; i++) {
        double *ends[] = {&visible->items[i].from, &visible->items[i].to};
        for (int end = 0; end < 2; end++) {
            double along = *ends[end] * near_w / (*ends[end] * near_w + (1 - *ends[end]) * far_w);
            *ends[end] = (1 - along) * seen.from + along * seen.to;
        }
    }
}

/* One face's use of an edge, with the lesser point first. */
typedef struct {
    geo_line line;
    geo_point normal; /* of the face, if it walks the line forward; else the opposite */
} edge_use;

typedef GEO_LIST(edge_use) edge_use_list;

static int compare_points(geo_point a, geo_point b)
{
    int axis = 0;
    while (axis < 2 && a.at[axis] == b.at[axis])
        axis++;
    return GEO_ORDER(a.at[axis], b.at[axis]);
}

static int compare_uses(const void *first, const void *second)
{
    const edge_use *a = first, *b = second;
    int order = compare_points(a->line.from, b->line.from);
    return order ? order : compare_points(a->line.to, b->line.to);
}

static void add_uses(geo_scratch *scratch, const geo_polyhedron *scene, geo_loop loop,
                     geo_point normal, edge_use_list *uses)
{
    for (int i = 0; i < loop.corner_count; i++) {
        geo_point from = scene->vertices[geo_loop_vertex(scene, loop, i)];
        geo_point to = scene->vertices[geo_loop_vertex(scene, loop, i + 1)];
        int order = compare_points(from, to);
        if (order < 0)
            GEO_PUSH(scratch, *uses, {{from, to}, normal});
        else if (order > 0)
            GEO_PUSH(scratch, *uses, {{to, from}, geo_point_scale(-1, normal)});
    }
}

/* The direction in which a point can move without moving in the picture. */
static geo_point line_of_sight(geo_camera camera, geo_point point)
{
    double w = geo_affine_at(camera.w, point);
    geo_point across = geo_point_subtract(
        camera.x.slope, geo_point_scale(geo_affine_at(camera.x, point) / w, camera.w.slope));
    geo_point down = geo_point_subtract(
        camera.y.slope, geo_point_scale(geo_affine_at(camera.y, point) / w, camera.w.slope));
    return geo_point_cross(geo_point_unit(across), geo_point_unit(down));
}

/* Faces that continue each other have opposite normals here, however each is wound. */
static bool is_feature(const geo_stage *stage, edge_use a, edge_use b)
{
    geo_point sight = line_of_sight(stage->camera, a.line.from);
    return -geo_point_dot(a.normal, b.normal) < CREASE ||
           (geo_point_dot(a.normal, sight) > 1e-9) != (geo_point_dot(b.normal, sight) < -1e-9) ||
           (geo_point_dot(a.normal, sight) < -1e-9) != (geo_point_dot(b.normal, sight) > 1e-9);
}

geo_line_list geo_feature_lines(const geo_stage *stage, const geo_polyhedron *scene)
{
    edge_use_list uses = {0};
    for (int face = 0; face < scene->face_count; face++) {
        geo_point normal = geo_point_unit(geo_polyhedron_area_vector(scene, face));
        geo_face record = scene->faces[face];
        for (int i = 0; i < record.loop_count && geo_point_length(normal) > 0; i++)
            add_uses(stage->scratch, scene, scene->loops[record.first_loop + i], normal, &uses);
    }
    GEO_SORT(uses, compare_uses);
    geo_line_list lines = {0};
    for (int first = 0, end; first < uses.count; first = end) {
        const edge_use *use = &uses.items[first];
        for (end = first + 1; end < uses.count && !compare_uses(use, &uses.items[end]);)
            end++;
        if (end - first != 2 || is_feature(stage, use[0], use[1]))
            GEO_PUSH(stage->scratch, lines, use->line);
    }
    return lines;
}
