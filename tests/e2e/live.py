"""Running testbeds as `bilayer ctl` and `bilayer monitor` see them."""

import http.client
import json
import re
import socket
import subprocess
from contextlib import contextmanager

from harness import BIN, SMALL, bilayer, read_frames, settings, wait_until

RELAY_SNR = "nodes.src.to.r1.snr_db"
ENDLESS = {"traffic.frames": "null", "traffic.frames_per_second": 25}
# No peer may count as gone, however loaded the machine is.
PATIENT = {"traffic.timeout_ms": 60000, "traffic.queue_ms": 60000}
# Frames that fail must not outrun the decoder under the sanitizers.
PACED = SMALL | ENDLESS | PATIENT | {"decoder.iterations": 30}


@contextmanager
def free_address():
    """The socket never listens, so a monitor can bind its port and no other test gets it."""
    with socket.socket() as holder:
        holder.bind(("127.0.0.1", 0))
        holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        yield f"127.0.0.1:{holder.getsockname()[1]}"


class Control:
    """`bilayer ctl`, with the flags that find one testbed."""

    def __init__(self, *flags):
        self.flags = flags

    def __call__(self, *words, status=0):
        return bilayer("ctl", *words, *self.flags, status=status)

    def json(self, *words):
        return json.loads(self(*words, "--json").stdout)

    def await_status(self, condition, what):
        def look():
            words = [BIN / "bilayer", "ctl", "status", "--json", *map(str, self.flags)]
            done = subprocess.run(words, capture_output=True, text=True, check=False)
            status = json.loads(done.stdout) if done.returncode == 0 else None
            return status if status and condition(status) else None

        return wait_until(look, what)

    def await_frame(self, frame):
        return self.await_status(lambda status: status["next_frame"] >= frame, f"frame {frame}")


def flags_of(testbed):
    """What finds the daemons of a `Daemons` testbed, beside its topology."""
    addresses = [f"--address={name}=127.0.0.1:{port}" for name, port in testbed.ports.items()]
    return ["--keys", testbed.keys, *addresses]


def control_of(testbed):
    return Control("--config", testbed.topology, *flags_of(testbed))


class Background:
    """A `bilayer` command that runs until it is stopped."""

    def __init__(self, folder, *words):
        folder.mkdir()
        self.log_path, self.output_path = folder / "log", folder / "output"
        with open(self.log_path, "w") as log, open(self.output_path, "w") as output:
            self.process = subprocess.Popen(
                [BIN / "bilayer", *map(str, words)], stdout=output, stderr=log
            )

    def log(self):
        return self.log_path.read_text()

    def stop(self):
        self.process.terminate()
        assert self.process.wait(60) == 0, self.log()

    def site(self):
        def address():
            assert self.process.poll() is None, self.log()
            return re.search(r"open (http://127\.0\.0\.1:(\d+)/)#token=(\w+)\n", self.log())

        return Site(*wait_until(address, "the monitor's address").groups())


class Run(Background):
    def __init__(self, folder, topology, values, *flags):
        self.results = folder / "results"
        words = ["run", topology, *settings(values), "--out", self.results, "--json", *flags]
        super().__init__(folder, *words)
        self.ctl = Control("--pid", self.process.pid)

    def frames(self):
        return read_frames(self.results)


def run_with_monitor(background, topology, values):
    """Returns the run and its site, once frames flow."""
    with free_address() as address:
        run = background(topology, values, "--monitor", "--listen", address, kind=Run)
        site = run.site()
    site.await_status(lambda status: status["next_frame"] > 0, "the first frame")
    return run, site


def start_monitor(background, testbed):
    """The site of a monitor for a `Daemons` testbed."""
    with free_address() as address:
        flags = ["--listen", address, "--results", testbed.results, *flags_of(testbed)]
        return background("monitor", testbed.topology, *flags).site()


class Site:
    def __init__(self, url, port, token):
        self.url, self.port, self.token = url, int(port), token

    def request(self, method, path, body=None, **headers):
        """Returns the response, with its `text`."""
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=60)
        connection.request(method, path, body, headers)
        response = connection.getresponse()
        response.text = response.read().decode()
        connection.close()
        return response

    def get(self, path):
        """The JSON at this path, or None when the monitor has none."""
        response = self.request("GET", path)
        return json.loads(response.text) if response.status == 200 else None

    def change(self, change, **headers):
        headers = {"Authorization": f"Bearer {self.token}"} | headers
        return self.request("POST", "/api/change", json.dumps(change), **headers)

    def await_status(self, condition, what):
        def look():
            status = self.get("/api/status")
            return status if status and condition(status) else None

        return wait_until(look, what)


def link_of(status, sender, receiver):
    links = status["network"]["links"]
    return next(link for link in links if (link["from"], link["to"]) == (sender, receiver))
