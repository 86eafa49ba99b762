/* A triangle mesh with a bounding tree, both in the mesh's own frame.
 *
 * Nothing changes a mesh once it is made, and a query takes its pose as an argument. So a move
 * costs nothing and any number of threads may share it. Queries allocate nothing. */
#ifndef GEO_COLLISION_MESH_H
#define GEO_COLLISION_MESH_H

#include "geo/collision/convex.h"
#include "geo/collision/nearest.h"
#include "geo/collision/oriented_box.h"
#include "geo/polyhedron/polyhedron.h"

typedef struct {
    int vertex[3];
    int face; /* the tag of the face that it is part of */
} geo_mesh_triangle;

/* The first child of a branch follows it. A leaf has one triangle. */
typedef struct {
    geo_oriented_box box;
    int second_child; /* 0 for a leaf */
    int triangle;
} geo_mesh_node;

typedef struct {
    geo_point *vertices; /* those of the polyhedron, at the same indices */
    geo_mesh_triangle *triangles;
    geo_mesh_node *nodes; /* the root comes first; none if there is no triangle */
    int *shells;          /* one vertex of each connected part */
    int vertex_count, triangle_count, shell_count;
    double reach;       /* the size of the largest coordinate */
    bool closed;        /* it has an inside */
    geo_hull_map *hull; /* NULL unless it is convex, or nearly */
    geo_point middle;
    double core; /* the hull, scaled by this about the middle, is inside; 1 if it is convex */
} geo_mesh;

/* Sets MESH to a new mesh of the faces, or to NULL if the status is not GEO_SOLID_OK. */
geo_solid_status geo_mesh_make(const geo_polyhedron *solid, geo_mesh **mesh);
void geo_mesh_free(geo_mesh *mesh);

/* Sets `hull`, `middle` and `core` of a mesh of SOLID that has all else. */
void geo_mesh_fit_hull(geo_mesh *mesh, const geo_polyhedron *solid);

/* The hull of a mesh that has one, scaled about the middle and then put at POSE. */
geo_convex geo_mesh_hull(const geo_mesh *mesh, geo_pose pose, double scale);

static inline geo_triangle geo_mesh_corners(const geo_mesh *mesh, int triangle)
{
    const int *vertex = mesh->triangles[triangle].vertex;
    return (geo_triangle){
        {mesh->vertices[vertex[0]], mesh->vertices[vertex[1]], mesh->vertices[vertex[2]]}};
}

#endif
