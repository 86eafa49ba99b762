/* The search of Gilbert, Johnson and Keerthi: a simplex of the difference creeps to the origin. */
#include "geo/collision/nearest.h"
#include "geo/collision/simplex.h"

enum { STEP_LIMIT = 200 };

/* The cores are at least `lower` and at most `upper` apart. */
typedef struct {
    geo_simplex simplex;
    geo_difference nearest;
    double lower, upper;
    double size; /* of the coordinates, which bounds what rounding can do */
} convex_search;

/* Ends when the bounds meet or stop moving, or when they leave the range from NEAR to FAR. */
static void close_in(convex_search *search, const geo_convex *a, const geo_convex *b, double near,
                     double far)
{
    geo_point heading =
        geo_point_subtract(geo_pose_apply(b->pose, b->center), geo_pose_apply(a->pose, a->center));
    double length = geo_point_length(heading);
    search->simplex.count = 0;
    search->lower = search->size = 0;
    search->upper = INFINITY;
    for (int step = 0; step < STEP_LIMIT; step++) {
        geo_difference support = geo_difference_support(a, b, heading);
        double lower = -geo_point_dot(support.at, heading) / length;
        if (lower > search->lower)
            search->lower = lower;
        if (step == 0) {
            search->size = geo_point_length(support.at) + geo_point_length(support.first);
            search->nearest = support;
        }
        if (search->lower > far || search->upper - search->lower <= 1e-14 * search->size)
            return;
        geo_simplex grown = search->simplex;
        grown.corner[grown.count++] = support;
        geo_difference nearest = geo_simplex_approach(&grown);
        length = geo_point_length(nearest.at);
        if (!(length < search->upper))
            return;
        search->simplex = grown;
        search->nearest = nearest;
        search->upper = length;
        if (length <= near || length <= 1e-14 * search->size)
            return;
        heading = geo_point_scale(-1, nearest.at);
    }
}

geo_verdict geo_convex_within(const geo_convex *a, const geo_convex *b, double distance)
{
    double between_cores = distance + a->margin + b->margin;
    convex_search search;
    close_in(&search, a, b, between_cores, between_cores);
    if (search.lower > between_cores)
        return GEO_NO;
    return search.upper <= between_cores ? GEO_YES : GEO_UNSURE;
}

/* Whether the origin is farther than DEPTH from each side of a simplex that surrounds it. */
static bool holds_origin_by(const geo_simplex *simplex, double depth)
{
    bool holds = simplex->count == 4;
    for (int i = 0; holds && i < 4; i++) {
        geo_triangle side = {{simplex->corner[i].at, simplex->corner[(i + 1) % 4].at,
                              simplex->corner[(i + 2) % 4].at}};
        geo_point normal = geo_triangle_normal(&side);
        double height = geo_point_dot(normal, side.corner[0]);
        holds = height * height > depth * depth * geo_point_dot(normal, normal);
    }
    return holds;
}

geo_verdict geo_convex_overlap(const geo_convex *a, const geo_convex *b, double distance,
                               double depth)
{
    convex_search search;
    close_in(&search, a, b, distance, distance);
    if (search.lower > distance)
        return GEO_NO;
    return holds_origin_by(&search.simplex, depth) ? GEO_YES : GEO_UNSURE;
}

static geo_separation with_margins(const geo_convex *a, const geo_convex *b, geo_separation cores)
{
    return (geo_separation){
        geo_point_subtract(cores.first, geo_point_scale(a->margin, cores.normal)),
        geo_point_add(cores.second, geo_point_scale(b->margin, cores.normal)), cores.normal,
        cores.distance - a->margin - b->margin};
}

static geo_separation gap_of(const convex_search *search)
{
    geo_difference nearest = search->nearest;
    return (geo_separation){nearest.first, geo_point_subtract(nearest.first, nearest.at),
                            geo_point_unit(nearest.at), search->upper};
}

bool geo_convex_gap(const geo_convex *a, const geo_convex *b, double least, geo_separation *gap)
{
    double between_cores = least + a->margin + b->margin;
    convex_search search;
    close_in(&search, a, b, between_cores, INFINITY);
    *gap = with_margins(a, b, gap_of(&search));
    return search.lower > between_cores && search.upper - search.lower <= 1e-10 * search.size;
}

geo_separation geo_convex_separation(const geo_convex *a, const geo_convex *b)
{
    convex_search search;
    close_in(&search, a, b, 0, INFINITY);
    /* Without a parting plane, a small upper bound says nothing: the origin may lie deep inside the
     * difference, on a side of the simplex. */
    bool meet =
        search.simplex.count > 0 && search.upper <= (search.lower > 0 ? 1e-14 : 1e-7) * search.size;
    return with_margins(a, b, meet ? geo_penetration(a, b, search.simplex) : gap_of(&search));
}
