"""ROS's own tools, with our nodes and with the examples."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import rosbag
import yaml

from nodes import NEREUS, PATIENCE, PEERS, ROOT, Process, Test, main, master

EXAMPLES = ROOT / "examples/ros"
# As the manual has it: the folder of the command names is the package roseus.
COMMANDS = Path(NEREUS).parent / "commands"
os.environ["ROS_PACKAGE_PATH"] += f":{COMMANDS}"
os.environ["PATH"] = f"{COMMANDS}:{os.environ['PATH']}"


def run(*command, status=0):
    done = subprocess.run(command, capture_output=True, text=True, stdin=subprocess.DEVNULL, timeout=PATIENCE)
    assert done.returncode == status, done.stdout + done.stderr
    return done.stdout + done.stderr


def launch_file(name, *elements):
    folder = Path(os.environ["ROS_HOME"], "packages/trial")
    folder.mkdir(exist_ok=True)
    (folder / "package.xml").write_text("<package><name>trial</name></package>")
    (folder / name).write_text(f"<launch>{''.join(elements)}</launch>")
    return folder / name


class Tools(Test):
    def test_the_listener_hears_the_talker_and_rosnode_sees_both(self):
        talker = self.own(Process([EXAMPLES / "talker.l", "__name:=talker", "chatter:=news"]))
        listener = self.own(Process([NEREUS, "--ros", EXAMPLES / "listener.l", "__name:=listener", "chatter:=news"]))
        self.assertRegex(listener.line(), r"^\[ INFO\] \[\d+\.\d{9}\]: heard hello \d+$")
        self.assertRegex(run("rosnode", "info", "/talker"),
                         rf"(?s)/news \[std_msgs/String\].*Pid: {talker.process.pid}.*to: /listener.*outbound")
        run("rosnode", "kill", "/talker", "/listener")
        self.assertEqual([talker.finish(), listener.finish()], [0, 0])

    def test_the_manuals_launch_file_runs(self):
        launched = self.own(Process(["roslaunch", EXAMPLES / "chatter.launch"]))
        while "heard hello" not in launched.line():
            continue
        launched.process.send_signal(signal.SIGINT)
        self.assertEqual(launched.finish(), 0)
        self.assertNotIn("/talker", str(master().getSystemState("/test")))

    def test_rosservice_sets_the_log_level_without_any_spinning(self):
        node = self.node()
        run("rosservice", "call", f"{node.name}/set_logger_level", "ros.roseus", "DEBUG")
        self.assertEqual(yaml.safe_load(run("rosservice", "call", f"{node.name}/get_loggers")),
                         {"loggers": [{"name": "ros.roseus", "level": "debug"}]})
        self.assertRegex(node.ask('(ros::ros-debug "shown")'), r"^\[DEBUG\].*shown")
        self.assertRegex(run("rostopic", "echo", "-n", "1", "--filter", "m.level == 1", "/rosout"), 'msg: "shown"')

    def test_rosbag_records_a_node_and_plays_to_one_in_simulated_time(self):
        node = self.node()
        node.ask('(ros::advertise "/taped" geometry_msgs::PoseStamped 1 t)',
                 '(ros::publish "/taped" (ros::coords->tf-pose-stamped (make-coords :pos #f(0 250 0)) "map"))')
        run("rosbag", "record", "--limit=1", "-O", "tape.bag", "/taped")
        with rosbag.Bag("tape.bag") as bag:  # which makes its classes from the definitions that were sent
            found = {topic: message for topic, message, _ in bag.read_messages()}
            start = int(bag.get_start_time())
        self.assertEqual(found["/taped"].pose.position.y, 0.25)

        node.ask('(ros::set-param "/use_sim_time" t)')
        hearer = self.node("hearer")
        node.ask('(ros::delete-param "/use_sim_time")', '(ros::unadvertise "/taped")')
        self.assertEqual(hearer.ask("(setq heard nil)", """(ros::subscribe "/taped" geometry_msgs::PoseStamped
                                    #'(lambda (m) (setq heard m)))""", "(send (ros::time-now) :sec)"), "0")
        self.own(Process(["rosbag", "play", "--quiet", "--clock", "--loop", "tape.bag"]))
        self.assertEqual(hearer.spin_until("(and heard (send heard :pose :position :y))"), "0.25")
        hearer.spin_until(f"(>= (send (ros::time-now) :sec) {start - 1})")

    def test_under_roslaunch_an_error_ends_the_node(self):
        Path("fails.l").write_text('(ros::roseus "x") (y-or-n-p "Go?")\n(error "~a in ~a" (ros::get-param "~word") (ros::get-name))')
        output = run("roslaunch", launch_file(
            "fails.launch", f'<node pkg="roseus" type="roseus" name="failing" ns="far" args="{Path.cwd()}/fails.l" '
            'required="true" output="screen"><param name="word" value="stuck"/></node>'))
        self.assertRegex(output, r"\[FATAL\].*fails.l:2: .*stuck in /far/failing")
        self.assertIn("exit code 1", output)

    def test_rostest_counts_the_results_of_a_test(self):
        Path("unit.l").write_text("""(require :unittest "lib/llib/unittest.l") (init-unit-test) (ros::roseus "unit")
            (deftest hears (assert (one-shot-subscribe "chatter" std_msgs::String)))
            (deftest errs (assert nil "as planned"))
            (run-all-tests) (exit)""")
        output = run("rostest", launch_file(
            "unit.test", f'<node pkg="roseus" type="roseus" name="talker" args="{EXAMPLES}/talker.l"/>',
            f'<test pkg="roseus" type="roseus" test-name="unit" args="{Path.cwd()}/unit.l"/>'), status=2)
        self.assertRegex(output, r"(?s)hears\]\[passed\].*errs\]\[FAILURE\]")

    def test_a_python_client_drives_our_action_server(self):
        node = self.node()
        node.ask('(ros::roseus-add-msgs "actionlib")')
        node.ask("""(setq server (instance ros::simple-action-server :init "/doubling" actionlib::TestAction
            :execute-cb #'(lambda (server goal)
                            (let ((n (send goal :goal :goal)))
                              (cond ((= 0 (ros::get-num-subscribers "/doubling/result")))
                                    ((send server :is-preempt-requested) (send server :set-preempted nil "stopped"))
                                    ((= n 0) (send server :publish-feedback (send server :feedback :feedback 1)))
                                    (t (send server :set-succeeded (send server :result :result (* 2 n)) "done")))))))""")
        node.tell("(loop (ros::spin-once) (send server :worker) (ros::sleep))")
        self.assertEqual(run(sys.executable, PEERS / "ask.py", "/doubling", "4", "0", "5").splitlines()[:3],
                         ["3 8 done", "2 0 stopped", "3 10 done"])

    def test_the_example_reaches_for_a_target(self):
        self.own(Process([EXAMPLES / "reach.l"]))
        self.own(Process(["rostopic", "pub", "/target", "geometry_msgs/PoseStamped",
                          "{header: {frame_id: world}, pose: {position: {x: 0.35, y: -0.2, z: 0.05}}}"]))
        node = self.node()
        node.ask("(setq frames (instance ros::transform-listener :init))")
        node.spin_until("""(and (send frames :can-transform "world" "hand" (ros::time))
                                (< (distance (send (send frames :lookup-transform "world" "hand" (ros::time)) :worldpos)
                                             #f(350 -200 50))
                                   2))""")
        state = next(yaml.safe_load_all(run("rostopic", "echo", "-n", "1", "/joint_states")))
        self.assertLess(state["position"][state["name"].index("rarm_elbow_p")], 0)

    def test_tf2_in_python_reads_our_broadcast(self):
        node = self.node()
        node.tell("""(let ((frames (instance ros::transform-broadcaster :init)))
                       (loop (send frames :send-transform (make-coords :pos #f(100 0 250) :rpy (list pi/2 0 0))
                                   "seen_world" "seen_tool")
                             (ros::sleep)))""")
        self.assertEqual(run(sys.executable, PEERS / "frames.py", "read", "seen"),
                         "0.100 0.000 0.250 0.000 0.000 0.707 0.707\n")


if __name__ == "__main__":
    main()
