"""The examples, run as the README runs them."""

import re
import unittest
from xml.etree import ElementTree

from harness import ROOT, main, nereus


class Arm(unittest.TestCase):
    def test_it_finds_the_post_and_draws_the_scene(self):
        done = nereus(str(ROOT / "examples" / "arm.l"))
        self.assertEqual((done.stderr, done.returncode), ("", 0))
        first, last = map(int, re.findall(r"-?\d+", done.stdout))
        # The post stands at 45 degrees and 396 away. With its radius of 30 and the half-width of
        # 30 of the wrist, they touch within asin(60 / 396), which is 8.7 degrees.
        self.assertEqual((first, last), (37, 53))
        picture = ElementTree.parse("arm.svg").getroot()
        self.assertGreater(len(picture.findall(".//{http://www.w3.org/2000/svg}path")), 50)


if __name__ == "__main__":
    main()
