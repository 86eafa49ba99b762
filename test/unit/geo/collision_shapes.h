/* Seeded poses and shapes for the tests of geo/collision. */
#ifndef TEST_UNIT_GEO_COLLISION_SHAPES_H
#define TEST_UNIT_GEO_COLLISION_SHAPES_H

#include "geo/algebra/space.h"
#include "geo/body/shapes.h"
#include "test/unit/random.h"
#include "test/unit/suite.h"

static inline geo_point random_point(uint64_t *seed, double reach)
{
    geo_point point;
    for (int axis = 0; axis < 3; axis++)
        point.at[axis] = random_between(seed, -reach, reach);
    return point;
}

static inline geo_pose random_pose(uint64_t *seed, double reach)
{
    geo_point x = geo_point_unit(random_point(seed, 1));
    geo_point y = geo_point_unit(geo_point_cross(x, random_point(seed, 1)));
    return (geo_pose){{{x, y, geo_point_cross(x, y)}}, random_point(seed, reach)};
}

/* Quarter turns and whole steps, so that faces and edges often coincide. */
static inline geo_pose grid_pose(uint64_t *seed, int reach)
{
    int first = random_below(seed, 3), second = (first + 1 + random_below(seed, 2)) % 3;
    geo_point x = GEO_NO_ROTATION.row[first], y = GEO_NO_ROTATION.row[second], position;
    for (int axis = 0; axis < 3; axis++)
        position.at[axis] = random_below(seed, 2 * reach + 1) - reach;
    return (geo_pose){{{x, y, geo_point_cross(x, y)}}, position};
}

static inline geo_polyhedron box_of(double x, double y, double z)
{
    geo_point bottom[] = {{{x, y, -z}}, {{x, -y, -z}}, {{-x, -y, -z}}, {{-x, y, -z}}};
    geo_polyhedron box = {0};
    geo_add_prism(&box, bottom, 4, (geo_point){{0, 0, 2 * z}});
    return box;
}

static inline geo_polyhedron dome_of(double radius, int divisions)
{
    geo_polyhedron dome = {0};
    geo_add_icosahedron(&dome, radius);
    for (; divisions > 0; divisions--) {
        geo_polyhedron finer = {0};
        geo_add_dome(&finer, &dome, radius);
        geo_polyhedron_free(&dome);
        dome = finer;
    }
    return dome;
}

#endif
