"""Compares the Jacobians and torques of a URDF robot with Orocos KDL's. The file is read here anew."""

import json
import random
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from kit import Bench, Failure

HERE = Path(__file__).resolve().parent
STATES = 3


def attribute(element: Element, path: str, name: str, default: str) -> str:
    found = element.find(path)
    return default if found is None else found.get(name, default)


def joints_in_order(robot: Element) -> tuple[str, list[Element]]:
    """The root link, and the joints with parents first."""
    joints = robot.findall("joint")
    children = {attribute(joint, "child", "link", "") for joint in joints}
    root = next(link.attrib["name"] for link in robot.findall("link")
                if link.get("name") not in children)

    def below(link: str) -> list[Element]:
        return [each for joint in joints if attribute(joint, "parent", "link", "") == link
                for each in [joint, *below(attribute(joint, "child", "link", ""))]]

    return root, below(root)


def row_of(robot: Element, joint: Element) -> str:
    child = attribute(joint, "child", "link", "")
    link = next(link for link in robot.findall("link") if link.get("name") == child)
    return " ".join([
        child, attribute(joint, "parent", "link", ""), joint.attrib["type"],
        *(attribute(joint, "origin", name, "0 0 0") for name in ("xyz", "rpy")),
        attribute(joint, "axis", "xyz", "1 0 0"), attribute(link, "inertial/mass", "value", "0"),
        *(attribute(link, "inertial/origin", name, "0 0 0") for name in ("xyz", "rpy")),
        *(attribute(link, "inertial/inertia", f"i{axes}", "0")
          for axes in ("xx", "yy", "zz", "xy", "xz", "yz"))])


def random_state(free: list[Element], draw: random.Random) -> list[list[float]]:
    positions = [draw.uniform(-3, 3) if joint.get("type") == "continuous" else
                 draw.uniform(*(max(-3, min(3, float(attribute(joint, "limit", end, "0"))))
                                for end in ("lower", "upper"))) for joint in free]
    return [positions, *([draw.uniform(-2, 2) for _ in free] for _ in range(2))]


def compare(bench: Bench, kdl: Path, urdf: Path) -> tuple[float, float, float]:
    """The largest differences in a torque and in a Jacobian, and KDL's time to the last link."""
    robot = ElementTree.parse(urdf).getroot()
    root, joints = joints_in_order(robot)
    moving = [joint for joint in joints if joint.get("type") != "fixed"]
    free = [joint for joint in moving if joint.find("mimic") is None]
    names = [joint.attrib["name"] for joint in free]
    # KDL knows no mimics: each of its joints is a multiple of a free one, plus an offset.
    ties = [(names.index(attribute(joint, "mimic", "joint", joint.attrib["name"])),
             float(attribute(joint, "mimic", "multiplier", "1")),
             float(attribute(joint, "mimic", "offset", "0"))) for joint in moving]
    draw = random.Random(1)
    states = [random_state(free, draw) for _ in range(STATES)]
    (bench.scratch / "tree").write_text("\n".join([
        f"{len(joints)} {root}", *(row_of(robot, joint) for joint in joints),
        *(repr(rate * values[leader] + (0 if order else offset)) for state in states
          for order, values in enumerate(state) for leader, rate, offset in ties)]))
    (bench.scratch / "states").write_text("\n".join(
        "(" + " ".join(f"#f({' '.join(map(repr, values))})" for values in state) + ")"
        for state in states))
    microseconds, *theirs = map(float, bench.execute([kdl, "tree"]).result())
    form = f'(report-dynamics {json.dumps(str(urdf), ensure_ascii=False)} "states")'
    ours = list(map(float, bench.execute([bench.nereus, "--irteus", HERE / "robot.l", form]).result()))
    rows = len(theirs) // len(moving)
    if len(ours) != rows * len(free):
        raise Failure(f"{urdf}: Nereus gave {len(ours)} numbers, not {rows * len(free)}")
    worst = [0.0, 0.0]
    for row in range(rows):
        differences = ours[row * len(free):(row + 1) * len(free)]
        for column, (leader, rate, _) in enumerate(ties):
            differences[leader] -= rate * theirs[row * len(moving) + column]
        kind = row % (rows // STATES) > 0
        # irteus's Jacobian has no column for a leader that the link does not hang from.
        worst[kind] = max(worst[kind], *(abs(value) for column, value in enumerate(differences)
                                         if not kind or column in columns_above(
                                             joints, free, (row % (rows // STATES) - 1) // 6)), 0)
    return worst[0], worst[1], microseconds


def columns_above(joints: list[Element], free: list[Element], position: int) -> set[int]:
    """Those of the free joints between the root and the child of the joint at a position."""
    by_child = {attribute(joint, "child", "link", ""): joint for joint in joints}
    columns, joint = set(), joints[position]
    while joint is not None:
        if joint in free:
            columns.add(free.index(joint))
        joint = by_child.get(attribute(joint, "parent", "link", ""))
    return columns
