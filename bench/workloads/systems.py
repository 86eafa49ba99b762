"""The workloads, the systems that run them, and how each is started."""

import shutil
from dataclasses import dataclass
from pathlib import Path

from kit import Bench, Failure

HERE = Path(__file__).resolve().parent

# What each must give. control-loop gives its worst cycle in microseconds, and has one thread.
VALUES: dict[str, int | None] = {
    "fib": 5702887, "inner-prod": 12977000, "list-replace": 4950, "copy-seq": 29400000,
    "body-intcheck": 14400, "make-cube": 120000, "kinematics": 600, "send": 136, "trees": 9239575,
    "float-loop": 778594, "control-loop": None,
}
# The others measure EusLisp's library, which the peers lack.
PORTABLE = frozenset({"fib", "list-replace", "copy-seq", "send", "trees", "float-loop"})


@dataclass(frozen=True)
class System:
    key: str
    title: str
    program: str
    workloads: frozenset[str] = frozenset(VALUES)
    threaded: bool = True

    def is_ours(self) -> bool:
        return self.program == "nereus"

    def is_installed(self) -> bool:
        return self.is_ours() or shutil.which(self.program) is not None

    def can_run(self, workload: str, threads: int) -> bool:
        return workload in self.workloads and (
            threads == 1 or (self.threaded and VALUES[workload] is not None))

    def prepare(self, bench: Bench, folder: Path, workload: str, threads: int) -> list[str | Path]:
        """Makes what is missing in the folder, and gives the command to run there."""
        raise NotImplementedError


@dataclass(frozen=True)
class EusLisp(System):
    compiled: bool = False
    flags: tuple[str, ...] = ()

    def prepare(self, bench: Bench, folder: Path, workload: str, threads: int) -> list[str | Path]:
        return self.prepare_source(bench, folder, HERE / "programs" / f"{workload}.l", threads)

    def prepare_source(self, bench: Bench, folder: Path, source: Path, threads: int) -> list[str | Path]:
        workload = source.stem
        lisp = [bench.nereus if self.is_ours() else self.program, *self.flags]
        shutil.copy(HERE / "driver.l", folder)
        shutil.copy(source, folder)
        file = f"{workload}.so" if self.compiled else f"{workload}.l"
        if not (folder / file).exists():
            (folder / "compile.l").write_text(f'(compile-file "{workload}.l") (exit 0)\n')
            outcome = bench.execute([*lisp, "compile.l"], folder)
            if not (folder / file).exists():
                raise Failure(f"compile-file made no {file}: {outcome.errors[-400:]}")
        script = f"run-{workload}-{threads}.l"
        (folder / script).write_text(f'(load "driver.l") (drive "{file}" {threads}) (exit 0)\n')
        return [*lisp, script]


class Sbcl(System):
    def prepare(self, bench: Bench, folder: Path, workload: str, threads: int) -> list[str | Path]:
        if not (folder / "workloads.fasl").exists():
            shutil.copy(HERE / "peers/workloads.lisp", folder)
            bench.execute([self.program, "--non-interactive", "--no-userinit", "--eval",
                           '(compile-file "workloads.lisp")'], folder)
        return [self.program, "--script", "workloads.fasl", workload, str(threads)]


class Lua(System):
    def prepare(self, bench: Bench, folder: Path, workload: str, threads: int) -> list[str | Path]:
        return [self.program, HERE / "peers/workloads.lua", workload]


class C(System):
    def prepare(self, bench: Bench, folder: Path, workload: str, threads: int) -> list[str | Path]:
        if not (folder / "workloads").exists():
            bench.execute([self.program, "-O2", "-ffp-contract=off", "-pthread", "-o", "workloads",
                           HERE / "peers/workloads.c", "-lm"], folder)
        return [folder / "workloads", workload, str(threads)]


BYTECODE = EusLisp("bytecode", "Nereus bytecode", "nereus")
NATIVE = EusLisp("native", "Nereus native", "nereus", compiled=True)
INTERPRETED = EusLisp("euslisp", "EusLisp interpreted", "eusg")
COMPILED = EusLisp("euslisp-compiled", "EusLisp compiled", "eusg", compiled=True)
SBCL = Sbcl("sbcl", "SBCL", "sbcl", PORTABLE)
LUA = Lua("lua", "Lua 5.4", "lua5.4", PORTABLE, threaded=False)
LUAJIT = Lua("luajit", "LuaJIT", "luajit", PORTABLE, threaded=False)
PLAIN_C = C("c", "C", "cc", PORTABLE - {"send"})
SYSTEMS = [BYTECODE, NATIVE, INTERPRETED, COMPILED, SBCL, LUA, LUAJIT, PLAIN_C]
