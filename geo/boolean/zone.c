#include "geo/boolean/zone.h"

#define MARGIN (4 * GEO_SNAP_DISTANCE)

enum {
    BOTH_OPERANDS = 3,
    FEW_FACES = 24,       /* no more than this are not worth any cells */
    CELLS_PER_FACE = 4,   /* at most */
    VISITS_PER_FACE = 24, /* of a cell, on average; more makes the cells larger */
    FEW_CELLS = 64        /* a face whose box covers more is told apart from its box */
};

/* The cells from `low` to `high` on each axis. */
typedef struct {
    int low[3], high[3];
} block;

static int cell_along(const geo_zone *zone, int axis, double place)
{
    double cell = (place - zone->box.low.at[axis]) * zone->density;
    return cell > 0 ? (cell < zone->cells[axis] ? (int)cell : zone->cells[axis] - 1) : 0;
}

static block block_of(const geo_zone *zone, geo_extent extent)
{
    block cells;
    for (int axis = 0; axis < 3; axis++) {
        cells.low[axis] = cell_along(zone, axis, extent.low.at[axis]);
        cells.high[axis] = cell_along(zone, axis, extent.high.at[axis]);
    }
    return cells;
}

static size_t size_of(block cells)
{
    return (size_t)(cells.high[0] - cells.low[0] + 1) * (cells.high[1] - cells.low[1] + 1) *
           (cells.high[2] - cells.low[2] + 1);
}

static unsigned char *row_at(const geo_zone *zone, int x, int y)
{
    return &zone->marks[((size_t)x * zone->cells[1] + y) * zone->cells[2]];
}

/* Holds the middle of each cell that a face reaches, with lengths counted in cells. */
typedef struct {
    geo_point normal;
    double low, high;
} slab;

static slab slab_of(const geo_zone *zone, const geo_polyhedron *solid, int face)
{
    slab found = {geo_point_unit(geo_polyhedron_area_vector(solid, face)), INFINITY, -INFINITY};
    const double *normal = found.normal.at;
    double reach =
        (fabs(normal[0]) + fabs(normal[1]) + fabs(normal[2])) * (0.5 + 2 * MARGIN * zone->density);
    geo_loop corners = geo_face_corners(solid, face);
    for (int i = 0; i < corners.corner_count; i++) {
        geo_point point = solid->vertices[geo_loop_vertex(solid, corners, i)];
        double height =
            zone->density * geo_point_dot(found.normal, geo_point_subtract(point, zone->box.low));
        found.low = fmin(found.low, height - reach);
        found.high = fmax(found.high, height + reach);
    }
    return found;
}

static bool slab_holds(const slab *layer, int x, int y, int z)
{
    double height = geo_point_dot(layer->normal, (geo_point){{x + 0.5, y + 0.5, z + 0.5}});
    return height >= layer->low && height <= layer->high;
}

/* Sets MARK in the cells that a face reaches. With no MARK, finds whether one is in the zone. */
static inline bool visit_cells(const geo_zone *zone, const geo_polyhedron *solid, int face,
                               geo_extent grown, int mark)
{
    block cells = block_of(zone, grown);
    bool is_large = size_of(cells) > FEW_CELLS;
    slab layer = is_large ? slab_of(zone, solid, face) : (slab){0};
    for (int x = cells.low[0]; x <= cells.high[0]; x++)
        for (int y = cells.low[1]; y <= cells.high[1]; y++) {
            unsigned char *row = row_at(zone, x, y);
            for (int z = cells.low[2]; z <= cells.high[2]; z++) {
                if (is_large && !slab_holds(&layer, x, y, z))
                    continue;
                if (mark)
                    row[z] |= mark;
                else if (row[z] == BOTH_OPERANDS)
                    return true;
            }
        }
    return false;
}

static geo_extent surroundings(const geo_polyhedron *solid, int face)
{
    return geo_extent_grown(geo_extent_of_corners(solid, geo_face_corners(solid, face)), MARGIN);
}

/* Whether cubes of the zone's density are few enough, and soon marked. */
static bool fits_budget(geo_zone *zone, const geo_polyhedron solids[2], size_t faces)
{
    double cells = 1;
    for (int axis = 0; axis < 3; axis++) {
        double side = zone->box.high.at[axis] - zone->box.low.at[axis];
        zone->cells[axis] = 1 + (int)(side * zone->density);
        cells *= zone->cells[axis];
    }
    if (cells > (double)(CELLS_PER_FACE * faces))
        return false;
    size_t visits = 0;
    for (int side = 0; side < 2; side++)
        for (int face = 0; face < solids[side].face_count; face++) {
            geo_extent grown = surroundings(&solids[side], face);
            visits += geo_extents_touch(grown, zone->box) ? size_of(block_of(zone, grown)) : 0;
        }
    return visits <= VISITS_PER_FACE * faces;
}

geo_zone geo_zone_between(geo_scratch *scratch, const geo_polyhedron solids[2])
{
    geo_zone zone = {
        .box = geo_extent_meet(geo_extent_grown(geo_extent_of_polyhedron(&solids[0]), MARGIN),
                               geo_extent_grown(geo_extent_of_polyhedron(&solids[1]), MARGIN))};
    size_t faces = (size_t)solids[0].face_count + solids[1].face_count;
    geo_point sides = geo_point_subtract(zone.box.high, zone.box.low);
    if (faces <= FEW_FACES || !(sides.at[0] > 0 && sides.at[1] > 0 && sides.at[2] > 0))
        return zone;
    zone.density = 2 * sqrt((double)faces) / sides.at[geo_point_main_axis(sides)];
    while (!fits_budget(&zone, solids, faces))
        zone.density *= 0.75;
    zone.marks =
        GEO_TAKE(scratch, unsigned char, (size_t)zone.cells[0] * zone.cells[1] * zone.cells[2]);
    for (int side = 0; side < 2; side++)
        for (int face = 0; face < solids[side].face_count; face++) {
            geo_extent grown = surroundings(&solids[side], face);
            if (geo_extents_touch(grown, zone.box))
                visit_cells(&zone, &solids[side], face, grown, 1 << side);
        }
    return zone;
}

bool geo_zone_holds(const geo_zone *zone, geo_point point)
{
    if (!geo_extents_touch(geo_extent_at(point), zone->box))
        return false;
    if (!zone->marks)
        return true;
    block cell = block_of(zone, geo_extent_at(point));
    return row_at(zone, cell.low[0], cell.low[1])[cell.low[2]] == BOTH_OPERANDS;
}

bool geo_zone_touches(const geo_zone *zone, const geo_polyhedron *solid, int face,
                      geo_extent extent)
{
    geo_extent grown = geo_extent_grown(extent, GEO_SNAP_DISTANCE);
    return geo_extents_touch(grown, zone->box) &&
           (!zone->marks || visit_cells(zone, solid, face, grown, 0));
}
