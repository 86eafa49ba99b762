#include "geo/boolean/boolean.h"

#include "geo/boolean/contacts.h"
#include "geo/boolean/overlap.h"
#include "geo/boolean/tangle.h"
#include "geo/polyhedron/triangulate.h"

/* Each operation is a sum: A + B - AB, A - AB, and AB. */
static const struct {
    int operands[2], overlap;
} weights[] = {
    [GEO_UNION] = {{1, 1}, -1}, [GEO_DIFFERENCE] = {{1, 0}, -1}, [GEO_INTERSECTION] = {{0, 0}, 1}};

typedef struct {
    geo_boolean_operation operation;
    const geo_polyhedron *solids[2];
    bool may_be_inside_out;
    geo_polyhedron *result;
} request;

/* Measured on the scaled copy, where the volume can neither overflow nor vanish. Only a volume
 * that snapping cannot explain counts, so a film is never taken for the whole of space. */
static bool is_inside_out(const geo_outline *outline, geo_operand operand)
{
    const geo_polyhedron *surface = outline->surface;
    double volume = 0;
    double area = 0;
    for (int face = operand.first_face; face < operand.end_face; face++) {
        int vertex = geo_loop_vertex(surface, geo_face_corners(surface, face), 0);
        geo_point origin = outline->patches.items[operand.first_face].extent.low;
        geo_point vector = geo_polyhedron_area_vector(surface, face);
        volume += geo_point_dot(vector, geo_point_subtract(surface->vertices[vertex], origin)) / 3;
        area += geo_point_length(vector);
    }
    return volume < -4 * GEO_SNAP_DISTANCE * area;
}

static geo_solid_status combine(geo_scratch *scratch, void *argument)
{
    const request *asked = argument;
    geo_polyhedron solids[2];
    double reach = 0;
    for (int side = 0; side < 2; side++) {
        double own = geo_polyhedron_reach(asked->solids[side]);
        if (!isfinite(own))
            return GEO_SOLID_NOT_FINITE;
        solids[side] = geo_join_contacts(scratch, asked->solids[side]);
        geo_solid_status status = geo_polyhedron_check_closed(&solids[side]);
        if (status != GEO_SOLID_OK)
            return status;
        reach = fmax(reach, own);
    }
    geo_outline outline = geo_outline_make(scratch, reach);
    for (int side = 0; side < 2; side++)
        solids[side] = geo_outline_scaled(&outline, &solids[side]);
    outline.zone = geo_zone_between(scratch, solids);
    GEO_RESERVE(scratch, outline.patches, solids[0].face_count + solids[1].face_count);
    geo_polyhedron_reserve(outline.surface, (size_t)solids[0].vertex_count + solids[1].vertex_count,
                           (size_t)solids[0].corner_count + solids[1].corner_count,
                           (size_t)solids[0].loop_count + solids[1].loop_count);
    geo_operand operands[2];
    for (int side = 0; side < 2; side++) {
        operands[side] = (geo_operand){.first_face = outline.patches.count,
                                       .weight = weights[asked->operation].operands[side]};
        geo_outline_add_operand(&outline, &solids[side],
                                side == 1 && asked->operation == GEO_DIFFERENCE);
        operands[side].end_face = outline.patches.count;
        operands[side].winding_far_away =
            asked->may_be_inside_out && is_inside_out(&outline, operands[side]);
    }
    geo_outline_find_sheets(&outline);
    geo_outline_add_overlap(&outline, operands, weights[asked->operation].overlap);
    geo_outline_snap(&outline);
    geo_outline_assemble(&outline, asked->result);
    return GEO_SOLID_OK;
}

geo_solid_status geo_boolean(geo_boolean_operation operation, const geo_polyhedron *a,
                             const geo_polyhedron *b, geo_polyhedron *result)
{
    return geo_build_with_scratch(combine, &(request){operation, {a, b}, true, result}, result);
}

geo_solid_status geo_boolean_of_many(geo_boolean_operation operation, const geo_polyhedron *solids,
                                     int count, geo_polyhedron *result)
{
    *result = (geo_polyhedron){0};
    if (count == 1)
        return geo_boolean(GEO_UNION, solids, &(geo_polyhedron){0}, result);
    bool is_difference = operation == GEO_DIFFERENCE;
    const int bounds[] = {0, is_difference ? 1 : count / 2, count};
    geo_polyhedron made[2] = {0};
    const geo_polyhedron *halves[2];
    geo_solid_status status = GEO_SOLID_OK;
    for (int side = 0; side < 2; side++) {
        int size = bounds[side + 1] - bounds[side];
        halves[side] = size == 1 ? solids + bounds[side] : &made[side];
        if (size > 1 && status == GEO_SOLID_OK)
            status = geo_boolean_of_many(is_difference ? GEO_UNION : operation,
                                         solids + bounds[side], size, &made[side]);
    }
    if (status == GEO_SOLID_OK)
        status = geo_boolean(operation, halves[0], halves[1], result);
    geo_polyhedron_free(&made[0]);
    geo_polyhedron_free(&made[1]);
    return status;
}

/* Adds a box that holds all of EXTENT that is behind a plane, and has a face in that plane. */
static void add_box_behind(geo_polyhedron *box, geo_extent extent, geo_point normal, double height,
                           int tag)
{
    geo_point centre = geo_point_between(extent.low, extent.high, 0.5);
    geo_point sides = geo_point_subtract(extent.high, extent.low);
    double radius = sides.at[geo_point_main_axis(sides)];
    double middle = geo_point_dot(normal, centre);
    const double heights[] = {middle - 2 * radius,
                              fmin(fmax(height, middle - radius), middle + radius)};
    geo_point helper = {{0}};
    helper.at[(geo_point_main_axis(normal) + 1) % 3] = 1;
    geo_point across = geo_point_unit(geo_point_cross(helper, normal));
    const geo_point axes[] = {across, geo_point_cross(normal, across)};
    for (int corner = 0; corner < 8; corner++) {
        geo_point point = geo_point_scale(heights[corner >> 2], normal);
        for (int i = 0; i < 2; i++) {
            double along = geo_point_dot(axes[i], centre) + (corner >> i & 1 ? radius : -radius);
            point = geo_point_add(point, geo_point_scale(along, axes[i]));
        }
        geo_polyhedron_add_vertex(box, point);
    }
    static const int faces[6][4] = {{4, 5, 7, 6}, {0, 2, 3, 1}, {0, 1, 5, 4},
                                    {2, 6, 7, 3}, {0, 4, 6, 2}, {1, 3, 7, 5}};
    for (int i = 0; i < 6; i++)
        geo_polyhedron_add_polygon(box, faces[i], 4, tag);
}

geo_solid_status geo_cut(const geo_polyhedron *solid, geo_point normal, double distance,
                         int cut_tag, geo_polyhedron *result)
{
    *result = (geo_polyhedron){0};
    geo_point unit = geo_point_unit(normal);
    double height = -distance / geo_point_dot(normal, unit);
    if (!isfinite(height))
        return GEO_SOLID_NOT_FINITE;
    geo_polyhedron box = {0};
    if (solid->corner_count > 0)
        add_box_behind(&box, geo_extent_of_polyhedron(solid), unit, height, cut_tag);
    request asked = {GEO_INTERSECTION, {solid, &box}, false, result};
    geo_solid_status status =
        box.failed ? GEO_SOLID_NO_MEMORY : geo_build_with_scratch(combine, &asked, result);
    geo_polyhedron_free(&box);
    return status;
}

static geo_outline outline_of(geo_scratch *scratch, const geo_polyhedron *surface, double reach)
{
    geo_outline outline = geo_outline_make(scratch, reach);
    geo_polyhedron scaled = geo_outline_scaled(&outline, surface);
    GEO_RESERVE(scratch, outline.patches, surface->face_count);
    geo_outline_add_operand(&outline, &scaled, false);
    outline.parts_by_tag = true;
    return outline;
}

static geo_solid_status merge_faces(geo_scratch *scratch, void *argument)
{
    const request *asked = argument;
    double reach = geo_polyhedron_reach(asked->solids[0]);
    if (!isfinite(reach))
        return GEO_SOLID_NOT_FINITE;
    geo_outline outline = outline_of(scratch, asked->solids[0], reach);
    geo_outline_find_sheets(&outline);
    const geo_polyhedron *surface = outline.surface;
    for (int face = 0; face < surface->face_count; face++)
        for (int i = 0; i < surface->faces[face].loop_count; i++) {
            geo_loop loop = surface->loops[surface->faces[face].first_loop + i];
            for (int j = 0; j < loop.corner_count; j++)
                geo_outline_add_segment(&outline, face, geo_loop_vertex(surface, loop, j),
                                        geo_loop_vertex(surface, loop, j + 1), 1);
        }
    geo_outline_snap(&outline);
    geo_outline_assemble(&outline, asked->result);
    return GEO_SOLID_OK;
}

geo_solid_status geo_merge_faces(const geo_polyhedron *surface, geo_polyhedron *result)
{
    return geo_build_with_scratch(merge_faces, &(request){.solids = {surface}, .result = result},
                                  result);
}

static geo_solid_status find_outer_surface(geo_scratch *scratch, void *argument)
{
    const request *asked = argument;
    geo_polyhedron *triangles = geo_scratch_polyhedron(scratch);
    geo_solid_status status = geo_triangulate(asked->solids[0], triangles);
    if (status != GEO_SOLID_OK)
        return status;
    geo_polyhedron joined = geo_join_contacts(scratch, triangles);
    status = geo_polyhedron_check_closed(&joined);
    if (status != GEO_SOLID_OK)
        return status;
    geo_outline outline = outline_of(scratch, &joined, geo_polyhedron_reach(&joined));
    geo_polyhedron_free(triangles);
    geo_outline_add_tangle(&outline);
    geo_outline_snap(&outline);
    geo_outline_keep_boundary(&outline);
    geo_outline_assemble(&outline, asked->result);
    return GEO_SOLID_OK;
}

geo_solid_status geo_outer_surface(const geo_polyhedron *surface, geo_polyhedron *result)
{
    return geo_build_with_scratch(find_outer_surface,
                                  &(request){.solids = {surface}, .result = result}, result);
}
