"""A JACK server with no sound card, and a program on each side of Auricle."""

import os
import subprocess
import threading
import time

import jack
import numpy as np

RATE = 48000


def wait_for(condition, what, timeout_s=30):
    deadline = time.monotonic() + timeout_s
    while not (result := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.05)
    return result


class Server:
    """Synchronous, so that it waits for a late client and loses no sample on a busy machine."""

    name = f"auricle-test-{os.getpid()}"

    def __init__(self):
        jack.set_error_function(lambda message: None)
        self.process = None
        self.clients = []

    def start(self, rate=RATE):
        command = f"jackd -n {self.name} -r -S -t 4000 -d dummy -r {rate} -p 1024".split()
        self.process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        self.patchbay = wait_for(lambda: self.try_client("patchbay"), "jackd")

    def try_client(self, name):
        try:
            self.clients.append(jack.Client(name, servername=self.name, no_start_server=True))
        except jack.JackError:
            return None
        return self.clients[-1]

    def stop(self):
        while self.clients:
            self.clients.pop().close()
        if self.process:
            self.process.terminate()
            self.process.wait()

    def ports(self, pattern):
        return [port.name for port in self.patchbay.get_ports(pattern)]

    def connections(self, name):
        return [port.name for port in self.patchbay.get_all_connections(name)]


class Daw:
    """Plays on the ports daw:1 and up, once asked to."""

    def __init__(self, server, channel_count):
        self.client = server.try_client("daw")
        self.ports = [self.client.outports.register(str(n + 1)) for n in range(channel_count)]
        self.waiting = np.zeros((channel_count, 0), np.float32)
        self.client.set_process_callback(self.process)
        self.client.activate()

    def process(self, frames):
        block = self.waiting[:, :frames]
        if block.size:
            self.waiting = self.waiting[:, frames:]
        for port, samples in zip(self.ports, block, strict=True):
            port.get_array()[:] = np.pad(samples, (0, frames - len(samples)))


class Recorder:
    """Keeps whatever reaches ears:left and ears:right."""

    def __init__(self, server):
        self.client = server.try_client("ears")
        self.ports = [self.client.inports.register(name) for name in ("left", "right")]
        self.blocks = []
        self.lock = threading.Lock()
        self.client.set_process_callback(self.process)
        self.client.activate()

    def process(self, _):
        with self.lock:
            self.blocks.append(np.array([port.get_array() for port in self.ports]))

    def take(self, frames=0):
        """All since the last call, once that is at least so long."""
        wait_for(lambda: 1024 * len(self.blocks) > frames, "the recording")
        with self.lock:
            blocks, self.blocks = self.blocks, []
        return np.hstack(blocks)
