/* Solids for the tests of geo/solid, and a check of results that shares no code with booleans. */
#ifndef TEST_UNIT_GEO_SOLID_SHAPES_H
#define TEST_UNIT_GEO_SOLID_SHAPES_H

#include "geo/polyhedron/polyhedron.h"
#include "test/unit/random.h"

#include <stdint.h>

geo_polyhedron make_brick(double x0, double y0, double z0, double x1, double y1, double z1);

/* Stands on (x, y, z). With 12 sides its section is exactly 3 r^2. */
geo_polyhedron make_pin(int sides, double radius, double height, double x, double y, double z);

/* Turns SOLID about the x, y and z axes in turn, then moves it; returns it. */
geo_polyhedron moved(geo_polyhedron solid, geo_point angles, geo_point offset);
geo_polyhedron scaled(geo_polyhedron solid, double factor);

/* A brick, cylinder, cone, double cone, torus or L-shaped prism, a few units in size. ON_GRID, its
 * sizes and place are whole numbers and its turns are right angles or half of one. */
geo_polyhedron make_random_primitive(uint64_t *seed, bool on_grid);

double surface_area(const geo_polyhedron *solid);

/* The solid angle of the surface seen from POINT, in whole spheres: 1 inside and 0 outside. */
double winding_number(const geo_polyhedron *solid, geo_point point);

/* What is wrong with SOLID as a result, or NULL: it must be a closed manifold, with flat faces of
 * some area that do not overlap themselves, simple loops, and no edge between faces that should be
 * one. */
const char *find_flaw(const geo_polyhedron *solid);

#endif
