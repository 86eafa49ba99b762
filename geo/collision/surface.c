#include "geo/collision/surface.h"

/* Two trees are searched in the frame of the first. */
typedef struct {
    const geo_mesh *a, *b;
    geo_pose b_in_a;
    double tolerance;
    double depth; /* if above 0, only triangles that cross by more are in contact */
    size_t contacts, limit;
    geo_gap best;
} pair_search;

/* A node of each tree, with the second's box already in the frame of the first. */
typedef struct {
    const geo_mesh_node *a, *b;
    const geo_oriented_box *b_box;
    double gap;
} node_pair;

double geo_touching_distance(const geo_placed_mesh *a, const geo_placed_mesh *b)
{
    return 1e-10 * (a->mesh->reach + b->mesh->reach) +
           1e-14 * (geo_point_length(a->pose.position) + geo_point_length(b->pose.position));
}

static pair_search start_search(const geo_placed_mesh *a, const geo_placed_mesh *b)
{
    return (pair_search){.a = a->mesh,
                         .b = b->mesh,
                         .b_in_a = geo_pose_product(geo_pose_inverse(a->pose), b->pose),
                         .tolerance = geo_touching_distance(a, b),
                         .best.distance = INFINITY};
}

static const geo_mesh_node *child_of(const geo_mesh *mesh, const geo_mesh_node *node, int which)
{
    return which ? &mesh->nodes[node->second_child] : node + 1;
}

static bool is_leaf(const geo_mesh_node *node)
{
    return node->second_child == 0;
}

static void fetch_triangles(const pair_search *search, node_pair pair, geo_triangle triangles[2])
{
    triangles[0] = geo_mesh_corners(search->a, pair.a->triangle);
    triangles[1] = geo_mesh_corners(search->b, pair.b->triangle);
    for (int corner = 0; corner < 3; corner++)
        triangles[1].corner[corner] = geo_pose_apply(search->b_in_a, triangles[1].corner[corner]);
}

/* Opens the larger node, and gives the two pairs below, the more promising first. BOXES is room for
 * what they point to. */
static void split_pair(const pair_search *search, node_pair pair, double enough,
                       geo_oriented_box boxes[2], node_pair halves[2])
{
    bool open_a = is_leaf(pair.b) ||
                  (!is_leaf(pair.a) && geo_point_dot(pair.a->box.half, pair.a->box.half) >
                                           geo_point_dot(pair.b->box.half, pair.b->box.half));
    double promise[2];
    for (int which = 0; which < 2; which++) {
        node_pair half = pair;
        if (open_a) {
            half.a = child_of(search->a, pair.a, which);
        } else {
            half.b = child_of(search->b, pair.b, which);
            boxes[which] = geo_oriented_box_moved(&search->b_in_a, &half.b->box);
            half.b_box = &boxes[which];
        }
        half.gap = geo_oriented_boxes_gap(&half.a->box, half.b_box, enough);
        promise[which] = geo_square_distance(half.a->box.center, half.b_box->center);
        halves[which] = half;
    }
    if (halves[1].gap == halves[0].gap ? promise[1] < promise[0] : halves[1].gap < halves[0].gap) {
        node_pair first = halves[1];
        halves[1] = halves[0];
        halves[0] = first;
    }
}

static void count_contacts(pair_search *search, node_pair pair)
{
    if (is_leaf(pair.a) && is_leaf(pair.b)) {
        geo_triangle triangles[2];
        fetch_triangles(search, pair, triangles);
        search->contacts +=
            search->depth > 0
                ? geo_triangles_cross(&triangles[0], &triangles[1], search->depth)
                : geo_triangles_touch(&triangles[0], &triangles[1], search->tolerance);
        return;
    }
    geo_oriented_box boxes[2];
    node_pair halves[2];
    split_pair(search, pair, search->tolerance, boxes, halves);
    for (int which = 0; which < 2; which++)
        if (halves[which].gap <= search->tolerance && search->contacts < search->limit)
            count_contacts(search, halves[which]);
}

static size_t find_contacts(const geo_placed_mesh *a, const geo_placed_mesh *b, size_t limit,
                            double depth)
{
    if (a->mesh->triangle_count == 0 || b->mesh->triangle_count == 0)
        return 0;
    pair_search search = start_search(a, b);
    search.limit = limit;
    search.depth = depth;
    geo_oriented_box box = geo_oriented_box_moved(&search.b_in_a, &b->mesh->nodes->box);
    if (geo_oriented_boxes_gap(&a->mesh->nodes->box, &box, search.tolerance) <= search.tolerance)
        count_contacts(&search, (node_pair){a->mesh->nodes, b->mesh->nodes, &box, 0});
    return search.contacts;
}

size_t geo_surfaces_contacts(const geo_placed_mesh *a, const geo_placed_mesh *b, size_t limit)
{
    return find_contacts(a, b, limit, 0);
}

bool geo_surfaces_cross(const geo_placed_mesh *a, const geo_placed_mesh *b, double depth)
{
    return find_contacts(a, b, 1, fmax(depth, geo_touching_distance(a, b))) > 0;
}

static void narrow_gap(pair_search *search, node_pair pair)
{
    if (is_leaf(pair.a) && is_leaf(pair.b)) {
        geo_triangle triangles[2];
        fetch_triangles(search, pair, triangles);
        geo_gap gap = geo_triangles_gap(&triangles[0], &triangles[1]);
        if (gap.distance < search->best.distance)
            search->best = gap;
        return;
    }
    geo_oriented_box boxes[2];
    node_pair halves[2];
    split_pair(search, pair, search->best.distance, boxes, halves);
    /* Without the tolerance, parallel faces would be searched whole for a gain of one rounding. */
    for (int which = 0; which < 2; which++)
        if (halves[which].gap < search->best.distance - search->tolerance)
            narrow_gap(search, halves[which]);
}

geo_gap geo_surfaces_gap(const geo_placed_mesh *a, const geo_placed_mesh *b)
{
    pair_search search = start_search(a, b);
    if (a->mesh->triangle_count == 0 || b->mesh->triangle_count == 0)
        return search.best;
    geo_oriented_box box = geo_oriented_box_moved(&search.b_in_a, &b->mesh->nodes->box);
    narrow_gap(&search, (node_pair){a->mesh->nodes, b->mesh->nodes, &box, 0});
    geo_point first = geo_pose_apply(a->pose, search.best.first);
    if (search.best.distance <= search.tolerance)
        return (geo_gap){first, first, 0};
    return (geo_gap){first, geo_pose_apply(a->pose, search.best.second), search.best.distance};
}

typedef struct {
    const geo_mesh *mesh;
    geo_point point;
    double distance, tie;
    int face;
} point_search;

static void approach(point_search *search, const geo_mesh_node *node)
{
    if (is_leaf(node)) {
        geo_triangle triangle = geo_mesh_corners(search->mesh, node->triangle);
        geo_point nearest = geo_nearest_on_triangle(&triangle, search->point);
        double distance = sqrt(geo_square_distance(nearest, search->point));
        int face = search->mesh->triangles[node->triangle].face;
        bool tied = search->face >= 0 && fabs(distance - search->distance) <= search->tie;
        if (tied ? face < search->face : distance < search->distance) {
            search->distance = distance;
            search->face = face;
        }
        return;
    }
    double gaps[2];
    for (int which = 0; which < 2; which++)
        gaps[which] =
            geo_oriented_box_distance(&child_of(search->mesh, node, which)->box, search->point);
    int nearer = gaps[1] < gaps[0];
    for (int turn = 0; turn < 2; turn++)
        if (gaps[nearer ^ turn] <= search->distance + search->tie)
            approach(search, child_of(search->mesh, node, nearer ^ turn));
}

double geo_surface_distance(const geo_mesh *mesh, geo_point point, double limit, int *face)
{
    point_search search = {mesh, point, limit, 1e-14 * (mesh->reach + geo_point_length(point)), -1};
    if (mesh->triangle_count > 0)
        approach(&search, mesh->nodes);
    *face = search.face;
    return search.distance;
}

typedef struct {
    const geo_mesh *mesh;
    geo_point origin, direction;
    int winding;
    bool grazed; /* the ray passed so near an edge that the count cannot be trusted */
} ray_search;

static void cross_triangle(ray_search *search, geo_triangle triangle)
{
    geo_point spokes[3];
    for (int corner = 0; corner < 3; corner++)
        spokes[corner] = geo_point_subtract(triangle.corner[corner], search->origin);
    int left = 0, right = 0;
    for (int corner = 0; corner < 3; corner++) {
        geo_point from = spokes[corner], to = spokes[(corner + 1) % 3];
        double turn = geo_point_dot(geo_point_cross(from, to), search->direction);
        double doubt = 1e-14 * (geo_point_dot(from, from) + geo_point_dot(to, to));
        left += turn > doubt;
        right += turn < -doubt;
    }
    if (left && right)
        return;
    double depth = geo_point_dot(geo_triangle_normal(&triangle), spokes[0]);
    if (left + right < 3)
        search->grazed = true;
    else if (left ? depth > 0 : depth < 0)
        search->winding += left ? 1 : -1;
}

static void cast_ray(ray_search *search, const geo_mesh_node *node)
{
    if (!geo_oriented_box_meets_ray(&node->box, search->origin, search->direction,
                                    1e-12 * search->mesh->reach))
        return;
    if (is_leaf(node)) {
        cross_triangle(search, geo_mesh_corners(search->mesh, node->triangle));
        return;
    }
    cast_ray(search, child_of(search->mesh, node, 0));
    cast_ray(search, child_of(search->mesh, node, 1));
}

int geo_surface_winding(const geo_mesh *mesh, geo_point point)
{
    /* Directions that no modeller lines anything up with. */
    static const geo_point directions[] = {
        {{0.5377, 0.3188, 0.7806}},  {{-0.7254, 0.6302, 0.2769}},   {{0.2939, -0.8884, 0.3525}},
        {{0.4889, 0.4347, -0.7563}}, {{-0.3714, -0.2256, -0.9007}}, {{0.8622, -0.4336, -0.2619}}};
    if (mesh->triangle_count == 0 || geo_oriented_box_distance(&mesh->nodes->box, point) > 0)
        return 0;
    ray_search search = {.grazed = true};
    for (size_t i = 0; search.grazed && i < sizeof directions / sizeof *directions; i++) {
        search = (ray_search){mesh, point, directions[i], 0, false};
        cast_ray(&search, mesh->nodes);
    }
    return search.winding;
}
