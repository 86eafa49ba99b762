"""Ctrl-C and a host's deadline end every wait, and cleanups run."""

import os
import signal
import socket
import subprocess
from pathlib import Path

from nodes import NEREUS, Process, Test, eventually, main, master

SETUP = """(ros::roseus-add-msgs "actionlib")
           (setq client (instance ros::simple-action-client :init "/nobody" (ros::type-class "actionlib/TestAction")))
           (send client :send-goal (send client :make-goal-instance))"""
WAITS = ["(ros::spin)", "(progn (ros::rate 0.001) (ros::sleep))", "(ros::duration-sleep 1000)",
         '(ros::wait-for-service "/nobody")', '(call-trigger-service "/unspun")',
         '(one-shot-subscribe "/nobody" std_msgs::String)', "(send client :wait-for-server)",
         "(send client :wait-for-result)",
         '(send (instance ros::transform-listener :init) :wait-for-transform "a" "b" (ros::time) 1000)',
         "(send (instance ros::buffer-client :init) :wait-for-server nil)"]


class Waits(Test):
    @classmethod
    def setUpClass(cls):
        environment = {name: value for name, value in os.environ.items() if not name.startswith("MAKE")}
        subprocess.run(["make", "-s", "test/ros/host"], cwd=Path(NEREUS).parent, env=environment, check=True)

    def setUp(self):
        super().setUp()
        self.node("unspun").ask("""(ros::advertise-service "/unspun" std_srvs::Trigger #'identity)""")

    def host(self, **variables):
        host = self.own(Process([Path(NEREUS).parent / "test/ros/host"], **variables))

        def evaluate(form, runtime=0, seconds=0):
            host.tell(f"{runtime} {seconds} {' '.join(form.split())}")
            return host.line()
        return host, evaluate

    def test_ctrl_c_ends_each_wait(self):
        repl = self.own(Process([NEREUS, "--ros", "-i", '(ros::roseus "pressed")', f"(progn {SETUP})"]))
        for wait in WAITS:
            repl.tell(f"(unwind-protect (progn (print :waiting) (finish-output) {wait}) (print :cleaned))")
            self.assertEqual(repl.line(), ":waiting", wait)
            eventually(lambda: ") S " in Path(f"/proc/{repl.process.pid}/stat").read_text())
            repl.process.send_signal(signal.SIGINT)
            self.assertEqual(repl.line(), ":cleaned", wait)
        repl.tell("(ros::ok)")
        self.assertEqual(repl.line(), "t")

    def test_a_deadline_ends_each_wait_of_a_host(self):
        _, evaluate = self.host()
        self.assertEqual(evaluate(f'(require :roseus) (ros::roseus "hosted") {SETUP}'), "true")
        for wait in WAITS:
            with self.subTest(wait):
                self.assertEqual(evaluate(wait, seconds=0.1), "timeout")
        self.assertEqual(evaluate("(ros::ok)"), "true")

    def test_a_deadline_ends_the_wait_for_a_silent_master(self):
        with socket.create_server(("127.0.0.1", 0)) as silent:
            _, evaluate = self.host(ROS_MASTER_URI=f"http://127.0.0.1:{silent.getsockname()[1]}")
            evaluate("(require :roseus)")
            self.assertEqual([evaluate(form, seconds=0.1) for form in ('(ros::roseus "a")', '(ros::get-param "a")')],
                             ["timeout"] * 2)
            self.assertEqual(evaluate("(ros::ok)"), "false")

    def test_two_runtimes_of_a_host_are_two_nodes(self):
        host, evaluate = self.host()
        evaluate("""(require :roseus) (ros::roseus "left" :anonymous nil) (ros::advertise "said" std_msgs::Bool 1 t)
                    (ros::publish "said" (instance std_msgs::Bool :init :data t))""")
        self.assertEqual(evaluate("""(require :roseus) (ros::roseus "right" :anonymous nil)
                                     (send (one-shot-subscribe "said" std_msgs::Bool) :data)""", 1),
                         "true")
        self.assertEqual(host.finish(), 0)
        self.assertNotRegex(str(master().getSystemState("/test")), "/left|/right")


if __name__ == "__main__":
    main()
