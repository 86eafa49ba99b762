"""Image files as other programs write and read them, and the libraries that they need."""

import os
import struct
import unittest.mock
import zlib
from pathlib import Path

from harness import main, nereus
from png_file import read_png


def write_png(name, width, height, bits, kind, rows, palette=b""):
    chunks = [(b"IHDR", struct.pack(">IIBBBBB", width, height, bits, kind, 0, 0, 0)),
              *[(b"PLTE", palette)] * bool(palette),
              (b"IDAT", zlib.compress(b"".join(b"\0" + bytes(row) for row in rows))), (b"IEND", b"")]
    Path(name).write_bytes(b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(data)) + tag + data + struct.pack(">I", zlib.crc32(tag + data)) for tag, data in chunks))


def read_in_nereus(name):
    return nereus(f'(print (coerce (send (image:read-image-file "{name}") :entity) cons))')


class Pixels(unittest.TestCase):
    def test_each_kind_of_png_gives_its_grey_or_its_colours(self):
        for bits, kind, row, palette, expected in ((1, 0, [0x80], b"", "(255 0)"),
                                                   (16, 0, [1, 9, 2, 9], b"", "(1 2)"),
                                                   (8, 4, [1, 9, 2, 9], b"", "(1 2)"),
                                                   (8, 6, [1, 2, 3, 0, 4, 5, 6, 9], b"", "(1 2 3 4 5 6)"),
                                                   (4, 3, [0x10], bytes([1, 2, 3, 4, 5, 6]), "(4 5 6 1 2 3)")):
            write_png("a.png", 2, 1, bits, kind, [row], palette)
            self.assertEqual(read_in_nereus("a.png").stdout.strip(), expected)

    def test_a_png_that_claims_to_be_huge_is_refused(self):
        write_png("huge.png", 90000, 90000, 8, 2, [])
        self.assertIn("huge.png: it has 90000 x 90000 pixels", read_in_nereus("huge.png").stderr)

    def test_a_written_png_has_the_pixels_and_a_clear_background(self):
        nereus("""(image:write-image-file "b.png" (instance image:color-image24 :init 2 1
                                                    (coerce '(0 255 0 7 8 9) string)) #f(0 1 0))""")
        self.assertEqual(read_png(Path("b.png").read_bytes()), [[(0, 255, 0, 0), (7, 8, 9, 255)]])

    def test_a_picture_with_no_background_is_clear_round_the_body(self):
        nereus('(write-picture (make-cube 9 9 9) "c.png" :size 40 :background nil)')
        rows = read_png(Path("c.png").read_bytes())
        self.assertEqual((rows[0][0][3], rows[len(rows) // 2][len(rows[0]) // 3][3]), (0, 255))

    def test_a_missing_library_is_named_and_only_its_format_needs_it(self):
        Path("broken").mkdir()
        Path("broken/libpng16.so.16").write_text("no library")
        with unittest.mock.patch.dict(os.environ, LD_LIBRARY_PATH="broken"):
            done = nereus('(print (write-picture (make-cube 1 1 1) "d.ppm" :size 20))',
                          '(write-picture (make-cube 1 1 1) "d.png" :size 20)')
        self.assertEqual(done.stdout, '"d.ppm"\n')
        self.assertIn("install the package libpng16-16", done.stderr)


if __name__ == "__main__":
    main()
