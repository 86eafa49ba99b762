/* The sides of a polyhedron's loops, gathered by the edge that they run along.
 *
 * A side is named by the corner at which it starts. The table is made by counting, not by hashing,
 * so it is read and written nearly in order. */
#ifndef GEO_POLYHEDRON_SIDES_H
#define GEO_POLYHEDRON_SIDES_H

#include "geo/polyhedron/scratch.h"

typedef struct {
    int high; /* the higher of the two vertices */
    int corner;
} geo_side;

typedef struct {
    int *first;      /* by the lower vertex; its sides end where the next one's begin */
    geo_side *sides; /* those of one edge lie together, in the order of their corners */
    int vertex_count;
} geo_side_table;

geo_side_table geo_gather_sides(geo_scratch *scratch, const geo_polyhedron *solid);

/* An edge and its sides. Start from all zeros. */
typedef struct {
    int low, high;
    const geo_side *sides;
    int count;
} geo_edge_sides;

/* Goes on to the next edge, or gives false after the last. */
static inline bool geo_next_edge(const geo_side_table *table, geo_edge_sides *edge)
{
    int at = edge->sides ? (int)(edge->sides - table->sides) + edge->count : 0;
    if (at == table->first[table->vertex_count])
        return false;
    while (at >= table->first[edge->low + 1])
        edge->low++;
    edge->sides = &table->sides[at];
    edge->high = edge->sides->high;
    edge->count = 1;
    while (at + edge->count < table->first[edge->low + 1] &&
           edge->sides[edge->count].high == edge->high)
        edge->count++;
    return true;
}

/* How many more of an edge's sides run from its lower vertex to its higher one than back. */
static inline int geo_edge_balance(const geo_polyhedron *solid, const geo_edge_sides *edge)
{
    int balance = 0;
    for (int i = 0; i < edge->count && edge->low != edge->high; i++)
        balance += solid->corners[edge->sides[i].corner] == edge->low ? 1 : -1;
    return balance;
}

#endif
