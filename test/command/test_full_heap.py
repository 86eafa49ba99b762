"""A full heap is an error like any other, and what filled it is garbage afterwards."""

import unittest

from harness import main, nereus

FILL = """(defun fill-and-go-on ()
            (dotimes (i 3)
              (print (handler-case (let (items) (loop (push 1 items)))
                       (storage-error () (length (make-list 300000)))))))"""


class FullHeap(unittest.TestCase):
    def test_a_handler_gets_the_memory_back(self):
        for collector in ("stop", "new-area", "concurrent"):
            done = nereus(f"--gc={collector}", "--heap-limit=16M", FILL, "(fill-and-go-on)")
            self.assertEqual((done.stdout.split(), done.stderr), (["300000"] * 3, ""))


if __name__ == "__main__":
    main()
