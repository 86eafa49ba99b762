/* What the failures of Qhull are reported as. */
#include "geo/body/hull.h"
#include "test/unit/suite.h"

#include <dlfcn.h>
#include <libqhull_r/qhull_ra.h>

static int forced_code;

/* Takes the place of the library's function, since few of its errors can be brought about. */
int qh_new_qhull(qhT *qh, int dim, int numpoints, coordT *points, boolT ismalloc, char *qhull_cmd,
                 FILE *outfile, FILE *errfile)
{
    __typeof__(qh_new_qhull) *real = dlsym(RTLD_NEXT, "qh_new_qhull");
    int code = real(qh, dim, numpoints, points, ismalloc, qhull_cmd, outfile, errfile);
    return forced_code ? forced_code : code;
}

static geo_solid_status status_for(const geo_point points[4], int code)
{
    forced_code = code;
    geo_polyhedron hull;
    geo_solid_status status = geo_convex_hull(points, 4, &hull);
    geo_polyhedron_free(&hull);
    return status;
}

static void points_that_span_no_volume_are_flat(void)
{
    static const geo_point flat[][4] = {{{{1, 2, 3}}, {{1, 2, 3}}, {{1, 2, 3}}, {{1, 2, 3}}},
                                        {{{0, 0, 0}}, {{1, 1, 1}}, {{2, 2, 2}}, {{3, 3, 3}}},
                                        {{{5, 0, 0}}, {{5, 1, 0}}, {{5, 0, 1}}, {{5, 1, 1}}},
                                        {{{0, 0, 0}}, {{1, 0, 1}}, {{0, 1, 1}}, {{1, 1, 2}}}};
    for (size_t i = 0; i < sizeof flat / sizeof *flat; i++)
        CU_ASSERT_EQUAL(status_for(flat[i], qh_ERRnone), GEO_SOLID_FLAT);
}

static void other_failures_are_not_called_flat(void)
{
    static const geo_point corner[] = {{{0, 0, 0}}, {{1, 0, 0}}, {{0, 1, 0}}, {{0, 0, 1}}};
    CU_ASSERT_EQUAL(status_for(corner, qh_ERRnone), GEO_SOLID_OK);
    CU_ASSERT_EQUAL(status_for(corner, qh_ERRprec), GEO_SOLID_IMPRECISE);
    CU_ASSERT_EQUAL(status_for(corner, qh_ERRmem), GEO_SOLID_NO_MEMORY);
    CU_ASSERT_EQUAL(status_for(corner, qh_ERRqhull), GEO_SOLID_LIBRARY_FAULT);
    CU_ASSERT_EQUAL(status_for(corner, qh_ERRinput), GEO_SOLID_LIBRARY_FAULT);
}

int main(void)
{
    return RUN_SUITE("hull", NULL, NULL, TEST(points_that_span_no_volume_are_flat),
                     TEST(other_failures_are_not_called_flat));
}
