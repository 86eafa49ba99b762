#include "geo/polyhedron/extent.h"

enum { LEAF_ENTRIES = 6, UNEVEN_LEVELS = 48 };

typedef struct geo_extent_entry {
    geo_extent extent;
    int item;
} entry;

/* Nodes lie in the order of a depth-first walk, so a search needs no stack. */
typedef struct geo_extent_node {
    geo_extent extent;
    int first, count; /* the entries of a leaf; an inner node has none */
    int after;        /* the first node that is not below this one */
} node;

geo_extent geo_extent_meet(geo_extent a, geo_extent b)
{
    if (!geo_extents_touch(a, b))
        return geo_extent_empty();
    for (int axis = 0; axis < 3; axis++) {
        a.low.at[axis] = fmax(a.low.at[axis], b.low.at[axis]);
        a.high.at[axis] = fmin(a.high.at[axis], b.high.at[axis]);
    }
    return a;
}

geo_extent geo_extent_of_corners(const geo_polyhedron *solid, geo_loop corners)
{
    geo_extent extent = geo_extent_empty();
    for (int i = 0; i < corners.corner_count; i++) {
        geo_point point = solid->vertices[solid->corners[corners.first_corner + i]];
        extent = geo_extent_join(extent, geo_extent_at(point));
    }
    return extent;
}

geo_extent geo_extent_of_polyhedron(const geo_polyhedron *solid)
{
    return geo_extent_of_corners(solid, (geo_loop){0, solid->corner_count});
}

void geo_extent_tree_add(geo_extent_tree *tree, geo_extent extent, int item)
{
    GEO_PUSH(tree->scratch, tree->entries, {extent, item});
}

static geo_point twice_the_centre(geo_extent extent)
{
    return geo_point_add(extent.low, extent.high);
}

/* Moves the entries in the lower half of the longest side to the front, and counts them. */
static int partition(entry *entries, int count)
{
    geo_extent centres = geo_extent_empty();
    for (int i = 0; i < count; i++)
        centres = geo_extent_join(centres, geo_extent_at(twice_the_centre(entries[i].extent)));
    int axis = geo_point_main_axis(geo_point_subtract(centres.high, centres.low));
    double middle = twice_the_centre(centres).at[axis] / 2;
    int lower = 0;
    for (int i = 0; i < count; i++)
        if (twice_the_centre(entries[i].extent).at[axis] < middle) {
            entry moved = entries[i];
            entries[i] = entries[lower];
            entries[lower++] = moved;
        }
    return lower;
}

static geo_extent build(geo_extent_tree *tree, int first, int count, int level)
{
    int place = tree->nodes.count;
    node made = {geo_extent_empty(), first, 0, 0};
    GEO_PUSH(tree->scratch, tree->nodes, made);
    if (count <= LEAF_ENTRIES) {
        made.count = count;
        for (int i = first; i < first + count; i++)
            made.extent = geo_extent_join(made.extent, tree->entries.items[i].extent);
    } else {
        int lower = level < UNEVEN_LEVELS ? partition(tree->entries.items + first, count) : 0;
        if (lower == 0 || lower == count)
            lower = count / 2;
        made.extent = build(tree, first, lower, level + 1);
        made.extent =
            geo_extent_join(made.extent, build(tree, first + lower, count - lower, level + 1));
    }
    made.after = tree->nodes.count;
    tree->nodes.items[place] = made;
    return made.extent;
}

void geo_extent_tree_build(geo_extent_tree *tree)
{
    build(tree, 0, tree->entries.count, 0);
}

geo_integer_list geo_extent_tree_search(geo_extent_tree *tree, geo_extent extent)
{
    geo_scratch_poll(tree->scratch);
    tree->found.count = 0;
    for (int place = 0; place < tree->nodes.count;) {
        const node *at = &tree->nodes.items[place];
        if (!geo_extents_touch(at->extent, extent)) {
            place = at->after;
            continue;
        }
        for (int i = at->first; i < at->first + at->count; i++)
            if (geo_extents_touch(tree->entries.items[i].extent, extent))
                GEO_PUSH(tree->scratch, tree->found, tree->entries.items[i].item);
        place++;
    }
    return tree->found;
}
