"""The ROS client beside rospy: start-up, encoding, decoding and service calls.

Times are processor times of the one process, the median of three runs. With --stream, one node
sends another a thousand joint states a second, and the losses and the memory are reported.
"""

import argparse
import shlex
import statistics
import subprocess
from pathlib import Path

from kit import Bench, Goal, Table
from kit.process import Command, Outcome, count

HERE = Path(__file__).resolve().parent
TESTS = HERE.parents[1] / "test/ros"
ROUNDS = 3
OPERATIONS = ["start-up to a registered node", "JointState of 30 joints: encode", "JointState: decode",
              "PoseArray of 1,000 poses: encode", "PoseArray: decode", "Image of 640 x 480: encode",
              "Image: decode", "service call", "service call, persistent"]
# How many times as fast as rospy.
GOALS = dict(zip(OPERATIONS, [4, 3, 3, 5, 5, None, None, 1, 1]))


def side_by_side(bench: Bench, helper: Command, main: Command, timeout: float = 300) -> Outcome:
    """Runs two nodes under a private master. The helper is stopped when the other has ended."""
    first, second = (shlex.join(map(str, command)) for command in (helper, main))
    script = f"{first} & {second}; status=$?; sleep 1; kill $! 2>/dev/null; wait; exit $status"
    return bench.execute([TESTS / "with-master", "sh", "-c", script], timeout=timeout)


def has_rospy() -> bool:
    return not subprocess.run(["/usr/bin/python3", "-c", "import rospy, sensor_msgs, std_srvs"],
                              capture_output=True, check=False).returncode


def speed_ups(bench: Bench) -> dict[str, float]:
    clients: dict[str, Command] = {"Nereus": [bench.nereus, "--ros", HERE / "operations.l"],
                                   "rospy": [HERE / "operations.py"]}
    runs: dict[str, list[list[float]]] = {name: [] for name in clients}
    for _ in range(ROUNDS):
        for name, command in clients.items():
            bench.progress(f"ROS: {name}")
            outcome = side_by_side(bench, [TESTS / "peers/switch.py", "/bench"], command)
            runs[name].append([float(word) for word in outcome.result()])
    ours, theirs = ([statistics.median(column) for column in zip(*runs[name])] for name in clients)
    ratios = [peer / own for own, peer in zip(ours, theirs)]
    bench.report(Table("A ROS node, in microseconds of processor time",
                       ["operation", *clients, "times as fast"],
                       [list(row) for row in zip(OPERATIONS, ours, theirs, ratios)]))
    return dict(zip(OPERATIONS, ratios))


def goals(bench: Bench) -> list[Goal]:
    ratios = speed_ups(bench) if has_rospy() else {}
    return [Goal(f"ROS, {name}: times as fast as rospy", ratios.get(name), at_least=goal)
            for name, goal in GOALS.items() if goal]


def stream(bench: Bench, seconds: int) -> None:
    bench.progress(f"ROS: {seconds} seconds at 1 kHz")
    sender, receiver = ([bench.nereus, "--ros", HERE / "stream.l", f"({end}-stream {seconds})"]
                        for end in ("send", "receive"))
    output = side_by_side(bench, sender, receiver, seconds + 120).output
    bench.report(Table(f"{seconds} seconds at 1 kHz",
                       ["end", "messages", "kB resident after a tenth", "kB at the end"],
                       sorted([words[1], *map(int, words[2:])]
                              for words in map(str.split, output.splitlines()) if words[:1] == ["@@"])))


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--stream", type=count, metavar="SECONDS", help="run the stream for so long")


def run(bench: Bench, options: argparse.Namespace) -> None:
    if options.stream:
        stream(bench, options.stream)
    else:
        speed_ups(bench)
