#include "geo/collision/mesh.h"

#include "geo/polyhedron/triangulate.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    double key;
    int triangle;
} keyed_triangle;

typedef struct {
    const geo_polyhedron *solid;
    geo_mesh *mesh;
    keyed_triangle *order;
    geo_point *corners;
    int node_count;
} mesh_builder;

/* Puts the item that belongs at MIDDLE there, with no larger key before it and no smaller after. */
static void select_median(keyed_triangle *items, int count, int middle)
{
    int low = 0, high = count - 1;
    while (low < high) {
        double pivot = items[middle].key;
        int left = low, right = high;
        while (left <= right) {
            while (items[left].key < pivot)
                left++;
            while (pivot < items[right].key)
                right--;
            if (left <= right) {
                keyed_triangle moved = items[left];
                items[left++] = items[right];
                items[right--] = moved;
            }
        }
        if (right < middle)
            low = left;
        if (middle < left)
            high = right;
    }
}

/* The axis along which the triangles' middles are most spread. That need not be the box's longest:
 * the side of a tall cylinder cannot be split across its height. */
static geo_point splitting_axis(const geo_oriented_box *box, const geo_point *corners, int count)
{
    geo_point sum = {{0, 0, 0}}, squares = sum;
    for (int i = 0; i < count; i++) {
        geo_point place[3];
        for (int corner = 0; corner < 3; corner++)
            place[corner] =
                geo_rotate(box->axes, geo_point_subtract(corners[3 * i + corner], box->center));
        for (int axis = 0; axis < 3; axis++) {
            double a = place[0].at[axis], b = place[1].at[axis], c = place[2].at[axis];
            double low = a < b ? a : b, high = a < b ? b : a;
            double middle = (c < low ? c : low) + (c > high ? c : high);
            sum.at[axis] += middle;
            squares.at[axis] += middle * middle;
        }
    }
    for (int axis = 0; axis < 3; axis++)
        squares.at[axis] -= sum.at[axis] * sum.at[axis] / count;
    return box->axes.row[geo_point_main_axis(squares)];
}

static double middle_along(geo_point axis, const geo_point *corners)
{
    double a = geo_point_dot(axis, corners[0]), b = geo_point_dot(axis, corners[1]);
    double c = geo_point_dot(axis, corners[2]);
    return fmin(fmin(a, b), c) + fmax(fmax(a, b), c);
}

/* Halving keeps the depth, and so every recursion over the tree, under 32. */
static void build_tree(geo_scratch *scratch, mesh_builder *builder, keyed_triangle *items,
                       int count)
{
    geo_scratch_poll(scratch);
    geo_mesh_node *node = &builder->mesh->nodes[builder->node_count++];
    for (int i = 0; i < count; i++) {
        geo_triangle triangle = geo_mesh_corners(builder->mesh, items[i].triangle);
        memcpy(&builder->corners[3 * i], triangle.corner, sizeof triangle.corner);
    }
    *node =
        (geo_mesh_node){geo_oriented_box_around(builder->corners, 3 * count), 0, items[0].triangle};
    if (count == 1)
        return;
    geo_point axis = splitting_axis(&node->box, builder->corners, count);
    for (int i = 0; i < count; i++)
        items[i].key = middle_along(axis, &builder->corners[3 * i]);
    int half = count / 2;
    select_median(items, count, half);
    build_tree(scratch, builder, items, half);
    node->second_child = builder->node_count;
    build_tree(scratch, builder, items + half, count - half);
}

static int find_leader(int *leaders, int vertex)
{
    while (leaders[vertex] != vertex)
        vertex = leaders[vertex] = leaders[leaders[vertex]];
    return vertex;
}

static void find_shells(geo_scratch *scratch, geo_mesh *mesh)
{
    int *leaders = geo_scratch_integers(scratch, mesh->vertex_count, -1);
    for (int i = 0; i < mesh->triangle_count; i++) {
        const int *vertex = mesh->triangles[i].vertex;
        for (int corner = 0; corner < 3; corner++) {
            if (leaders[vertex[corner]] < 0)
                leaders[vertex[corner]] = vertex[corner];
            int leader = find_leader(leaders, vertex[0]);
            leaders[find_leader(leaders, vertex[corner])] = leader;
        }
    }
    for (int vertex = 0; vertex < mesh->vertex_count; vertex++)
        if (leaders[vertex] == vertex)
            mesh->shells[mesh->shell_count++] = vertex;
}

/* One block holds the mesh and its arrays, the more strictly aligned ones first. */
static geo_mesh *allocate_mesh(size_t vertices, size_t triangles)
{
    geo_mesh *mesh = malloc(sizeof *mesh + vertices * (sizeof(geo_point) + sizeof(int)) +
                            triangles * (2 * sizeof(geo_mesh_node) + sizeof(geo_mesh_triangle)));
    if (!mesh)
        return NULL;
    *mesh = (geo_mesh){.vertex_count = (int)vertices, .triangle_count = (int)triangles};
    mesh->nodes = (geo_mesh_node *)(mesh + 1);
    mesh->vertices = (geo_point *)(mesh->nodes + 2 * triangles);
    mesh->triangles = (geo_mesh_triangle *)(mesh->vertices + vertices);
    mesh->shells = (int *)(mesh->triangles + triangles);
    return mesh;
}

static geo_solid_status fill_mesh(geo_scratch *scratch, void *argument)
{
    mesh_builder *builder = argument;
    const geo_polyhedron *solid = builder->solid;
    geo_polyhedron *pieces = geo_scratch_polyhedron(scratch);
    geo_solid_status status = geo_triangulate(solid, pieces);
    if (status != GEO_SOLID_OK)
        return status;
    geo_mesh *mesh = builder->mesh = allocate_mesh(solid->vertex_count, pieces->face_count);
    if (!mesh)
        return GEO_SOLID_NO_MEMORY;
    for (int i = 0; i < mesh->vertex_count; i++)
        mesh->vertices[i] = solid->vertices[i];
    builder->order = GEO_TAKE(scratch, keyed_triangle, mesh->triangle_count);
    builder->corners = GEO_TAKE(scratch, geo_point, (size_t)3 * mesh->triangle_count);
    for (int i = 0; i < mesh->triangle_count; i++) {
        const int *vertex = &pieces->corners[3 * i];
        mesh->triangles[i] =
            (geo_mesh_triangle){{vertex[0], vertex[1], vertex[2]}, pieces->faces[i].tag};
        builder->order[i].triangle = i;
    }
    if (mesh->triangle_count > 0)
        build_tree(scratch, builder, builder->order, mesh->triangle_count);
    status = geo_polyhedron_check_closed(solid);
    mesh->closed = status == GEO_SOLID_OK;
    mesh->reach = geo_polyhedron_reach(solid);
    find_shells(scratch, mesh);
    geo_mesh_fit_hull(mesh, solid);
    return status == GEO_SOLID_NOT_CLOSED ? GEO_SOLID_OK : status;
}

geo_solid_status geo_mesh_make(const geo_polyhedron *solid, geo_mesh **mesh)
{
    mesh_builder builder = {.solid = solid};
    /* Beyond this the fourth powers in the triangle tests would overflow. */
    bool finite = geo_polyhedron_reach(solid) < 1e60;
    geo_solid_status status = finite ? geo_with_scratch(fill_mesh, &builder) : GEO_SOLID_NOT_FINITE;
    if (status != GEO_SOLID_OK) {
        geo_mesh_free(builder.mesh);
        builder.mesh = NULL;
    }
    *mesh = builder.mesh;
    return status;
}

void geo_mesh_free(geo_mesh *mesh)
{
    if (mesh)
        geo_hull_map_free(mesh->hull);
    free(mesh);
}
