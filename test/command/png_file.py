"""A plain decoder of PNG, with which tests look at what Nereus and the browser have drawn."""

import struct
import zlib


def paeth(left, above, corner):
    guess = left + above - corner
    return min((left, above, corner), key=lambda value: abs(guess - value))


def read_png(data):
    """The rows of an image of 8 bits that is not interlaced, each a list of tuples."""
    assert data[:8] == b"\x89PNG\r\n\x1a\n"
    width, height, bits, kind = struct.unpack(">IIBB", data[16:26])
    assert bits == 8
    step = {0: 1, 2: 3, 6: 4}[kind]
    packed, at = b"", 8
    while at < len(data):
        length, name = struct.unpack(">I4s", data[at:at + 8])
        packed += data[at + 8:at + 8 + length] if name == b"IDAT" else b""
        at += length + 12
    raw, rows, above = zlib.decompress(packed), [], bytes(step * (width + 1))
    for start in range(0, height * (step * width + 1), step * width + 1):
        method, row = raw[start], bytearray(step) + raw[start + 1:start + 1 + step * width]
        for i in range(step, len(row) if method else 0):
            left = row[i - step]
            row[i] = (row[i] + (left if method == 1 else above[i] if method == 2 else
                                (left + above[i]) // 2 if method == 3 else
                                paeth(left, above[i], above[i - step]))) & 255
        rows.append([tuple(row[i:i + step]) for i in range(step, len(row), step)])
        above = row
    return rows
