#include "geo/scene/film.h"

#include <stdlib.h>
#include <string.h>

/* What is linear across the picture of a triangle. Colours and places are so only when they are
 * multiplied by the weight, which in perspective is one over the depth. */
enum { NEARNESS, WEIGHT, COLOR, PLACE = COLOR + 3, VALUES = PLACE + 2 };

/* A corner as it falls on the film, where the centre of the first sample is at 0, 0. */
typedef struct {
    double x, y, values[VALUES];
} spot;

static double nearness_at(const geo_lens *lens, double depth)
{
    return lens->parallel ? lens->far - depth : 1 / depth;
}

bool geo_open_film(geo_film *film, const geo_lens *lens, int samples, const double background[4])
{
    film->lens = *lens;
    film->lens.width *= samples;
    film->lens.height *= samples;
    for (int axis = 0; axis < 2; axis++) {
        film->lens.focal[axis] *= samples;
        film->lens.centre[axis] = (lens->centre[axis] + 0.5) * samples - 0.5;
    }
    size_t count = (size_t)film->lens.width * film->lens.height;
    film->colors = malloc(count * sizeof *film->colors);
    film->nearness = malloc(count * sizeof *film->nearness);
    if (!film->colors || !film->nearness)
        return false;
    uint8_t blank[4];
    for (int part = 0; part < 4; part++)
        blank[part] = geo_color_byte(background[part] * (part < 3 ? background[3] : 1));
    float farthest = (float)nearness_at(lens, lens->far);
    for (size_t i = 0; i < count; i++) {
        memcpy(film->colors[i], blank, sizeof blank);
        film->nearness[i] = farthest;
    }
    return true;
}

void geo_close_film(geo_film *film)
{
    free(film->colors);
    free(film->nearness);
}

double geo_film_depth(const geo_film *film, size_t sample)
{
    float nearness = film->nearness[sample];
    if (nearness == (float)nearness_at(&film->lens, film->lens.far))
        return 0;
    return film->lens.parallel ? film->lens.far - nearness : 1.0 / nearness;
}

static spot project(const geo_lens *lens, const geo_corner *corner)
{
    const double *at = corner->point.at;
    double weight = lens->parallel ? 1 : 1 / at[2];
    return (spot){lens->centre[0] + lens->focal[0] * at[0] * weight,
                  lens->centre[1] + lens->focal[1] * at[1] * weight,
                  {nearness_at(lens, at[2]), weight, weight * corner->color[0],
                   weight * corner->color[1], weight * corner->color[2], weight * corner->place[0],
                   weight * corner->place[1]}};
}

/* The first sample at or after a coordinate, kept from 0 to LIMIT. */
static int sample_from(double coordinate, int limit)
{
    if (!(coordinate > 0 && coordinate < limit))
        return coordinate > 0 ? limit : 0;
    int whole = (int)coordinate;
    return whole + (whole < coordinate);
}

/* Textures repeat. */
static size_t texel_along(double place, int size)
{
    int after = sample_from((place - floor(place)) * size, size);
    return after > 0 ? after - 1 : 0;
}

static void paint(uint8_t *sample, const geo_brush *brush, const double *values)
{
    double scale = brush->opacity / values[WEIGHT], through = (1 - brush->opacity) * (1 / 255.0);
    const geo_image *texture = brush->texture;
    const uint8_t *texel = NULL;
    if (texture) {
        size_t x = texel_along(values[PLACE] / values[WEIGHT], texture->width);
        size_t y = texel_along(values[PLACE + 1] / values[WEIGHT], texture->height);
        texel = texture->pixels + 3 * (y * texture->width + x);
    }
    for (int part = 0; part < 3; part++)
        sample[part] =
            geo_color_byte(values[COLOR + part] * scale * (texel ? texel[part] / 255.0 : 1) +
                           through * sample[part]);
    sample[3] = geo_color_byte(brush->opacity + through * sample[3]);
}

/* Whether a sample is to be painted. If so, it takes the nearness. */
static bool claim_sample(geo_film *film, const geo_brush *brush, size_t sample, float nearness)
{
    if (brush->can_be_hidden && !(nearness > film->nearness[sample]))
        return false;
    if (brush->hides)
        film->nearness[sample] = nearness;
    return true;
}

static double x_on_side(const spot *upper, const spot *lower, int y)
{
    return upper->x + (y - upper->y) * (lower->x - upper->x) / (lower->y - upper->y);
}

static void order_downward(const spot **a, const spot **b)
{
    const spot *lower = (*a)->y > (*b)->y ? *a : *b;
    *a = lower == *a ? *b : *a;
    *b = lower;
}

static void fill_spots(geo_film *film, const geo_brush *brush, const spot *a, const spot *b,
                       const spot *c)
{
    order_downward(&a, &b);
    order_downward(&b, &c);
    order_downward(&a, &b);
    int width = film->lens.width;
    int top = sample_from(a->y, film->lens.height), bottom = sample_from(c->y, film->lens.height);
    double area = (b->x - a->x) * (c->y - a->y) - (c->x - a->x) * (b->y - a->y);
    if (top == bottom || !isnormal(area))
        return;
    double across[VALUES], down[VALUES];
    for (int i = 0; i < VALUES; i++) {
        double to_b = (b->values[i] - a->values[i]) / area,
               to_c = (c->values[i] - a->values[i]) / area;
        across[i] = to_b * (c->y - a->y) - to_c * (b->y - a->y);
        down[i] = to_c * (b->x - a->x) - to_b * (c->x - a->x);
    }
    for (int y = top; y < bottom; y++) {
        int long_side = sample_from(x_on_side(a, c, y), width);
        int short_side = sample_from(y < b->y ? x_on_side(a, b, y) : x_on_side(b, c, y), width);
        int end = area > 0 ? short_side : long_side;
        double nearness = a->values[NEARNESS] + down[NEARNESS] * (y - a->y);
        for (int x = area > 0 ? long_side : short_side; x < end; x++) {
            size_t sample = (size_t)y * width + x;
            if (!claim_sample(film, brush, sample,
                              (float)(nearness + across[NEARNESS] * (x - a->x))))
                continue;
            double values[VALUES];
            for (int i = WEIGHT; i < VALUES; i++)
                values[i] = a->values[i] + across[i] * (x - a->x) + down[i] * (y - a->y);
            paint(film->colors[sample], brush, values);
        }
    }
}

static bool is_in_front(const geo_film *film, const geo_corner *corner)
{
    return corner->point.at[2] >= film->lens.near;
}

/* Always measured from the end in front, so that both triangles at a side find the same point. */
static geo_corner cut_at_near(const geo_film *film, const geo_corner *a, const geo_corner *b)
{
    const geo_corner *kept = is_in_front(film, a) ? a : b, *lost = kept == a ? b : a;
    double share = (kept->point.at[2] - film->lens.near) / (kept->point.at[2] - lost->point.at[2]);
    geo_corner cut = {.point = geo_point_between(kept->point, lost->point, share)};
    cut.point.at[2] = film->lens.near;
    for (int i = 0; i < 3; i++)
        cut.color[i] = kept->color[i] + share * (lost->color[i] - kept->color[i]);
    for (int i = 0; i < 2; i++)
        cut.place[i] = kept->place[i] + share * (lost->place[i] - kept->place[i]);
    return cut;
}

void geo_fill_triangle(geo_film *film, const geo_brush *brush, const geo_corner corners[3])
{
    spot spots[4];
    int count = 0;
    for (int i = 0; i < 3; i++) {
        const geo_corner *from = &corners[i], *to = &corners[(i + 1) % 3];
        if (is_in_front(film, from))
            spots[count++] = project(&film->lens, from);
        if (is_in_front(film, from) != is_in_front(film, to)) {
            geo_corner cut = cut_at_near(film, from, to);
            spots[count++] = project(&film->lens, &cut);
        }
    }
    for (int i = 2; i < count; i++)
        fill_spots(film, brush, &spots[0], &spots[i - 1], &spots[i]);
}

void geo_fill_line(geo_film *film, const geo_brush *brush, const geo_corner ends[2], double width)
{
    if (!is_in_front(film, &ends[0]) && !is_in_front(film, &ends[1]))
        return;
    spot spots[4];
    double lift = 1.5 * width / fabs(film->lens.focal[0]);
    for (int i = 0; i < 2; i++) {
        geo_corner end = is_in_front(film, &ends[i]) ? ends[i] : cut_at_near(film, ends, ends + 1);
        spots[i] = project(&film->lens, &end);
        spots[i].values[NEARNESS] += lift * spots[i].values[WEIGHT];
        spots[3 - i] = spots[i];
    }
    double across = spots[1].x - spots[0].x, down = spots[1].y - spots[0].y;
    double scale = width / 2 / hypot(across, down);
    for (int i = 0; i < 4; i++) {
        spots[i].x += (i < 2 ? scale : -scale) * down;
        spots[i].y -= (i < 2 ? scale : -scale) * across;
    }
    fill_spots(film, brush, &spots[0], &spots[1], &spots[2]);
    fill_spots(film, brush, &spots[0], &spots[2], &spots[3]);
}

void geo_fill_point(geo_film *film, const geo_brush *brush, const geo_corner *point, double width)
{
    if (!is_in_front(film, point))
        return;
    spot centre = project(&film->lens, point);
    int left = sample_from(centre.x - width / 2, film->lens.width);
    int right = sample_from(centre.x + width / 2, film->lens.width);
    int bottom = sample_from(centre.y + width / 2, film->lens.height);
    for (int y = sample_from(centre.y - width / 2, film->lens.height); y < bottom; y++)
        for (int x = left; x < right; x++) {
            size_t sample = (size_t)y * film->lens.width + x;
            if (claim_sample(film, brush, sample, (float)centre.values[NEARNESS]))
                paint(film->colors[sample], brush, centre.values);
        }
}
