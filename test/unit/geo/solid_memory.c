/* Every allocation of a kernel fails in turn. The program is linked with malloc, realloc and free
 * wrapped. */
#include "geo/body/hull.h"
#include "geo/boolean/boolean.h"
#include "geo/meshes/file.h"
#include "geo/polyhedron/triangulate.h"
#include "test/unit/geo/solid_shapes.h"
#include "test/unit/suite.h"

#include <string.h>

void *__real_realloc(void *block, size_t size);
void __real_free(void *block);
void *__wrap_malloc(size_t size);
void *__wrap_realloc(void *block, size_t size);
void __wrap_free(void *block);

static int allocations_left = -1;
static int live_blocks;

void *__wrap_realloc(void *block, size_t size)
{
    if (allocations_left >= 0 && allocations_left-- == 0)
        return NULL;
    live_blocks += !block;
    return __real_realloc(block, size);
}

void *__wrap_malloc(size_t size)
{
    return __wrap_realloc(NULL, size);
}

void __wrap_free(void *block)
{
    live_blocks -= block != NULL;
    __real_free(block);
}

static geo_solid_status run_kernel(int kernel, const geo_polyhedron *a, const geo_polyhedron *b,
                                   geo_polyhedron *result)
{
    static const char text[] = "v 0 0 0\nv 6 0 0\nv 0 6 0\nv 0 0 6\n"
                               "f 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 4\n";
    geo_mesh_error error;
    switch (kernel) {
    case 0:
        return geo_boolean(GEO_DIFFERENCE, a, b, result);
    case 1:
        return geo_cut(b, (geo_point){{1, 2, 3}}, -20, 0, result);
    case 2:
        return geo_triangulate(b, result);
    case 3:
        return geo_convex_hull(b->vertices, b->vertex_count, result);
    case 4:
        return geo_outer_surface(b, result);
    default:
        return geo_mesh_parse(text, strlen(text), &GEO_MESH_READING(NULL, GEO_MESH_OBJ), result,
                              &error);
    }
}

static void a_lack_of_memory_is_reported_and_leaks_nothing(void)
{
    geo_polyhedron a = make_brick(0, 0, 0, 10, 10, 10);
    geo_polyhedron b = make_pin(40, 3, 10, 5, 5, 0);
    a.vertices[5].at[2] += 1;
    for (int kernel = 0; kernel < 6; kernel++)
        for (int allowed = 0, unused = -1; unused < 0; allowed++) {
            geo_polyhedron result;
            live_blocks = 0;
            allocations_left = allowed;
            geo_solid_status status = run_kernel(kernel, &a, &b, &result);
            unused = allocations_left;
            allocations_left = -1;
            CU_ASSERT_EQUAL(status, unused < 0 ? GEO_SOLID_NO_MEMORY : GEO_SOLID_OK);
            CU_ASSERT_EQUAL(result.face_count > 0, unused >= 0);
            geo_polyhedron_free(&result);
            CU_ASSERT_EQUAL(live_blocks, 0);
        }
    geo_polyhedron_free(&a);
    geo_polyhedron_free(&b);
}

int main(void)
{
    return RUN_SUITE("solids without memory", NULL, NULL,
                     TEST(a_lack_of_memory_is_reported_and_leaks_nothing));
}
