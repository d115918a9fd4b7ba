# SPDX-License-Identifier: GPL-2.0-only
"""What this machine's Linux does when a process is killed or stopped, on loopback.

test/unit/process-fault-test.cc asks the same of the simulated transports.
"""

import fcntl
import select
import signal
import socket
import subprocess
import sys
import termios
import unittest

LOOPBACK = "127.0.0.1"
PATIENCE = 20  # seconds; it only turns a hang into a failure

# It accepts one connection, and never reads.
SERVER = f"""
import socket, time
tcp = socket.create_server(("{LOOPBACK}", 0))
udp = socket.socket(type=socket.SOCK_DGRAM)
udp.bind(("{LOOPBACK}", 0))
print(tcp.getsockname()[1], udp.getsockname()[1], flush=True)
connection = tcp.accept()
print(flush=True)
time.sleep(120)
"""


@unittest.skipUnless(sys.platform == "linux", "this is not Linux")
class LinuxProcess(unittest.TestCase):
    def setUp(self):
        self.server = subprocess.Popen([sys.executable, "-c", SERVER], stdout=subprocess.PIPE)
        self.addCleanup(self.server.communicate)
        self.addCleanup(self.server.kill)
        self.tcp, self.udp = ((LOOPBACK, int(port))
                              for port in self.server.stdout.readline().split())
        self.connection = self.connect()
        self.server.stdout.readline()

    def connect(self):
        connection = socket.create_connection(self.tcp, PATIENCE)
        self.addCleanup(connection.close)
        return connection

    def datagram_socket(self):
        sender = socket.socket(type=socket.SOCK_DGRAM)
        self.addCleanup(sender.close)
        sender.settimeout(PATIENCE)
        sender.connect(self.udp)
        return sender

    def kill(self):
        self.server.kill()
        self.server.wait()

    def await_acknowledgement(self, connection):
        for _ in range(PATIENCE * 100):
            if fcntl.ioctl(connection, termios.TIOCOUTQ, bytes(4)) == bytes(4):
                return
            select.select([], [], [], 0.01)
        self.fail("the data is not acknowledged")

    def test_an_idle_connection_gets_a_fin_and_later_data_a_reset(self):
        self.kill()
        self.assertEqual(self.connection.recv(1), b"")
        self.connection.send(b"x")
        errors = select.poll()
        errors.register(self.connection, 0)
        self.assertTrue(errors.poll(PATIENCE * 1000))
        self.assertRaises(BrokenPipeError, self.connection.send, b"x")

    def test_a_connection_with_unread_data_gets_a_reset(self):
        self.connection.send(b"x")
        self.await_acknowledgement(self.connection)
        self.kill()
        self.assertRaises(ConnectionResetError, self.connection.recv, 1)

    def test_a_new_connection_is_refused(self):
        self.kill()
        self.assertRaises(ConnectionRefusedError, self.connect)

    def test_a_datagram_is_refused(self):
        sender = self.datagram_socket()
        self.kill()
        sender.send(b"x")
        self.assertRaises(ConnectionRefusedError, sender.recv, 1)

    def test_a_later_process_can_listen_at_once(self):
        self.kill()
        socket.create_server(self.tcp).close()

    def test_a_stopped_process_s_host_accepts_connections_and_acknowledges_data(self):
        self.server.send_signal(signal.SIGSTOP)
        for connection in self.connection, self.connect():
            connection.send(b"x")
            self.await_acknowledgement(connection)


if __name__ == "__main__":
    unittest.main()
