#include "geo/collision/interference.h"

bool geo_solid_holds(const geo_placed_solid *solid, geo_point point)
{
    if (solid->filling == GEO_FILLS_NOTHING)
        return false;
    geo_point local = geo_pose_apply_back(solid->surface.pose, point);
    bool enclosed = geo_surface_winding(solid->surface.mesh, local) != 0;
    return enclosed == (solid->filling == GEO_FILLS_INSIDE);
}

/* When the surfaces are apart, each shell is wholly in or wholly out of the other solid. */
static bool holds_a_shell(const geo_placed_solid *outer, const geo_placed_solid *inner,
                          geo_point *shared)
{
    const geo_mesh *mesh = inner->surface.mesh;
    for (int shell = 0; shell < mesh->shell_count; shell++) {
        *shared = geo_pose_apply(inner->surface.pose, mesh->vertices[mesh->shells[shell]]);
        if (geo_solid_holds(outer, *shared))
            return true;
    }
    return false;
}

static bool are_nested(const geo_placed_solid *a, const geo_placed_solid *b, geo_point *shared)
{
    return holds_a_shell(a, b, shared) || holds_a_shell(b, a, shared);
}

static bool is_convex(const geo_placed_solid *solid)
{
    return solid->surface.mesh->hull && solid->filling == GEO_FILLS_INSIDE;
}

static geo_convex hull_of(const geo_placed_solid *solid, bool shrunk)
{
    const geo_mesh *mesh = solid->surface.mesh;
    return geo_mesh_hull(mesh, solid->surface.pose, shrunk ? mesh->core : 1);
}

static bool are_their_hulls(const geo_placed_solid *a, const geo_placed_solid *b)
{
    return a->surface.mesh->core == 1 && b->surface.mesh->core == 1;
}

/* No point of the hull is farther than this from the core: two points of a mesh are less than four
 * times its reach apart. */
static double rind_of(const geo_placed_solid *solid)
{
    return 4 * solid->surface.mesh->reach * (1 - solid->surface.mesh->core);
}

/* Solids are apart if their hulls are, and meet if their cores do. */
static geo_verdict meet_by_hulls(const geo_placed_solid *a, const geo_placed_solid *b)
{
    double touching = geo_touching_distance(&a->surface, &b->surface);
    geo_convex first = hull_of(a, false), second = hull_of(b, false);
    if (are_their_hulls(a, b))
        return geo_convex_within(&first, &second, touching);
    geo_verdict verdict = geo_convex_overlap(&first, &second, touching, rind_of(a) + rind_of(b));
    if (verdict != GEO_UNSURE)
        return verdict;
    first = hull_of(a, true);
    second = hull_of(b, true);
    return geo_convex_within(&first, &second, touching) == GEO_YES ? GEO_YES : GEO_UNSURE;
}

bool geo_solids_meet(const geo_placed_solid *a, const geo_placed_solid *b)
{
    geo_verdict verdict = is_convex(a) && is_convex(b) ? meet_by_hulls(a, b) : GEO_UNSURE;
    if (verdict != GEO_UNSURE)
        return verdict == GEO_YES;
    geo_point shared;
    return geo_surfaces_contacts(&a->surface, &b->surface, 1) > 0 || are_nested(a, b, &shared);
}

/* For a point of the hull that is GAP from the other solid. It may miss the surface by a millionth
 * of that, but not by more than the rounding of a file in single precision. */
static bool is_on_surface(const geo_placed_mesh *surface, geo_point point, double gap)
{
    int face = 0;
    if (surface->mesh->core != 1)
        geo_surface_distance(surface->mesh, geo_pose_apply_back(surface->pose, point),
                             fmin(1e-6 * gap, 0x1p-22 * surface->mesh->reach), &face);
    return face >= 0;
}

/* The nearest points of the hulls are those of the solids if they lie on them. */
static bool gap_by_hulls(const geo_placed_solid *a, const geo_placed_solid *b, geo_gap *gap)
{
    double touching = geo_touching_distance(&a->surface, &b->surface);
    geo_convex first = hull_of(a, false), second = hull_of(b, false);
    geo_separation found;
    if (geo_convex_gap(&first, &second, touching, &found)) {
        *gap = (geo_gap){found.first, found.second, found.distance};
        return is_on_surface(&a->surface, found.first, found.distance) &&
               is_on_surface(&b->surface, found.second, found.distance);
    }
    if (!are_their_hulls(a, b)) {
        first = hull_of(a, true);
        second = hull_of(b, true);
        geo_convex_gap(&first, &second, touching, &found);
    }
    *gap = (geo_gap){found.first, found.first, 0};
    return found.distance <= touching;
}

geo_gap geo_solids_gap(const geo_placed_solid *a, const geo_placed_solid *b)
{
    geo_gap gap;
    if (is_convex(a) && is_convex(b) && gap_by_hulls(a, b, &gap))
        return gap;
    gap = geo_surfaces_gap(&a->surface, &b->surface);
    geo_point shared;
    if (gap.distance > 0 && are_nested(a, b, &shared))
        return (geo_gap){shared, shared, 0};
    return gap;
}
