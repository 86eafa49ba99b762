"""A node among peers and masters that are late, die, stall, restart or send nonsense."""

import signal
import socket
import struct
import sys
import threading
import xmlrpc.client
import xmlrpc.server
from pathlib import Path
from urllib.parse import urlsplit

from nodes import PEERS, Node, Process, Test, counted, eventually, header, main, master, receive

STRING = "992ce8a1687cec8c8bd883ec73ca41d1"  # the md5sum of std_msgs/String
GREETING = header(callerid="/fake", md5sum=STRING, type="std_msgs/String")
LISTEN = """(setq heard nil)
            (ros::subscribe "~in" std_msgs::String #'(lambda (m) (push (send m :data) heard)) 10)"""


def text(data):
    return counted(counted(data))


class FakePublisher:
    """Registers for a topic, and hands the test each connection once its header has come."""

    def __init__(self, test, topic):
        self.data = socket.create_server(("127.0.0.1", 0))
        control = xmlrpc.server.SimpleXMLRPCServer(("127.0.0.1", 0), logRequests=False)
        control.register_function(lambda *_: [1, "", ["TCPROS", *self.data.getsockname()]], "requestTopic")
        threading.Thread(target=control.serve_forever, args=(0.02,), daemon=True).start()
        for cleanup in self.data.close, control.server_close, control.shutdown:
            test.addCleanup(cleanup)
        master().registerPublisher(f"/fake{topic}", topic, "std_msgs/String",
                                   f"http://127.0.0.1:{control.server_address[1]}/")

    def accept(self):
        connection, _ = self.data.accept()
        receive(connection)
        return connection


class Publishers(Test):
    def test_each_fault_ends_one_connection_with_a_line(self):
        node = self.node()
        node.ask(LISTEN)
        publisher = FakePublisher(self, f"{node.name}/in")
        faults = {"in the middle of a message": GREETING + text(b"cut")[:-1],
                  "over the limit of 1 GiB": GREETING + struct.pack("<I", 0xFFFFFFFF),
                  "message is malformed": GREETING + counted(struct.pack("<I", 99) + b"short") + text(b"late"),
                  "header is malformed": counted(counted(b"no sign")),
                  "over the limit of 4 MiB": b"HTTP/1.1 200 OK\r\n"}
        for complaint, sent in faults.items():
            with self.subTest(complaint), publisher.accept() as connection:
                connection.sendall(sent)
                if "middle" in complaint:
                    connection.shutdown(socket.SHUT_WR)
                self.assertIsNone(receive(connection))
                node.await_log(complaint)
        with publisher.accept() as connection:
            connection.sendall(GREETING + text(b"sound"))
            self.assertEqual(node.spin_until("heard"), '("sound")')

    def test_a_wrong_checksum_is_refused(self):
        node = self.node()
        node.ask(LISTEN)
        with FakePublisher(self, f"{node.name}/in").accept() as connection:
            connection.sendall(header(md5sum="0" * 32, type="other/Type") + text(b"wrong"))
            self.assertIsNone(receive(connection))
        node.await_log("other/Type")
        self.assertEqual(node.ask("(ros::spin-once)", "heard"), "nil")

    def test_a_stalled_publisher_holds_up_no_other(self):
        node = self.node()
        node.ask(LISTEN)
        with FakePublisher(self, f"{node.name}/in").accept() as stalled:
            stalled.sendall(GREETING + struct.pack("<I", 1000_000_000))
            other = self.node("other")
            other.ask(f'(ros::advertise "{node.name}/in" std_msgs::String 1 t)',
                      f'(ros::publish "{node.name}/in" (instance std_msgs::String :init :data "other"))')
            self.assertEqual(node.spin_until("heard"), '("other")')

    def test_bytes_may_come_one_at_a_time(self):
        node = self.node()
        node.ask(LISTEN)
        with FakePublisher(self, f"{node.name}/in").accept() as connection:
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            for byte in GREETING + text(b"a") + text(b"") + text(b"c"):
                connection.send(bytes([byte]))
            self.assertEqual(node.spin_until("(and (cddr heard) heard)"), '("c" "" "a")')

    def test_a_cloud_of_over_100_megabytes_arrives(self):
        node, sender = self.node(), self.node("sender")
        node.ask("(setq heard nil)",
                 """(ros::subscribe "/cloud" sensor_msgs::PointCloud2 #'(lambda (m) (setq heard m)))""")
        sender.ask('(ros::advertise "/cloud" sensor_msgs::PointCloud2)')
        sender.spin_until('(> (ros::get-num-subscribers "/cloud") 0)')
        sender.tell("""(let ((data (make-string 110000000)))
                         (setf (aref data 109999999) 7)
                         (ros::publish "/cloud" (instance sensor_msgs::PointCloud2 :init :data data)))""")
        self.assertEqual(node.spin_until("(and heard (aref (send heard :data) 109999999))"), "7")


class Subscribers(Test):
    def dial(self, node):
        uri = master().lookupService("/test", f"{node.name}/get_loggers")[2]
        connection = socket.create_connection(("127.0.0.1", urlsplit(uri).port))
        self.addCleanup(connection.close)
        return connection

    def test_a_slow_subscriber_blocks_nothing_and_gets_the_newest(self):
        node = self.node()
        node.ask('(ros::advertise "/slow" std_msgs::String 2)')
        connection = self.dial(node)
        connection.sendall(header(callerid="/fake", topic="/slow", md5sum="*"))
        receive(connection)
        node.ask("""(let ((m (instance std_msgs::String :init :data (make-string 1000000))))
                      (dotimes (i 200)
                        (setf (aref (send m :data) 0) i)
                        (ros::publish "/slow" m)))""")
        numbers = []
        while 199 not in numbers:
            numbers.append(receive(connection)[4])
        self.assertEqual((numbers[0], numbers[-2:]), (0, [198, 199]))
        self.assertLess(len(numbers), 50)

    def test_a_node_that_exits_first_sends_what_it_has_published(self):
        node = self.node()
        node.ask('(ros::advertise "/last" std_msgs::String)')
        connection = self.dial(node)
        connection.sendall(header(callerid="/fake", topic="/last", md5sum="*"))
        receive(connection)
        node.ask('(ros::publish "/last" (instance std_msgs::String :init :data (make-string 20000000)))')
        node.tell("(exit)")
        self.assertEqual((len(receive(connection)), receive(connection)), (20000004, None))

    def test_a_queue_without_a_limit_is_bounded_in_bytes(self):
        node = self.node()
        self.assertEqual(node.ask("""(setq count 0) (ros::advertise "~big" std_msgs::String)
            (ros::subscribe "~big" ros::anymsg #'(lambda (m) (incf count)) 0)
            (let ((m (instance std_msgs::String :init :data (make-string 60000000))))
              (dotimes (i 6) (ros::publish "~big" m)))
            (ros::spin-once) count"""), "4")  # what 256 MiB hold

    def test_bad_clients_are_ended_and_good_ones_served(self):
        node = self.node()
        node.ask('(ros::advertise "/said" std_msgs::String)',
                 """(ros::advertise-service "/set" std_srvs::SetBool #'(lambda (r) (send r :response)))""")
        faults = {"is a std_msgs/String": header(topic="/said", md5sum="1" * 32),
                  'no topic or service "/un?said"': header(topic="/un\x1bsaid", md5sum="*"),
                  "request is malformed": header(service="/set", md5sum="*") + counted(b""),
                  "does not wait": header(service="/set", md5sum="*") + counted(b"\1") * 100}
        for complaint, sent in faults.items():
            with self.subTest(complaint):
                connection = self.dial(node)
                connection.sendall(sent)
                receive(connection)
                self.assertIsNone(receive(connection))
                node.await_log(complaint)
        self.assertEqual(self.node("caller").ask('(ros::service-exists "/set")'), "t")

    def test_bad_xml_is_ended_and_good_xml_answered(self):
        node = self.node()
        faults = {"mismatched tag": b"Content-Length: 7\r\n\r\n<a></b>", "no XML-RPC": b"Content-Length: 4\r\n\r\n<a/>",
                  "64 MiB": b"Content-Length: 99999999999999999999999\r\n\r\n", "no Content-Length": b"\r\n",
                  "16 KiB": b"x" * 20000}
        for complaint, sent in faults.items():
            with self.subTest(complaint), socket.create_connection(("127.0.0.1", urlsplit(node.uri()).port)) as peer:
                peer.sendall(b"POST / HTTP/1.1\r\n" + sent)
                self.assertIsNone(receive(peer))
                node.await_log(complaint)
        control = xmlrpc.client.ServerProxy(node.uri())
        self.assertEqual([control.requestTopic()[0], control.publisherUpdate("/test", 5, {})[0], control.nothing()[0],
                          control.getPid("/test")[2]], [-1, 1, -1, node.process.pid])


class Servers(Test):
    def test_a_persistent_call_finds_a_server_that_has_restarted(self):
        node = self.node()
        for _ in range(2):
            server = Process([sys.executable, PEERS / "switch.py", "/again"])
            node.ask('(ros::wait-for-service "/again/count")')
            self.assertEqual([node.ask('(send (call-trigger-service "/again/count" :persistent t) :message)')
                              for _ in range(2)], ['"call 1"', '"call 2"'])
            server.process.kill()
            server.stop()

    def test_a_server_that_dies_in_a_call_gives_a_default_response(self):
        node, server = self.node(), self.node("dying")
        server.ask("""(ros::advertise-service "/fatal" std_srvs::Trigger
                                              #'(lambda (r) (unix:kill (unix:getpid) 9)))""")
        server.tell("(ros::spin)")
        self.assertEqual(node.ask('(send (call-trigger-service "/fatal") :success)'), "nil")
        node.await_log("the call of /fatal has failed")


class Masters(Test):
    def test_a_master_may_start_late_stall_die_and_restart(self):
        with socket.create_server(("127.0.0.1", 0)) as probe:
            port = probe.getsockname()[1]
        uri, command = f"http://127.0.0.1:{port}", ["rosmaster", "--core", "-p", str(port)]
        node = self.own(Node("patient", ROS_MASTER_URI=uri))
        node.await_log("waiting for the master")
        first = self.own(Process(command))
        node.ask(LISTEN, """(ros::advertise-service "~empty" std_srvs::Empty #'(lambda (r) (send r :response)))""")
        talker = self.node("talker", ROS_MASTER_URI=uri)
        talker.ask('(ros::advertise "/patient/in" std_msgs::String)')
        talker.spin_until('(> (ros::get-num-subscribers "/patient/in") 0)')

        first.process.send_signal(signal.SIGSTOP)
        talker.ask('(ros::publish "/patient/in" (instance std_msgs::String :init :data "stalled"))')
        self.assertEqual(node.spin_until("heard"), '("stalled")')
        first.process.kill()
        node.await_log("lost the master")
        self.assertEqual(node.ask('(list (ros::advertise "/meanwhile" std_msgs::String) (ros::get-param "a" 5))'),
                         "(t 5)")

        self.own(Process(command))
        node.await_log("answers again")
        wanted = {"/meanwhile", "/rosout", "/patient/in", "/patient/empty"}
        eventually(lambda: wanted <= {name for kind in master(uri).getSystemState("/test")[2]
                                      for name, owners in kind if "/patient" in owners})
        talker.ask('(ros::publish "/patient/in" (instance std_msgs::String :init :data "back"))')
        self.assertEqual(node.spin_until("(and (cdr heard) heard)"), '("back" "stalled")')

    def test_a_namesake_shuts_the_first_node_down(self):
        first, second = self.node("twin"), self.node("twin")
        eventually(lambda: first.ask("(ros::ok)") == "nil")
        self.assertEqual(second.ask("(ros::ok)"), "t")
        self.assertEqual(xmlrpc.client.ServerProxy(second.uri()).getPid("/test")[2], second.process.pid)

    def test_exit_unregisters_but_that_of_a_forked_child_does_not(self):
        node = self.node()
        self.assertEqual(node.ask("(if (= (unix:fork) 0) (exit (if (ros::ok) 1 0)) (cadr (unix:wait)))"), "0")
        self.assertEqual(master().lookupNode("/test", node.name)[0], 1)
        node.tell("(exit)")
        node.process.wait()
        self.assertNotIn(node.name, str(master().getSystemState("/test")))

    def test_a_loopback_host_listens_on_loopback_alone(self):
        for index, variables in enumerate([{"ROS_IP": "127.0.0.1"}, {"ROS_HOSTNAME": "localhost"}]):
            process = Path(f"/proc/{self.node(f'local{index}', **variables).process.pid}")
            sockets = {path.resolve().name for path in (process / "fd").iterdir()}
            rows = [line.split() for name in ("tcp", "tcp6") if (process / "net" / name).exists()
                    for line in (process / "net" / name).read_text().splitlines()]
            self.assertEqual([row[1].split(":")[0] for row in rows
                              if row[3] == "0A" and f"socket:[{row[9]}]" in sockets], ["0100007F"] * 2)


if __name__ == "__main__":
    main()
