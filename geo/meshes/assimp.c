/* COLLADA, PLY and glTF, read by Assimp, which is opened at the first use.
 *
 * Assimp can crash or spin on a damaged file, and keeps its last error in a global. So it runs in a
 * child process, which sends the polygons through a pipe: a record for each and then its points,
 * and last a record without points. After a failure that one is followed by the cause. */
#include "base/shared_library.h"
#include "base/xml.h"
#include "geo/meshes/formats.h"

#include <assimp/cimport.h>
#include <assimp/material.h>
#include <assimp/scene.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

// clang-format off
#define ASSIMP_FUNCTIONS(X)                                                                        \
    X(aiCreatePropertyStore) X(aiSetImportPropertyInteger) X(aiImportFileExWithProperties)         \
    X(aiGetErrorString) X(aiGetMaterialColor) X(aiGetMaterialString) X(aiGetMaterialTextureCount)
// clang-format on

typedef struct imported {
    ASSIMP_FUNCTIONS(BASE_IMPORTED_MEMBER)
} imported;

static const base_import imports[] = {ASSIMP_FUNCTIONS(BASE_IMPORT_ROW){NULL, 0}};
static const base_shared_library assimp_library = {
    {"libassimp.so.6", "libassimp.so.5"}, "libassimp5", imports, false};

enum { LEAST_SECONDS = 60, BYTES_PER_SECOND = 1 << 20, MOST_CORNERS = 50000000, OUTPUT = 3 };

typedef struct {
    int corner_count;
    int color; /* in the last record, the length of the cause */
} record;

/* The child */

typedef struct {
    imported assimp;
    const geo_mesh_reading *reading;
    const struct aiScene *scene;
    FILE *out;
    size_t corners;
} import;

typedef struct {
    geo_point row[3], offset;
} placement;

static _Noreturn void finish(import *job, const char *cause)
{
    fwrite(&(record){0, (int)strlen(cause)}, sizeof(record), 1, job->out);
    fputs(cause, job->out);
    fflush(job->out);
    _exit(0);
}

static geo_point place(const placement *at, geo_point point)
{
    return geo_point_add(
        at->offset, (geo_point){{geo_point_dot(at->row[0], point), geo_point_dot(at->row[1], point),
                                 geo_point_dot(at->row[2], point)}});
}

static placement within(const placement *outer, const struct aiMatrix4x4 *m)
{
    const geo_point columns[] = {
        {{m->a1, m->b1, m->c1}}, {{m->a2, m->b2, m->c2}}, {{m->a3, m->b3, m->c3}}};
    placement inner = {.offset = place(outer, (geo_point){{m->a4, m->b4, m->c4}})};
    for (int i = 0; i < 9; i++)
        inner.row[i / 3].at[i % 3] = geo_point_dot(outer->row[i / 3], columns[i % 3]);
    return inner;
}

/* Assimp makes up a material where the file has none, and a colour where it has a texture. */
static int material_color(const import *job, const struct aiMesh *mesh)
{
    if (job->reading->format == GEO_MESH_PLY || mesh->mMaterialIndex >= job->scene->mNumMaterials)
        return GEO_NO_COLOR;
    const struct aiMaterial *material = job->scene->mMaterials[mesh->mMaterialIndex];
    struct aiString name = {0};
    struct aiColor4D color;
    job->assimp.aiGetMaterialString(material, AI_MATKEY_NAME, &name);
    if (strcmp(name.data, AI_DEFAULT_MATERIAL_NAME) == 0 ||
        job->assimp.aiGetMaterialTextureCount(material, aiTextureType_DIFFUSE) > 0 ||
        job->assimp.aiGetMaterialColor(material, AI_MATKEY_COLOR_DIFFUSE, &color) != AI_SUCCESS)
        return GEO_NO_COLOR;
    int packed = geo_packed_color((geo_point){{color.r, color.g, color.b}});
    return name.length == 0 && packed == 0xffffff ? GEO_NO_COLOR : packed;
}

/* The mean of its vertices' colours. Exporters fill those that were never painted with white. */
static int face_color(const struct aiMesh *mesh, const struct aiFace *face, int of_material)
{
    geo_point sum = {{0}};
    for (unsigned i = 0; mesh->mColors[0] && i < face->mNumIndices; i++) {
        struct aiColor4D color = mesh->mColors[0][face->mIndices[i]];
        sum = geo_point_add(sum, (geo_point){{color.r, color.g, color.b}});
    }
    int mean = geo_packed_color(geo_point_scale(1.0 / face->mNumIndices, sum));
    return !mesh->mColors[0] || (mean == 0xffffff && of_material != GEO_NO_COLOR) ? of_material
                                                                                  : mean;
}

static void send_mesh(import *job, const struct aiMesh *mesh, const placement *at)
{
    bool mirrors = geo_point_dot(at->row[0], geo_point_cross(at->row[1], at->row[2])) < 0;
    int color = material_color(job, mesh);
    for (const struct aiFace *face = mesh->mFaces; face < mesh->mFaces + mesh->mNumFaces; face++) {
        unsigned count = face->mNumIndices;
        if (count < 3)
            continue;
        if ((job->corners += count) > MOST_CORNERS)
            finish(job, "the scene has too many polygons");
        for (unsigned i = 0; i < count; i++)
            if (face->mIndices[i] >= mesh->mNumVertices)
                finish(job, "a face names a vertex that the file does not have");
        fwrite(&(record){(int)count, face_color(mesh, face, color)}, sizeof(record), 1, job->out);
        for (unsigned i = 0; i < count; i++) {
            struct aiVector3D given = mesh->mVertices[face->mIndices[mirrors ? count - 1 - i : i]];
            geo_point point = place(at, (geo_point){{given.x, given.y, given.z}});
            fwrite(&point, sizeof point, 1, job->out);
        }
    }
}

static void send_node(import *job, const struct aiNode *node, const placement *outer)
{
    placement at = within(outer, &node->mTransformation);
    for (unsigned i = 0; i < node->mNumMeshes; i++)
        send_mesh(job, job->scene->mMeshes[node->mMeshes[i]], &at);
    for (unsigned i = 0; i < node->mNumChildren; i++)
        send_node(job, node->mChildren[i], &at);
}

/* The system has a call for this only since Linux 5.9. */
static void close_others(void)
{
    for (int descriptor = 0; descriptor < OUTPUT; descriptor++)
        close(descriptor);
#ifdef SYS_close_range
    if (syscall(SYS_close_range, OUTPUT + 1, ~0U, 0) == 0)
        return;
#endif
    for (long descriptor = sysconf(_SC_OPEN_MAX); --descriptor > OUTPUT;)
        close((int)descriptor);
}

/* Leaves the child none of the program's files and handlers, and a limit to its time. */
static void detach(int output, size_t file_length)
{
    rlim_t seconds = LEAST_SECONDS + file_length / BYTES_PER_SECOND;
    setrlimit(RLIMIT_CPU, &(struct rlimit){seconds, seconds});
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
    for (int number = 1; number < NSIG; number++)
        signal(number, SIG_DFL);
    if (dup2(output, OUTPUT) < 0)
        _exit(1);
    close_others();
}

static _Noreturn void run_assimp(import *job)
{
    const geo_mesh_reading *reading = job->reading;
    job->out = fdopen(OUTPUT, "w");
    if (!job->out)
        _exit(1);
    bool keeps_axes = reading->format == GEO_MESH_PLY ||
                      (reading->format == GEO_MESH_COLLADA && reading->ignores_up_axis);
    struct aiPropertyStore *options = job->assimp.aiCreatePropertyStore();
    job->assimp.aiSetImportPropertyInteger(options, AI_CONFIG_IMPORT_NO_SKELETON_MESHES, 1);
    job->assimp.aiSetImportPropertyInteger(options, AI_CONFIG_IMPORT_COLLADA_IGNORE_UP_DIRECTION,
                                           keeps_axes);
    job->scene = job->assimp.aiImportFileExWithProperties(reading->path, 0, NULL, options);
    if (!job->scene || !job->scene->mRootNode) {
        const char *cause = job->assimp.aiGetErrorString();
        finish(job, *cause ? cause : "the file holds no scene");
    }
    /* In Assimp's scenes it is y that points up. */
    const placement as_it_is = {.row = {{{1, 0, 0}}, {{0, 1, 0}}, {{0, 0, 1}}}};
    const placement upright = {.row = {{{1, 0, 0}}, {{0, 0, -1}}, {{0, 1, 0}}}};
    send_node(job, job->scene->mRootNode, keeps_axes ? &as_it_is : &upright);
    finish(job, "");
}

/* The parent */

/* Gives the child's id, or -1 with errno set. No handler of the program may run in the child. */
static pid_t start_child(import *job, int output, size_t file_length)
{
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    pid_t child = fork();
    if (child == 0) {
        detach(output, file_length);
        pthread_sigmask(SIG_UNBLOCK, &all, NULL);
        run_assimp(job);
    }
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return child;
}

/* The caller frees *ANSWER. */
static geo_solid_status ask_child(import *job, size_t file_length, char **answer, size_t *length,
                                  geo_mesh_error *error)
{
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0)
        return geo_mesh_system_failure(error, "read");
    pid_t child = start_child(job, ends[1], file_length);
    geo_solid_status status = child < 0 ? geo_mesh_system_failure(error, "read") : GEO_SOLID_OK;
    close(ends[1]);
    if (child > 0)
        status = geo_mesh_read_all(ends[0], answer, length, error);
    close(ends[0]);
    while (child > 0 && waitpid(child, NULL, 0) < 0 && errno == EINTR)
        ;
    return status;
}

typedef struct {
    char *bytes;
    size_t length;
    geo_polyhedron *solid;
    geo_mesh_error *error;
} answer;

static geo_solid_status take_polygons(geo_scratch *scratch, void *argument)
{
    const answer *sent = argument;
    geo_pair_map known = geo_pair_map_make(scratch, 0);
    for (size_t at = 0; sent->length - at >= sizeof(record);) {
        record next;
        memcpy(&next, sent->bytes + at, sizeof next);
        at += sizeof next;
        if (next.corner_count == 0 && next.color == 0)
            return GEO_SOLID_OK;
        if (next.corner_count == 0)
            return geo_mesh_fail(sent->error, 0, "%.*s", (int)(sent->length - at),
                                 sent->bytes + at);
        if ((sent->length - at) / sizeof(geo_point) < (size_t)next.corner_count)
            break;
        geo_polyhedron_add_face(sent->solid, next.color);
        geo_polyhedron_add_loop(sent->solid);
        for (int i = 0; i < next.corner_count; i++, at += sizeof(geo_point)) {
            geo_point point;
            memcpy(&point, sent->bytes + at, sizeof point);
            if (!isfinite(point.at[0] + point.at[1] + point.at[2]))
                return GEO_SOLID_NOT_FINITE;
            geo_polyhedron_add_corner(sent->solid, geo_shared_vertex(sent->solid, &known, point));
        }
    }
    return geo_mesh_fail(sent->error, 0, "the file is damaged: Assimp stopped while it read it");
}

/* Assimp names no line. */
static void find_broken_xml(const char *bytes, size_t length, geo_mesh_error *error)
{
    base_xml document;
    if (base_xml_read(&document, bytes, length))
        base_xml_free(&document);
    else if (document.line > 0)
        geo_mesh_fail(error, (long)document.line, "%s", document.problem);
}

geo_solid_status geo_read_with_assimp(const char *bytes, size_t length,
                                      const geo_mesh_reading *reading, geo_polyhedron *solid,
                                      geo_mesh_error *error)
{
import job = {.reading = reading };
    error->line = 0;
    if (!base_open_library(&assimp_library, &job.assimp, error->text, sizeof error->text))
        return GEO_SOLID_BAD_FILE;
    answer sent = {.solid = solid, .error = error};
    geo_solid_status status = ask_child(&job, length, &sent.bytes, &sent.length, error);
    if (status == GEO_SOLID_OK)
        status = geo_with_scratch(take_polygons, &sent);
    free(sent.bytes);
    if (status == GEO_SOLID_BAD_FILE && reading->format == GEO_MESH_COLLADA)
        find_broken_xml(bytes, length, error);
    if (status == GEO_SOLID_OK && solid->face_count == 0 && !solid->failed)
        return geo_mesh_fail(error, 0, "the file holds no polygons");
    return status;
}
