/* Axis-aligned boxes, and a tree that finds which of many touch a given one. */
#ifndef GEO_POLYHEDRON_EXTENT_H
#define GEO_POLYHEDRON_EXTENT_H

#include "geo/polyhedron/scratch.h"

/* Holds its border. Empty when `low` is above `high` on some axis. */
typedef struct {
    geo_point low, high;
} geo_extent;

static inline geo_extent geo_extent_empty(void)
{
    return (geo_extent){{{INFINITY, INFINITY, INFINITY}}, {{-INFINITY, -INFINITY, -INFINITY}}};
}

static inline geo_extent geo_extent_at(geo_point point)
{
    return (geo_extent){point, point};
}

static inline geo_extent geo_extent_join(geo_extent a, geo_extent b)
{
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++) {
        a.low.at[axis] = b.low.at[axis] < a.low.at[axis] ? b.low.at[axis] : a.low.at[axis];
        a.high.at[axis] = b.high.at[axis] > a.high.at[axis] ? b.high.at[axis] : a.high.at[axis];
    }
    return a;
}

static inline geo_extent geo_extent_between(geo_point a, geo_point b)
{
    return geo_extent_join(geo_extent_at(a), geo_extent_at(b));
}

static inline geo_extent geo_extent_grown(geo_extent extent, double margin)
{
    geo_point step = {{margin, margin, margin}};
    return (geo_extent){geo_point_subtract(extent.low, step), geo_point_add(extent.high, step)};
}

static inline bool geo_extents_touch(geo_extent a, geo_extent b)
{
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++)
        if (a.low.at[axis] > b.high.at[axis] || b.low.at[axis] > a.high.at[axis])
            return false;
    return true;
}

/* What A and B have in common. */
geo_extent geo_extent_meet(geo_extent a, geo_extent b);

geo_extent geo_extent_of_corners(const geo_polyhedron *solid, geo_loop corners);
geo_extent geo_extent_of_polyhedron(const geo_polyhedron *solid);

/* Zeroed but for `scratch`, a tree is empty. Add to it, build it, then search it. */
typedef struct {
    geo_scratch *scratch;
    GEO_LIST(struct geo_extent_entry) entries;
    GEO_LIST(struct geo_extent_node) nodes;
    geo_integer_list found;
} geo_extent_tree;

void geo_extent_tree_add(geo_extent_tree *tree, geo_extent extent, int item);
void geo_extent_tree_build(geo_extent_tree *tree);

/* The items whose boxes touch EXTENT. The list lasts until the next search. */
geo_integer_list geo_extent_tree_search(geo_extent_tree *tree, geo_extent extent);

#endif
