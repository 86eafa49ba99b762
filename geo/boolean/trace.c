/* From the segments of each sheet to faces with holes. Every segment ends up in exactly one loop,
 * whatever the geometry says, so the faces are as closed as the outline was. */
#include "geo/boolean/outline.h"
#include "geo/polyhedron/flat.h"

#include <limits.h>

/* The side of its sheet from which a face is seen. It indexes a segment's `sources`. */
typedef enum { FRONT, BACK, UNKNOWN } facing;

/* One walk of a segment. */
typedef struct {
    const geo_segment *segment;
    geo_flat start, end; /* seen from the front until the facing is known, then from that side */
    int layer;           /* how many walks of the same segment lie to its left */
    facing facing;
    int sibling;   /* another stroke from the same vertex, or -1 */
    int successor; /* the next stroke round the face, or -1 once this one is in a ring */
    bool taken;    /* it is some stroke's successor */
} stroke;

typedef struct {
    int first, count; /* in `ring_strokes` */
    facing facing;
    double area;
    geo_flat low, high;
    int source;
    int next_hole; /* of an outer ring its first hole, of a hole the next; or -1 */
    bool is_hole;
} ring;

typedef struct {
    geo_outline *outline;
    geo_scratch *scratch;
    int *leaving;    /* by vertex: a stroke that starts there, or -1 */
    int *path_place; /* by vertex: where in `path` a stroke starts there, or -1 */
    GEO_LIST(stroke) strokes;
    GEO_LIST(ring) rings;
    geo_integer_list path, ring_strokes, outer_rings;
} tracer;

static void read_strokes(tracer *work, const geo_segment *segments, int count)
{
    const geo_point *points = work->outline->surface->vertices;
    geo_point normal = work->outline->patches.items[segments->sheet].normal;
    geo_flattening view = geo_flattening_along(normal, 1);
    if (count > work->strokes.room)
        GEO_RESERVE(work->scratch, work->strokes, count + work->strokes.room);
    work->strokes.count = work->rings.count = work->ring_strokes.count = 0;
    for (const geo_segment *segment = segments; segment < segments + count; segment++)
        for (int layer = 0; layer < segment->count; layer++) {
            GEO_PUSH(work->scratch, work->strokes,
                     {.segment = segment,
                      .start = geo_flatten(view, points[segment->from]),
                      .end = geo_flatten(view, points[segment->to]),
                      .layer = layer,
                      .facing = UNKNOWN,
                      .sibling = work->leaving[segment->from]});
            work->leaving[segment->from] = work->strokes.count - 1;
        }
}

static int winding_share(const stroke *other, const stroke *probe)
{
    return geo_flat_winding_share(other->start, other->end, probe->start, probe->end);
}

/* Where the sheet's outline winds counter-clockwise the front shows, and elsewhere the back. */
static facing find_facing(const tracer *work, const stroke *probe)
{
    geo_scratch_poll(work->scratch);
    int left = -probe->layer;
    for (int i = 0; i < work->strokes.count; i++)
        left += winding_share(&work->strokes.items[i], probe);
    if (geo_flat_ray_starts_to_right(probe->start, probe->end))
        left += (int)probe->segment->count;
    return left > 0 ? FRONT : BACK;
}

static void find_facings(tracer *work, const geo_patch *sheet)
{
    stroke *strokes = work->strokes.items;
    for (int i = 0; i < work->strokes.count; i++) {
        if (strokes[i].facing != UNKNOWN)
            continue;
        facing found = sheet->reversed ? BACK : FRONT;
        if (sheet->two_sided)
            found = find_facing(work, &strokes[i]);
        /* It cannot change before the next fork. */
        for (int j = i; strokes[j].facing == UNKNOWN;) {
            strokes[j].facing = found;
            j = work->leaving[strokes[j].segment->to];
            if (strokes[j].sibling >= 0)
                break;
        }
    }
    for (int i = 0; i < work->strokes.count; i++)
        if (strokes[i].facing == BACK) {
            strokes[i].start.x = -strokes[i].start.x;
            strokes[i].end.x = -strokes[i].end.x;
        }
}

static bool is_better_successor(const stroke *arriving, const stroke *best, const stroke *other)
{
    if (best->facing != other->facing)
        return other->facing == arriving->facing;
    return geo_flat_in_corner(arriving->start, arriving->end, best->end, other->end);
}

/* Turning as far left as possible keeps apart faces that touch in a point. */
static void choose_successors(tracer *work)
{
    stroke *strokes = work->strokes.items;
    for (int i = 0; i < work->strokes.count; i++) {
        int best = -1;
        for (int j = work->leaving[strokes[i].segment->to]; j >= 0; j = strokes[j].sibling)
            if (!strokes[j].taken &&
                (best < 0 || is_better_successor(&strokes[i], &strokes[best], &strokes[j])))
                best = j;
        strokes[i].successor = best;
        strokes[best].taken = true;
    }
}

/* Moves the end of the path, from PLACE on, into a new ring. */
static void close_ring(tracer *work, int place)
{
    const stroke *first = &work->strokes.items[work->path.items[place]];
    ring made = {.first = work->ring_strokes.count,
                 .count = work->path.count - place,
                 .facing = first->facing,
                 .low = first->start,
                 .high = first->start,
                 .source = INT_MAX,
                 .next_hole = -1};
    __int128 area = 0;
    for (int i = place; i < work->path.count; i++) {
        const stroke *at = &work->strokes.items[work->path.items[i]];
        GEO_PUSH(work->scratch, work->ring_strokes, work->path.items[i]);
        work->path_place[at->segment->from] = -1;
        area += geo_flat_area(first->start, at->start, at->end);
        made.low = geo_flat_order(at->end, made.low) < 0 ? at->end : made.low;
        made.high = geo_flat_order(at->end, made.high) > 0 ? at->end : made.high;
        if (at->segment->sources[made.facing] < made.source)
            made.source = at->segment->sources[made.facing];
    }
    made.area = (double)area;
    work->path.count = place;
    GEO_PUSH(work->scratch, work->rings, made);
}

/* A walk that comes back to a vertex closes a ring there, so no ring touches itself. */
static void find_rings(tracer *work)
{
    stroke *strokes = work->strokes.items;
    for (int i = 0; i < work->strokes.count; i++)
        for (int at = i; strokes[at].successor >= 0;) {
            work->path_place[strokes[at].segment->from] = work->path.count;
            GEO_PUSH(work->scratch, work->path, at);
            if (work->path_place[strokes[at].segment->to] >= 0)
                close_ring(work, work->path_place[strokes[at].segment->to]);
            int next = strokes[at].successor;
            strokes[at].successor = -1;
            at = next;
        }
}

static const stroke *ring_stroke(const tracer *work, const ring *of, int position)
{
    return &work->strokes.items[work->ring_strokes.items[of->first + position]];
}

static bool surrounds(const tracer *work, const ring *outer, const ring *hole)
{
    if (outer->facing != hole->facing || outer->low.x > hole->low.x || outer->high.x < hole->high.x)
        return false;
    int winding = 0;
    for (int i = 0; i < outer->count; i++)
        winding += winding_share(ring_stroke(work, outer, i), ring_stroke(work, hole, 0));
    return winding != 0;
}

/* A clockwise ring is a hole of the smallest ring round it. */
static void nest_holes(tracer *work)
{
    ring *rings = work->rings.items;
    work->outer_rings.count = 0;
    for (int i = 0; i < work->rings.count; i++)
        if (rings[i].area > 0)
            GEO_PUSH(work->scratch, work->outer_rings, i);
    for (int hole = work->rings.count - 1; hole >= 0; hole--) {
        geo_scratch_poll(work->scratch);
        ring *best = NULL;
        for (int i = 0; rings[hole].area < 0 && i < work->outer_rings.count; i++) {
            ring *outer = &rings[work->outer_rings.items[i]];
            if ((!best || outer->area < best->area) && surrounds(work, outer, &rings[hole]))
                best = outer;
        }
        if (!best)
            continue;
        rings[hole].is_hole = true;
        rings[hole].next_hole = best->next_hole;
        best->next_hole = hole;
        if (rings[hole].source < best->source)
            best->source = rings[hole].source;
    }
}

static void add_faces(const tracer *work, int sheet, geo_polyhedron *faces)
{
    const ring *rings = work->rings.items;
    for (int outer = 0; outer < work->rings.count; outer++) {
        if (rings[outer].is_hole)
            continue;
        geo_polyhedron_add_face(faces, rings[outer].source < INT_MAX ? rings[outer].source : sheet);
        for (int i = outer; i >= 0; i = rings[i].next_hole) {
            geo_polyhedron_add_loop(faces);
            for (int j = 0; j < rings[i].count; j++)
                geo_polyhedron_add_corner(faces, ring_stroke(work, &rings[i], j)->segment->from);
        }
    }
}

void geo_outline_trace(geo_outline *outline, geo_polyhedron *faces)
{
    int vertex_count = outline->surface->vertex_count;
    tracer work = {.outline = outline,
                   .scratch = outline->scratch,
                   .leaving = geo_scratch_integers(outline->scratch, vertex_count, -1),
                   .path_place = geo_scratch_integers(outline->scratch, vertex_count, -1)};
    const geo_segment *segments = outline->segments.items;
    for (int first = 0, end = 0; first < outline->segments.count; first = end) {
        int sheet = segments[first].sheet;
        while (end < outline->segments.count && segments[end].sheet == sheet)
            end++;
        read_strokes(&work, segments + first, end - first);
        find_facings(&work, &outline->patches.items[sheet]);
        choose_successors(&work);
        find_rings(&work);
        nest_holes(&work);
        add_faces(&work, sheet, faces);
        for (int i = first; i < end; i++)
            work.leaving[segments[i].from] = -1;
    }
    geo_scratch_require(outline->scratch, faces);
}
