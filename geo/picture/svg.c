#include "geo/picture/svg.h"

#include "geo/picture/lines.h"
#include "geo/picture/paint.h"

/* Coordinates are written as whole tenths of a pixel. */
enum { UNITS = 10, NO_COLOR = -1 };

/* Of the longer side, all round. */
#define MARGIN 0.04
/* In radii of the scene: the way to the eye in perspective, and to where the depth is 0. */
#define EYE_DISTANCE 3.5
#define FRONT_DISTANCE 1.5

typedef struct {
    long x, y;
} spot;

typedef struct {
    FILE *out;
    const geo_polyhedron *scene;
    const geo_picture_style *style;
    int width, height;
    double zoom, left, top; /* from the stage to the picture's units */
    long open_color;        /* of the path that is being written */
} drawing;

static geo_affine measure_along(geo_point direction, double factor, geo_point zero, double offset)
{
    geo_point slope = geo_point_scale(factor, direction);
    return (geo_affine){slope, offset - geo_point_dot(slope, zero)};
}

static geo_camera aim_camera(const geo_polyhedron *scene, const geo_picture_style *style)
{
    geo_extent extent = geo_extent_of_polyhedron(scene);
    geo_point centre = geo_point_between(extent.low, extent.high, 0.5);
    double unit = 1 / geo_point_length(geo_point_subtract(extent.high, centre));
    if (!isnormal(unit))
        unit = 1;
    geo_point back = geo_rotation_column(style->view, 2);
    return (geo_camera){
        measure_along(geo_rotation_column(style->view, 0), unit, centre, 0),
        measure_along(geo_rotation_column(style->view, 1), -unit, centre, 0),
        measure_along(back, -unit, centre, FRONT_DISTANCE),
        measure_along(back, style->perspective ? -unit / EYE_DISTANCE : 0, centre, 1)};
}

static void frame_stage(drawing *page, const geo_stage *stage)
{
    double across = stage->size.at[0] + 2 * MARGIN, down = stage->size.at[1] + 2 * MARGIN;
    const geo_picture_style *style = page->style;
    double zoom = fmin(style->width ? style->width / across : INFINITY,
                       style->height ? style->height / down : INFINITY);
    if (isinf(zoom))
        zoom = style->longer_side / fmax(across, down);
    page->width = style->width ? style->width : (int)lround(zoom * across);
    page->height = style->height ? style->height : (int)lround(zoom * down);
    page->zoom = zoom * UNITS;
    page->left = (page->width * UNITS - page->zoom * stage->size.at[0]) / 2;
    page->top = (page->height * UNITS - page->zoom * stage->size.at[1]) / 2;
}

static spot spot_of(const drawing *page, geo_point staged)
{
    return (spot){lround(page->left + page->zoom * staged.at[0]),
                  lround(page->top + page->zoom * staged.at[1])};
}

static long pack_color(geo_point color)
{
    long packed = 0;
    for (int i = 0; i < 3; i++)
        packed = packed << 8 | lround(255 * fmin(1, fmax(0, color.at[i])));
    return packed;
}

/* A lamp above the viewer's left shoulder, a weak one at the eye, and some light from all round.
 * The first also gives a sheen, which keeps the faces of a black body apart. */
static long shade(const drawing *page, int face)
{
    geo_point normal = geo_rotate_back(
        page->style->view, geo_point_unit(geo_polyhedron_area_vector(page->scene, face)));
    if (normal.at[2] < 0)
        normal = geo_point_scale(-1, normal);
    double lamp = (1 + geo_point_dot(normal, (geo_point){{-0.48, 0.64, 0.6}})) / 2;
    double light = 0.42 + 0.5 * lamp * lamp + 0.14 * normal.at[2], sheen = 0.1 * pow(lamp, 3);
    geo_point lit = geo_point_scale(light - sheen, page->style->face_colors[face]);
    return pack_color(geo_point_add(lit, (geo_point){{sheen, sheen, sheen}}));
}

static void close_path(drawing *page)
{
    if (page->open_color != NO_COLOR)
        fputs("\"/>\n", page->out);
    page->open_color = NO_COLOR;
}

static void write_polygon(void *canvas, int face, const geo_point *corners, int count)
{
    drawing *page = canvas;
    long color = shade(page, face);
    if (color != page->open_color) {
        close_path(page);
        fprintf(page->out, "<path fill=\"#%06lx\" stroke=\"#%06lx\" d=\"", color, color);
        page->open_color = color;
    }
    spot at = spot_of(page, corners[0]);
    fprintf(page->out, "M%ld %ld", at.x, at.y);
    for (int i = 1; i < count; i++) {
        spot next = spot_of(page, corners[i]);
        fprintf(page->out, "%c%ld %ld", i == 1 ? 'l' : ' ', next.x - at.x, next.y - at.y);
        at = next;
    }
    fputc('z', page->out);
}

static void write_lines(drawing *page, geo_stage *stage)
{
    geo_line_list lines = geo_feature_lines(stage, page->scene);
    geo_stretch_list visible = {0};
    fputs("<path fill=\"none\" stroke=\"#222a33\" stroke-width=\"9\" stroke-linecap=\"round\" d=\"",
          page->out);
    for (int i = 0; i < lines.count; i++) {
        geo_line line = lines.items[i];
        geo_find_visible(stage, line, &visible);
        for (int k = 0; k < visible.count; k++) {
            geo_point start = geo_point_between(line.from, line.to, visible.items[k].from);
            geo_point end = geo_point_between(line.from, line.to, visible.items[k].to);
            spot from = spot_of(page, geo_stage_point(stage, start));
            spot to = spot_of(page, geo_stage_point(stage, end));
            if (from.x != to.x || from.y != to.y)
                fprintf(page->out, "M%ld %ldl%ld %ld\n", from.x, from.y, to.x - from.x,
                        to.y - from.y);
        }
    }
    fputs("\"/>\n", page->out);
}

static geo_solid_status write_document(geo_scratch *scratch, void *argument)
{
    drawing *page = argument;
    geo_stage *stage = geo_set_stage(scratch, page->scene, aim_camera(page->scene, page->style));
    frame_stage(page, stage);
    fprintf(page->out,
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%d\" height=\"%d\" "
            "viewBox=\"0 0 %d %d\">\n",
            page->width, page->height, page->width * UNITS, page->height * UNITS);
    if (page->style->background)
        fprintf(page->out, "<rect width=\"100%%\" height=\"100%%\" fill=\"#%06lx\"/>\n",
                pack_color(*page->style->background));
    /* The outline closes the seams that smoothing leaves between neighbours. */
    fputs("<g stroke-width=\"7\" stroke-linejoin=\"round\">\n", page->out);
    geo_paint(stage, write_polygon, page);
    close_path(page);
    fputs("</g>\n", page->out);
    if (page->style->edges)
        write_lines(page, stage);
    fputs("</svg>\n", page->out);
    return GEO_SOLID_OK;
}

geo_solid_status geo_write_picture(FILE *out, const geo_polyhedron *scene,
                                   const geo_picture_style *style)
{
    if (!isfinite(geo_polyhedron_reach(scene)))
        return GEO_SOLID_NOT_FINITE;
    drawing page = {.out = out, .scene = scene, .style = style, .open_color = NO_COLOR};
    return geo_with_scratch(write_document, &page);
}
