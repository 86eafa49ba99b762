/* PBM, PGM and PPM: P1 to P3 have their samples as text, and P4 to P6 as bytes. */
#include "geo/pixels/formats.h"

typedef struct {
    const uint8_t *next, *end;
} cursor;

static bool is_digit(const cursor *in)
{
    return in->next < in->end && *in->next >= '0' && *in->next <= '9';
}

/* -1 if none comes after the blanks and comments. */
static int64_t take_number(cursor *in, int most_digits)
{
    for (bool comment = false; in->next < in->end; in->next++) {
        comment = *in->next == '#' || (comment && *in->next != '\n' && *in->next != '\r');
        if (!comment && *in->next > ' ')
            break;
    }
    int64_t number = is_digit(in) ? 0 : -1;
    for (; most_digits > 0 && is_digit(in); most_digits--)
        number = number * 10 + (*in->next++ - '0');
    return most_digits == 0 && number > 1 && is_digit(in) ? -1 : number;
}

/* -1 at the end. */
static int64_t take_sample(cursor *in, int kind, int64_t most, int x, int width)
{
    if (kind <= 3)
        return take_number(in, kind == 1 ? 1 : 9);
    if (in->end - in->next < (most > 255 ? 2 : 1))
        return -1;
    if (kind == 4) {
        int bit = *in->next >> (7 - x % 8) & 1;
        in->next += x % 8 == 7 || x == width - 1;
        return bit;
    }
    int sample = *in->next++;
    return most > 255 ? sample << 8 | *in->next++ : sample;
}

bool geo_decode_pnm(const uint8_t *bytes, size_t length, geo_image *image,
                    geo_image_problem *problem)
{
    int kind = bytes[1] - '0';
    bool bits = kind % 3 == 1;
    cursor in = {bytes + 2, bytes + length};
    int64_t width = take_number(&in, 9);
    int64_t height = take_number(&in, 9);
    int64_t most = bits ? 1 : take_number(&in, 9);
    if (width < 0 || height < 0 || most < 1 || most > UINT16_MAX || in.next == in.end)
        return geo_image_fail(problem, "the PNM image is damaged: its header is wrong");
    in.next++;
    if (!geo_allocate_image(image, width, height, kind % 3 == 0 ? 3 : 1, problem))
        return false;
    uint8_t *out = image->pixels;
    for (int y = 0; y < image->height; y++)
        for (int x = 0; x < image->width * image->channels; x++) {
            int64_t sample = take_sample(&in, kind, most, x, image->width);
            if (sample < 0 || sample > most)
                return geo_image_fail(problem, "the PNM image is damaged: %s in row %d of %d",
                                      in.next == in.end ? "it ends" : "a sample is wrong", y + 1,
                                      image->height);
            *out++ = most == 255 ? sample : bits ? 255 * !sample : (sample * 255 + most / 2) / most;
        }
    return true;
}

void geo_encode_pnm(FILE *out, const geo_image *image)
{
    fprintf(out, "P%d %d %d 255\n", image->channels == 1 ? 5 : 6, image->width, image->height);
    fwrite(image->pixels, 1, geo_image_bytes(image), out);
}
