#include "test/unit/geo/solid_shapes.h"

#include "geo/polyhedron/triangulate.h"

#include <stdlib.h>

static geo_polyhedron make_prism(const double *xy, int count, double bottom, double top)
{
    geo_polyhedron solid = {0};
    for (int i = 0; i < 2 * count; i++)
        geo_polyhedron_add_vertex(&solid,
                                  (geo_point){{xy[i & ~1], xy[i | 1], i & 1 ? top : bottom}});
    for (int cap = 0; cap < 2; cap++) {
        geo_polyhedron_add_face(&solid, cap);
        geo_polyhedron_add_loop(&solid);
        for (int i = 0; i < count; i++)
            geo_polyhedron_add_corner(&solid, cap ? 2 * i + 1 : 2 * (count - 1 - i));
    }
    for (int i = 0; i < count; i++) {
        int next = (i + 1) % count;
        geo_polyhedron_add_polygon(&solid, (int[]){2 * i, 2 * next, 2 * next + 1, 2 * i + 1}, 4,
                                   2 + i);
    }
    return solid;
}

geo_polyhedron make_brick(double x0, double y0, double z0, double x1, double y1, double z1)
{
    return make_prism((double[]){x0, y0, x1, y0, x1, y1, x0, y1}, 4, z0, z1);
}

geo_polyhedron make_pin(int sides, double radius, double height, double x, double y, double z)
{
    double xy[2 * sides];
    for (int i = 0; i < sides; i++) {
        xy[2 * i] = x + radius * cos(2 * M_PI * i / sides);
        xy[2 * i + 1] = y + radius * sin(2 * M_PI * i / sides);
    }
    return make_prism(xy, sides, z, z + height);
}

static geo_point around(int step, int sides, double radius, double z)
{
    double angle = 2 * M_PI * step / sides;
    return (geo_point){{radius * cos(angle), radius * sin(angle), z}};
}

/* A cone, with a second one below it if DEPTH is not zero. */
static geo_polyhedron make_cone(int sides, double radius, double height, double depth)
{
    geo_polyhedron solid = {0};
    int base[sides];
    for (int i = 0; i < sides; i++)
        base[sides - 1 - i] = geo_polyhedron_add_vertex(&solid, around(i, sides, radius, 0));
    int top = geo_polyhedron_add_vertex(&solid, (geo_point){{0, 0, height}});
    int bottom = geo_polyhedron_add_vertex(&solid, (geo_point){{0, 0, -depth}});
    for (int i = 0; i < sides; i++) {
        geo_polyhedron_add_polygon(&solid, (int[]){i, (i + 1) % sides, top}, 3, 1);
        if (depth > 0)
            geo_polyhedron_add_polygon(&solid, (int[]){(i + 1) % sides, i, bottom}, 3, 0);
    }
    if (depth == 0)
        geo_polyhedron_add_polygon(&solid, base, sides, 0);
    return solid;
}

static geo_polyhedron make_torus(int sides, double radius, double thickness)
{
    geo_polyhedron solid = {0};
    for (int i = 0; i < 4 * sides; i++) {
        geo_point section = around(i % 4, 4, thickness, 0);
        geo_polyhedron_add_vertex(&solid,
                                  around(i / 4, sides, radius + section.at[0], section.at[1]));
        int above = (i & ~3) + (i + 1) % 4;
        const int quad[] = {i, (i + 4) % (4 * sides), (above + 4) % (4 * sides), above};
        geo_polyhedron_add_polygon(&solid, quad, 4, 0);
    }
    return solid;
}

geo_polyhedron moved(geo_polyhedron solid, geo_point angles, geo_point offset)
{
    for (int i = 0; i < solid.vertex_count; i++) {
        double *at = solid.vertices[i].at;
        for (int axis = 0; axis < 3; axis++) {
            double u = at[(axis + 1) % 3];
            double v = at[(axis + 2) % 3];
            at[(axis + 1) % 3] = u * cos(angles.at[axis]) - v * sin(angles.at[axis]);
            at[(axis + 2) % 3] = u * sin(angles.at[axis]) + v * cos(angles.at[axis]);
        }
        solid.vertices[i] = geo_point_add(solid.vertices[i], offset);
    }
    return solid;
}

geo_polyhedron scaled(geo_polyhedron solid, double factor)
{
    for (int i = 0; i < solid.vertex_count; i++)
        solid.vertices[i] = geo_point_scale(factor, solid.vertices[i]);
    return solid;
}

static geo_polyhedron make_shape(int kind, int sides, double a, double b, double c)
{
    switch (kind) {
    case 0:
        return make_pin(sides, a, 2 * b, 0, 0, -b);
    case 1:
        return make_cone(sides, a, b, 0);
    case 2:
        return make_cone(sides, a, b, c);
    case 3:
        return make_torus(sides, a + 1, 1);
    case 4:
        return make_prism((double[]){-1, -1, a, -1, a, 0, 0, 0, 0, b, -1, b}, 6, -1, c);
    default:
        return make_brick(-a, -b, -c, 1, 1, 1);
    }
}

geo_polyhedron make_random_primitive(uint64_t *seed, bool on_grid)
{
    double sizes[3];
    geo_point angles;
    geo_point offset;
    for (int i = 0; i < 3; i++) {
        sizes[i] = on_grid ? 1 + random_below(seed, 3) : random_between(seed, 1, 3);
        offset.at[i] = on_grid ? random_below(seed, 3) - 1 : random_between(seed, -1.5, 1.5);
        angles.at[i] = on_grid ? random_below(seed, 4) * M_PI / 2 : random_between(seed, 0, 7);
        if (on_grid && random_below(seed, 10) == 0)
            angles.at[i] += M_PI / 4;
    }
    int kind = random_below(seed, 7);
    int sides = 4 + 4 * random_below(seed, 4);
    return moved(make_shape(kind, sides, sizes[0], sizes[1], sizes[2]), angles, offset);
}

double surface_area(const geo_polyhedron *solid)
{
    double area = 0;
    for (int face = 0; face < solid->face_count; face++)
        area += geo_point_length(geo_polyhedron_area_vector(solid, face));
    return area;
}

static geo_point corner_point(const geo_polyhedron *solid, geo_loop loop, int position)
{
    return solid->vertices[geo_loop_vertex(solid, loop, position)];
}

double winding_number(const geo_polyhedron *solid, geo_point point)
{
    double angle = 0;
    for (int i = 0; i < solid->loop_count; i++)
        for (int j = 2; j < solid->loops[i].corner_count; j++) {
            geo_point to[3];
            for (int k = 0; k < 3; k++) {
                geo_point corner = corner_point(solid, solid->loops[i], k ? j + k - 2 : 0);
                to[k] = geo_point_unit(geo_point_subtract(corner, point));
            }
            angle += 2 * atan2(geo_point_dot(to[0], geo_point_cross(to[1], to[2])),
                               1 + geo_point_dot(to[0], to[1]) + geo_point_dot(to[1], to[2]) +
                                   geo_point_dot(to[2], to[0]));
        }
    return angle / (4 * M_PI);
}

static const char *find_flaw_in_face(const geo_polyhedron *solid, int face, double reach)
{
    geo_point area = geo_polyhedron_area_vector(solid, face);
    if (!(geo_point_length(area) > 1e-20 * reach * reach))
        return "a face has no area";
    geo_loop all = geo_face_corners(solid, face);
    for (int i = 0; i < all.corner_count; i++) {
        geo_point offset =
            geo_point_subtract(corner_point(solid, all, i), corner_point(solid, all, 0));
        if (fabs(geo_point_dot(offset, geo_point_unit(area))) > 1e-9 * reach)
            return "a face is not flat";
    }
    for (int i = 0; i < solid->faces[face].loop_count; i++) {
        geo_loop loop = solid->loops[solid->faces[face].first_loop + i];
        for (int j = 0; j < loop.corner_count; j++)
            for (int k = 0; k < j; k++)
                if (geo_loop_vertex(solid, loop, j) == geo_loop_vertex(solid, loop, k))
                    return "a loop passes a vertex twice";
    }
    return NULL;
}

typedef struct {
    int from, to;
    geo_point normal;
} half_edge;

static int compare_half_edges(const void *left, const void *right)
{
    const half_edge *a = left;
    const half_edge *b = right;
    return a->from != b->from ? a->from - b->from : a->to - b->to;
}

/* Faces in one plane that walk an edge opposite ways either merge or cancel. */
static bool has_needless_edge(const geo_polyhedron *solid)
{
    half_edge *edges = calloc(solid->corner_count + 1, sizeof *edges);
    for (int face = 0; face < solid->face_count; face++) {
        geo_point normal = geo_point_unit(geo_polyhedron_area_vector(solid, face));
        for (int i = 0; i < solid->faces[face].loop_count; i++) {
            geo_loop loop = solid->loops[solid->faces[face].first_loop + i];
            for (int j = 0; j < loop.corner_count; j++)
                edges[loop.first_corner + j] = (half_edge){
                    geo_loop_vertex(solid, loop, j), geo_loop_vertex(solid, loop, j + 1), normal};
        }
    }
    qsort(edges, solid->corner_count, sizeof *edges, compare_half_edges);
    bool found = false;
    for (int i = 0; i < solid->corner_count && !found; i++) {
        const half_edge *twin =
            bsearch(&(half_edge){.from = edges[i].to, .to = edges[i].from}, edges,
                    solid->corner_count, sizeof *edges, compare_half_edges);
        found = geo_point_length(geo_point_cross(edges[i].normal, twin->normal)) < 1e-12;
    }
    free(edges);
    return found;
}

const char *find_flaw(const geo_polyhedron *solid)
{
    if (geo_polyhedron_check_closed(solid) != GEO_SOLID_OK)
        return "it is not closed";
    if ((solid->vertex_count - solid->corner_count / 2 + solid->loop_count) % 2)
        return "its Euler characteristic is odd";
    double reach = geo_polyhedron_reach(solid);
    for (int face = 0; face < solid->face_count; face++) {
        const char *flaw = find_flaw_in_face(solid, face, reach);
        if (flaw)
            return flaw;
    }
    if (has_needless_edge(solid))
        return "an edge lies between coplanar faces";
    geo_polyhedron mesh;
    geo_triangulate(solid, &mesh);
    double excess = surface_area(&mesh) - surface_area(solid);
    geo_polyhedron_free(&mesh);
    return fabs(excess) > 1e-9 * reach * reach ? "a face overlaps itself" : NULL;
}
