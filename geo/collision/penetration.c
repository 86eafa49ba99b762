/* The expanding polytope: a hull inside the difference grows where it is nearest to the origin,
 * until that face is a face of the difference. */
#include "geo/collision/simplex.h"

enum { CORNER_LIMIT = 256, FACE_LIMIT = 2 * CORNER_LIMIT };

/* Side i runs from corner i to the next, and neighbour i lies across it. */
typedef struct {
    geo_point normal;
    double distance;
    short corner[3], neighbour[3];
    bool doomed;
} polytope_face;

typedef struct {
    short from, to, outer;
} horizon_edge;

typedef struct {
    geo_difference corners[CORNER_LIMIT];
    polytope_face faces[FACE_LIMIT];
    horizon_edge horizon[FACE_LIMIT];
    short vacant[FACE_LIMIT];
    int corner_count, face_count, horizon_count, vacant_count;
    double flat; /* a height that rounding alone can cause */
} polytope;

static geo_separation separation_at(geo_difference point, geo_point outward, double depth)
{
    return (geo_separation){point.first,
                            geo_point_add(point.first, geo_point_scale(-depth, outward)),
                            geo_point_scale(-1, outward), -depth};
}

/* Unit directions square to the simplex and to each other. Gives their number. */
static int free_directions(const geo_simplex *simplex, geo_point directions[3])
{
    geo_rotation axes = GEO_NO_ROTATION;
    if (simplex->count > 1) {
        geo_point along = geo_point_subtract(simplex->corner[1].at, simplex->corner[0].at);
        geo_point other = simplex->count == 3
                              ? geo_point_subtract(simplex->corner[2].at, simplex->corner[0].at)
                              : axes.row[(geo_point_main_axis(along) + 1) % 3];
        axes.row[0] = geo_point_unit(geo_point_cross(along, other));
        axes.row[1] = geo_point_unit(geo_point_cross(along, axes.row[0]));
    }
    for (int i = 0; i < 3; i++)
        directions[i] = axes.row[i];
    return 4 - simplex->count;
}

/* Adds the corner that stands out most. If none does, the difference is flat across ACROSS. */
static bool widen(const geo_convex *a, const geo_convex *b, geo_simplex *simplex, double flat,
                  geo_point *across)
{
    geo_point directions[3];
    int count = free_directions(simplex, directions);
    double most = flat;
    for (int i = 0; i < 2 * count; i++) {
        geo_point direction = geo_point_scale(i % 2 ? -1 : 1, directions[i / 2]);
        geo_difference support = geo_difference_support(a, b, direction);
        double height =
            geo_point_dot(direction, geo_point_subtract(support.at, simplex->corner[0].at));
        if (height > most) {
            most = height;
            simplex->corner[simplex->count] = support;
        }
    }
    *across = directions[0];
    simplex->count += most > flat;
    return most > flat;
}

static void set_face(polytope *hull, int index, int a, int b, int c)
{
    geo_point base = hull->corners[a].at;
    geo_point normal = geo_point_cross(geo_point_subtract(hull->corners[b].at, base),
                                       geo_point_subtract(hull->corners[c].at, base));
    double square = geo_point_dot(normal, normal);
    /* One division does, unless the square has left the range of full precision. */
    normal = isnormal(square) ? geo_point_scale(1 / sqrt(square), normal) : geo_point_unit(normal);
    bool has_area = geo_point_dot(normal, normal) > 0;
    hull->faces[index] =
        (polytope_face){.normal = normal,
                        .distance = has_area ? geo_point_dot(normal, base) : INFINITY,
                        .corner = {a, b, c}};
}

static void start_polytope(polytope *hull, const geo_simplex *simplex)
{
    static const short corners[4][3] = {{0, 2, 1}, {0, 1, 3}, {1, 2, 3}, {2, 0, 3}};
    static const short neighbours[4][3] = {{3, 2, 1}, {0, 2, 3}, {0, 3, 1}, {0, 1, 2}};
    for (int i = 0; i < 4; i++)
        hull->corners[i] = simplex->corner[i];
    set_face(hull, 0, 0, 1, 2);
    if (geo_point_dot(hull->faces[0].normal, simplex->corner[3].at) < hull->faces[0].distance) {
        hull->corners[0] = simplex->corner[1];
        hull->corners[1] = simplex->corner[0];
    }
    for (int i = 0; i < 4; i++) {
        set_face(hull, i, corners[i][0], corners[i][1], corners[i][2]);
        for (int side = 0; side < 3; side++)
            hull->faces[i].neighbour[side] = neighbours[i][side];
    }
    hull->corner_count = hull->face_count = 4;
}

static int side_from(const polytope_face *face, int corner)
{
    return face->corner[0] == corner ? 0 : face->corner[1] == corner ? 1 : 2;
}

/* Dooms the faces that see POINT, starting across a side of a doomed one. Their outline is met in
 * order. A face that the point lies in is doomed too, so that no new face is a sliver. */
static void find_horizon(polytope *hull, int index, int side, geo_point point)
{
    const polytope_face *face = &hull->faces[index];
    short outer = face->neighbour[side], to = face->corner[(side + 1) % 3];
    polytope_face *next = &hull->faces[outer];
    if (next->doomed)
        return;
    if (geo_point_dot(next->normal, point) < next->distance - hull->flat) {
        if (hull->horizon_count < FACE_LIMIT)
            hull->horizon[hull->horizon_count++] = (horizon_edge){face->corner[side], to, outer};
        return;
    }
    next->doomed = true;
    hull->vacant[hull->vacant_count++] = outer;
    int entered = side_from(next, to);
    find_horizon(hull, outer, (entered + 1) % 3, point);
    find_horizon(hull, outer, (entered + 2) % 3, point);
}

/* False if there is no room, or if rounding has left no single outline to build on. */
static bool expand(polytope *hull, int nearest, geo_difference support)
{
    hull->faces[nearest].doomed = true;
    hull->vacant[0] = (short)nearest;
    hull->vacant_count = 1;
    hull->horizon_count = 0;
    for (int side = 0; side < 3; side++)
        find_horizon(hull, nearest, side, support.at);
    int count = hull->horizon_count;
    if (count < 3 || hull->corner_count == CORNER_LIMIT ||
        hull->face_count + count - hull->vacant_count > FACE_LIMIT)
        return false;
    for (int i = 0; i < count; i++)
        if (hull->horizon[i].to != hull->horizon[(i + 1) % count].from)
            return false;
    while (hull->vacant_count < count)
        hull->vacant[hull->vacant_count++] = (short)hull->face_count++;
    hull->corners[hull->corner_count++] = support;
    for (int i = 0; i < count; i++) {
        horizon_edge edge = hull->horizon[i];
        polytope_face *face = &hull->faces[hull->vacant[i]], *outer = &hull->faces[edge.outer];
        set_face(hull, hull->vacant[i], edge.from, edge.to, hull->corner_count - 1);
        face->neighbour[0] = edge.outer;
        face->neighbour[1] = hull->vacant[(i + 1) % count];
        face->neighbour[2] = hull->vacant[(i + count - 1) % count];
        outer->neighbour[side_from(outer, edge.to)] = hull->vacant[i];
    }
    return true;
}

static int nearest_face(const polytope *hull)
{
    int nearest = 0;
    double least = INFINITY;
    for (int i = 0; i < hull->face_count; i++) {
        double distance = hull->faces[i].doomed ? INFINITY : hull->faces[i].distance;
        nearest = distance < least ? i : nearest;
        least = distance < least ? distance : least;
    }
    return nearest;
}

/* The point of the hull that is nearest to TARGET, which lies on it or just outside. The faces are
 * tried from LIKELY on, and those whose plane is too far are passed over. */
static geo_difference locate(const polytope *hull, geo_point target, int likely)
{
    geo_difference best = hull->corners[0];
    double least = INFINITY;
    for (int step = 0; step < hull->face_count && least > hull->flat; step++) {
        int i = (likely + step) % hull->face_count;
        if (fabs(geo_point_dot(hull->faces[i].normal, target) - hull->faces[i].distance) > least)
            continue;
        geo_simplex face = {.count = 3};
        for (int corner = 0; corner < 3; corner++) {
            face.corner[corner] = hull->corners[hull->faces[i].corner[corner]];
            face.corner[corner].at = geo_point_subtract(face.corner[corner].at, target);
        }
        geo_difference nearest = geo_simplex_approach(&face);
        if (geo_point_length(nearest.at) < least) {
            least = geo_point_length(nearest.at);
            best = nearest;
        }
    }
    return best;
}

geo_separation geo_penetration(const geo_convex *a, const geo_convex *b, geo_simplex simplex)
{
    geo_difference contact = geo_simplex_approach(&simplex);
    geo_difference far = geo_difference_support(a, b, (geo_point){{1, 1, 1}});
    polytope hull;
    hull.flat = 1e-13 * (geo_point_length(far.at) + geo_point_length(far.first) +
                         geo_point_length(simplex.corner[0].at));
    geo_point outward = {{0, 0, 1}};
    while (simplex.count < 4)
        if (!widen(a, b, &simplex, hull.flat, &outward))
            return separation_at(contact, outward, 0);
    start_polytope(&hull, &simplex);
    /* The extent along any direction is a way out, so the least one met is never too shallow. */
    double depth = INFINITY;
    int nearest = 0;
    for (bool growing = true; growing;) {
        nearest = nearest_face(&hull);
        polytope_face face = hull.faces[nearest];
        geo_difference support = geo_difference_support(a, b, face.normal);
        double extent = geo_point_dot(face.normal, support.at);
        if (extent < depth && face.distance < INFINITY) {
            depth = extent;
            outward = face.normal;
        }
        growing = depth - face.distance > 100 * hull.flat && expand(&hull, nearest, support);
    }
    return separation_at(locate(&hull, geo_point_scale(depth, outward), nearest), outward, depth);
}
