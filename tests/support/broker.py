"""A private mosquitto on a free loopback port, and mosquitto_sub to watch it."""
import collections
import json
import os
import shutil

from tests.support.processes import free_port, is_listening

Message = collections.namedtuple("Message", "topic retained payload")
READY_TOPIC = "$SYS/broker/version"  # always retained, so it shows that a subscription is active


class Broker:
    def __init__(self, processes, folder):
        self._processes = processes
        self.port = free_port()
        self.url = f"mqtt://127.0.0.1:{self.port}"
        self.process = None
        self._settings = folder / f"mosquitto-{self.port}.conf"
        self._settings.write_text(f"listener {self.port} 127.0.0.1\nallow_anonymous true\n")

    def start(self):
        """Also after stop(): on the same port, with nothing retained."""
        program = shutil.which("mosquitto", path=os.environ["PATH"] + ":/usr/sbin")
        self.process = self._processes.start(program, "-c", self._settings)
        self.process.wait_for(lambda: is_listening(self.port), "the broker to listen")
        return self

    def stop(self):
        self.process.stop()

    def configure(self, text):
        """Adds to its settings, for the next start."""
        if os.geteuid() == 0:
            # Otherwise mosquitto changes to a user that cannot read the test's files.
            text = "user root\n" + text
        self._settings.write_text(self._settings.read_text() + text)

    def publish(self, topic, payload, *options):
        sent = self._processes.run("mosquitto_pub", "-h", "127.0.0.1", "-p", self.port, "-q", 1, "-t", topic,
                                   "-m", payload, *options)
        assert sent.returncode == 0, sent.stderr

    def subscribe(self, topic="#"):
        """Returns once the subscription is active."""
        return Subscription(self._processes.start("mosquitto_sub", "-h", "127.0.0.1", "-p", self.port, "-t", topic,
                                                  "-t", READY_TOPIC, "-F", "%t %r %x"))


class Subscription:
    def __init__(self, process):
        self.process = process
        process.wait_for(lambda: READY_TOPIC in process.stdout, "the subscription")

    def messages(self, topic=None):
        """All so far, oldest first."""
        messages = []
        complete_lines = self.process.stdout.split("\n")[:-1]
        for line in complete_lines:
            name, retained, payload = line.rsplit(" ", 2)
            if name != READY_TOPIC and topic in (None, name):
                messages.append(Message(name, retained == "1", bytes.fromhex(payload).decode()))
        return messages

    def payloads(self, topic):
        return [message.payload for message in self.messages(topic)]

    def wait_for(self, topic, accept=lambda payload: True):
        """The newest payload that is accepted, as text."""

        def accepted():
            return [payload for payload in self.payloads(topic) if accept(payload)]

        return self.process.wait_for(accepted, f"a message on {topic}")[-1]

    def wait_for_first(self, topic):
        """The oldest payload, as text."""
        return self.process.wait_for(lambda: self.payloads(topic), f"a message on {topic}")[0]

    def wait_for_json(self, topic, accept=lambda value: True):
        return json.loads(self.wait_for(topic, lambda payload: accept(json.loads(payload))))
