#include "geo/collision/interference.h"

#include "geo/collision/convex.h"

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

static geo_convex hull_of(const geo_placed_solid *solid)
{
    const geo_mesh *mesh = solid->surface.mesh;
    return (geo_convex){.kind = GEO_CONVEX_HULL,
                        .map = mesh->hull,
                        .center = mesh->nodes->box.center,
                        .pose = solid->surface.pose};
}

bool geo_solids_meet(const geo_placed_solid *a, const geo_placed_solid *b)
{
    if (is_convex(a) && is_convex(b)) {
        geo_convex first = hull_of(a), second = hull_of(b);
        geo_verdict verdict =
            geo_convex_within(&first, &second, geo_touching_distance(&a->surface, &b->surface));
        if (verdict != GEO_UNSURE)
            return verdict == GEO_YES;
    }
    geo_point shared;
    return geo_surfaces_contacts(&a->surface, &b->surface, 1) > 0 || are_nested(a, b, &shared);
}

geo_gap geo_solids_gap(const geo_placed_solid *a, const geo_placed_solid *b)
{
    if (is_convex(a) && is_convex(b)) {
        geo_convex first = hull_of(a), second = hull_of(b);
        geo_separation found;
        if (geo_convex_gap(&first, &second, geo_touching_distance(&a->surface, &b->surface),
                           &found))
            return (geo_gap){found.first, found.second, found.distance};
    }
    geo_gap gap = geo_surfaces_gap(&a->surface, &b->surface);
    geo_point shared;
    if (gap.distance > 0 && are_nested(a, b, &shared))
        return (geo_gap){shared, shared, 0};
    return gap;
}
