"""What "make install" gives, used away from the checkout as its users do."""

import os
import re
import shutil
import subprocess
import unittest
from pathlib import Path

from harness import MPIRUN, NEREUS, ROOT, main

PREFIX = Path.cwd() / "prefix"
EXAMPLES = PREFIX / "share/doc/nereus/examples/embedding"


def shell(command):
    environment = {name: value for name, value in os.environ.items() if not name.startswith("MAKE")}
    environment |= {"PKG_CONFIG_PATH": str(PREFIX / "lib/pkgconfig"), "PREFIX": str(PREFIX),
                    "BUILD": str(Path(NEREUS).parent), "EXAMPLES": str(EXAMPLES), "ROOT": str(ROOT),
                    "XDG_CACHE_HOME": str(Path.cwd() / "cache")}
    done = subprocess.run(command, shell=True, env=environment, capture_output=True, text=True,
                          check=False)
    assert done.returncode == 0, f"{command}\n{done.stdout}{done.stderr}"
    return done.stdout


class Installed(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        shell('make -C "$BUILD" install prefix="$PREFIX" exec_prefix="$PREFIX" DESTDIR=')

    def test_the_command_runs(self):
        self.assertEqual(shell('"$PREFIX/bin/nereus" "(print (norm #f(3 4 12)))"'), "13.0\n")

    def test_the_command_compiles_to_machine_code(self):
        Path("twice.l").write_text("(defun twice (x) (* 2 x))")
        shell('"$PREFIX/bin/nereus" --compile twice.l && rm twice.l')
        self.assertEqual(shell('"$PREFIX/bin/nereus" twice.so "(print (twice 21))"'), "42\n")

    def test_both_libraries_export_the_header_and_nothing_else(self):
        header = re.sub(r"(?s)/\*.*?\*/|typedef[^;]*;", "", (PREFIX / "include/nereus.h").read_text())
        declared = set(re.findall(r"\b(eus_\w+)\(", header))
        for listing in 'nm -D "$PREFIX/lib/libnereus.so"', 'nm -g "$PREFIX/lib/libnereus.a"':
            self.assertEqual(set(re.findall(r"(?m)^\w+ [B-Za-z] (\w+)", shell(listing))), declared)

    def test_a_host_links_statically(self):
        shell('cc -Wall -Werror "$EXAMPLES/hello.c" -o static $(pkg-config --static --cflags '
              "--libs nereus | sed s/-lnereus/-l:libnereus.a/)")
        self.assertEqual(shell("./static"), "13\n")
        self.assertNotIn("libnereus", shell("readelf -d static"))

    def test_a_host_may_be_written_in_cpp(self):
        shell('c++ -std=c++11 -Wall -Wextra -Wpedantic -Werror "$ROOT/test/command/host.cc" -o cpp '
              "$(pkg-config --cflags --libs nereus)")
        self.assertEqual(shell("./cpp"), "42\n")

    def test_the_controller_outlives_its_bad_laws(self):
        shell('cc -Wall -Werror "$EXAMPLES/controller.c" -o controller '
              "$(pkg-config --cflags --libs nereus)")
        output = shell('./controller 2 "$EXAMPLES/controller.l"')
        self.assertRegex(output, r"2000 cycles: [1-9]\d* controlled, [1-9]\d* braked after an "
                         r"error, [1-9]\d* after a timeout")
        self.assertIn("a mended law", output)
        self.assertEqual(sum(map(int, re.findall(r"(?m)^ +[<>]=? +\d+ us +(\d+)", output))), 2000)

    @unittest.skipUnless(shutil.which("mpirun"), "Open MPI is not installed")
    def test_the_command_runs_on_mpi_ranks(self):
        self.assertEqual(shell(f'{" ".join(MPIRUN)} -n 2 "$PREFIX/bin/nereus" --target=multipsi '
                               '--transport=mpi "(print (psi:value (psi:spawn 1 \'psi:pe)))"'), "1\n")

    def test_mpi_is_not_linked(self):
        self.assertNotIn("libmpi", shell('readelf -d "$PREFIX/lib/libnereus.so" "$PREFIX/bin/nereus"'))

    def test_the_man_page_is_there(self):
        self.assertIn(".TH NEREUS 1", (PREFIX / "share/man/man1/nereus.1").read_text())


main()
