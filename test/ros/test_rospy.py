"""Every installed type has the checksum, the definition and the bytes that rospy gives it."""

import importlib
import io
import random
import struct
import subprocess
import unittest
from pathlib import Path

import genpy
from genmsg.msgs import parse_type

from nodes import NEREUS, PATIENCE, main

FORMATS = {"int8": "b", "byte": "b", "uint8": "B", "char": "B", "int16": "h", "uint16": "H", "int32": "i",
           "uint32": "I", "int64": "q", "uint64": "Q"}
LISP = """
(defun agree (class checksum definition message bytes)
  (flet ((same (what ours theirs) (unless (equal ours theirs) (format t "~a: ~a~%" (get class :datatype-) what))))
    (same "checksum" (get class :md5sum-) checksum)
    (if definition (same "definition" (coerce (get class :definition-) cons) definition))
    (same "encoding" (coerce (send message :serialize) cons) bytes)
    (same "decoding" (send (instance class :init) :deserialize (coerce bytes string)) message)))
"""


def numbers(data):
    return f"'({' '.join(map(str, data))})"


def element(chance, kind):
    """A random value, for rospy and as a Lisp form."""
    if kind in FORMATS:
        value, = struct.unpack(FORMATS[kind], chance.randbytes(struct.calcsize(FORMATS[kind])))
        value >>= kind == "uint64"  # so that an integer-vector holds it
        return value, str(value)
    if kind == "bool":
        return chance.choice([(True, "t"), (False, "nil")])
    if kind.startswith("float"):
        value = chance.randrange(-10**6, 10**6) / 64
        return value, repr(value)
    if kind == "string":
        value = "".join(chance.choices("aé\0 日", k=chance.randrange(4)))
        return value, f"(coerce {numbers(value.encode())} string)"
    if kind in ("time", "duration"):
        seconds, rest = chance.randrange(2**32) - 2**31 * (kind == "duration"), chance.randrange(10**9)
        return getattr(genpy, kind.title())(seconds, rest), f"(instance ros::time :init :sec {seconds} :nsec {rest})"
    return message(chance, genpy.message.get_message_class(kind))


def field(chance, spelling):
    kind, is_array, length = parse_type(spelling)
    if not is_array:
        return element(chance, kind)
    pairs = [element(chance, kind) for _ in range(length or chance.randrange(3))]
    values, forms = [value for value, _ in pairs], " ".join(form for _, form in pairs)
    container = ("string" if kind == "uint8" else "integer-vector" if kind in FORMATS
                 else "float-vector" if kind.startswith("float") else "cons")
    return bytes(values) if kind in ("uint8", "char") else values, f"(coerce (list {forms}) {container})"


def message(chance, kind):
    pairs = [field(chance, spelling) for spelling in kind._slot_types]
    # rospy adds an underscore to a name that Python reserves.
    fields = " ".join(f":{name.removesuffix('_')} {form}" for name, (_, form) in zip(kind.__slots__, pairs))
    return kind(*(value for value, _ in pairs)), f"(instance {kind._type.replace('/', '::')} :init {fields})"


def installed_types():
    """rospy's class for each message and each half of a service, and the checksum that it should have."""
    for path in sorted([*Path("/usr/share").glob("*/msg/*.msg"), *Path("/usr/share").glob("*/srv/*.srv")]):
        try:
            kind = getattr(importlib.import_module(f"{path.parts[-3]}.{path.parts[-2]}"), path.stem)
        except (ImportError, AttributeError):
            continue
        for part in [kind] if path.suffix == ".msg" else [kind._request_class, kind._response_class]:
            yield part, kind._md5sum, path.suffix == ".msg"


class Types(unittest.TestCase):
    def test_all_agree(self):
        chance, forms, types = random.Random(1), [LISP], list(installed_types())
        self.assertGreater(len(types), 150)
        forms += [f'(ros::load-ros-package "{name}")' for name in {kind._type.split("/")[0] for kind, _, _ in types}]
        for kind, checksum, is_message in types * 3:
            value, form = message(chance, kind)
            wire = io.BytesIO()
            value.serialize(wire)
            definition = numbers(kind._full_text.encode()) if is_message else "nil"
            forms.append(f'(agree {kind._type.replace("/", "::")} "{checksum}" {definition} {form} '
                         f"{numbers(wire.getvalue())})")
        Path("types.l").write_text("\n".join(forms))
        done = subprocess.run([NEREUS, "--ros", "types.l"], capture_output=True, text=True, timeout=PATIENCE)
        self.assertEqual((done.stdout, done.stderr, done.returncode), ("", "", 0))
        print(len(types), "types")


if __name__ == "__main__":
    main()
