#!/usr/bin/python3
"""operations.l in rospy. It prints the same figures in the same order."""

import io
import math
import time
from collections.abc import Callable

import rospy
from geometry_msgs.msg import Point, Pose, PoseArray, Quaternion
from sensor_msgs.msg import Image, JointState
from std_srvs.srv import SetBool


def measure(function: Callable[[], object]) -> float:
    function()
    start, calls, batch = time.process_time(), 0, 1
    while time.process_time() - start < 0.5:
        for _ in range(batch):
            function()
        calls += batch
        batch = math.ceil(calls / 4)
    return (time.process_time() - start) / calls


def serialize(message: rospy.Message) -> bytes:
    out = io.BytesIO()
    message.serialize(out)
    return out.getvalue()


def measure_message(message: rospy.Message) -> list[float]:
    wire = serialize(message)
    return [measure(lambda: serialize(message)), measure(lambda: type(message)().deserialize(wire))]


def measure_call(persistent: bool) -> float:
    proxy = rospy.ServiceProxy("/bench/set", SetBool, persistent=persistent)
    return measure(lambda: proxy(True))


rospy.init_node("bench", anonymous=True)
figures = [time.process_time()]
values = [float(i + 1) for i in range(30)]
figures += measure_message(JointState(name=[f"joint_{i + 1}" for i in range(30)],
                                      position=values, velocity=values, effort=values))
figures += measure_message(PoseArray(poses=[Pose(Point(i / 1000, 0, 0), Quaternion(0, 0, 0, 1))
                                            for i in range(1000)]))
figures += measure_message(Image(width=640, height=480, step=1920, encoding="rgb8",
                                 data=bytes(640 * 480 * 3)))
rospy.wait_for_service("/bench/set", 60)
print("@@", *(1e6 * seconds for seconds in [*figures, measure_call(False), measure_call(True)]))
