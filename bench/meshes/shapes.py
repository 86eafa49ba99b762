"""The meshes and the robots that the suite measures."""

import math
from pathlib import Path

LENGTHS = [0.2025, 0.2045, 0.2155, 0.1845, 0.2155, 0.081, 0.045]


def write_knobs(path: Path, triangles: int, phase: float, roughness: float = 0.2) -> None:
    """A closed shape some 200 long, as a link is, with knobs that make it concave."""
    bands = round(math.sqrt(triangles / 4)) + 1
    around = 2 * bands
    lines = ["v 0 0 100", "v 0 0 -100"]
    for band in range(1, bands):
        for step in range(around):
            down, turn = math.pi * band / bands, 2 * math.pi * (step + band / 2) / around
            size = 1 + roughness * math.sin(3 * turn + phase) * math.sin(4 * down) * math.sin(down)
            lines.append(f"v {60 * size * math.sin(down) * math.cos(turn):.6f} "
                         f"{45 * size * math.sin(down) * math.sin(turn):.6f} "
                         f"{100 * size * math.cos(down):.6f}")

    def vertex(band: int, step: int) -> int:
        return 1 if band == 0 else 2 if band == bands else 3 + (band - 1) * around + step % around

    for band in range(1, bands):
        for step in range(around):
            here, beside = vertex(band, step), vertex(band, step + 1)
            lines += [f"f {here} {beside} {vertex(band - 1, step + 1)}",
                      f"f {beside} {here} {vertex(band + 1, step)}"]
    path.write_text("\n".join(lines) + "\n")


def write_arm(path: Path, meshes: list[str]) -> None:
    """An arm of seven joints. Its moving links have the meshes, to be seen and to collide."""
    lines = ['<robot name="arm">', '<link name="l0"/>']
    for number, length in enumerate(LENGTHS, 1):
        shapes = "".join(f'<{use}><geometry><mesh filename="{mesh}" scale="0.001 0.001 0.001"/>'
                         f"</geometry></{use}>"
                         for mesh in meshes[number - 1:number] for use in ("visual", "collision"))
        lines += [
            f'<link name="l{number}">{shapes}<inertial><mass value="{4 - number / 2}"/>'
            f'<origin xyz="0.01 -0.02 0.1" rpy="0.{number} 0.2 -0.3"/>'
            '<inertia ixx="0.02" iyy="0.03" izz="0.015" ixy="0.001" ixz="-0.002" iyz="0.003"/>'
            "</inertial></link>",
            f'<joint name="j{number}" type="revolute"><parent link="l{number - 1}"/>'
            f'<child link="l{number}"/><origin xyz="0 0.01 {length}" rpy="0.1 0 0.{number}"/>'
            f'<axis xyz="0 {1 - number % 2} {number % 2}"/><limit lower="-2" upper="2"/></joint>']
    path.write_text("\n".join([*lines, "</robot>\n"]))
