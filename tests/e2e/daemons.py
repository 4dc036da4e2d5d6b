"""A testbed whose daemons are started one by one, as a user does by hand."""

import json
import signal
import socket
import subprocess

from harness import BIN, bilayer, bilayer_json, read_frames, settings, wait_until


class Daemons:
    def __init__(self, folder, topology, values):
        folder.mkdir()
        self.folder, self.topology, self.values = folder, topology, dict(values)
        self.keys, self.results = folder / "keys", folder / "results"
        nodes = bilayer_json("check", topology, *settings(values))["nodes"]
        self.roles = {name: node["role"] for name, node in nodes.items()}
        self.processes, self.ports, self.reservations = {}, {}, []
        for name in self.roles:
            self.ports[name] = self.reserve_port()
            self.values[f"nodes.{name}.address"] = f"127.0.0.1:{self.ports[name]}"
        bilayer("keys", topology, "--out", self.keys)

    def reserve_port(self):
        """The socket never listens, so a daemon can bind its port and no other test gets it."""
        holder = socket.socket()
        holder.bind(("127.0.0.1", 0))
        holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        self.reservations.append(holder)
        return holder.getsockname()[1]

    def start(self, name, *flags):
        """Later flags override the usual ones."""
        role = self.roles[name]
        words = [BIN / f"bilayer-{role}", "--config", self.topology, "--node", name]
        words += ["--keys", self.keys, *settings(self.values)]
        words += ["--out", self.results] if role == "dest" else []
        with open(self.folder / f"{name}.log", "a") as log:
            self.processes[name] = subprocess.Popen(
                [*map(str, words), *map(str, flags)], stdout=log, stderr=log
            )
        return self.processes[name]

    def start_all(self):
        for name in self.roles:
            self.start(name)
        return self

    def signal(self, name, number):
        self.processes[name].send_signal(number)

    def kill(self, name):
        self.processes[name].kill()
        self.processes[name].wait()

    def log(self, name):
        return (self.folder / f"{name}.log").read_text()

    def frames(self):
        return read_frames(self.results)

    def await_frames(self, count, **columns):
        """Waits for `count` more frames with these values, and returns them."""
        known = len(self.frames())

        def found():
            rows = [row for row in self.frames()[known:] if columns.items() <= row.items()]
            return rows if len(rows) >= count else None

        return wait_until(found, f"{count} frames with {columns}")

    def summary(self, timeout=120):
        """Waits for the run's end, at which every daemon that is running exits by itself."""
        for name, process in self.processes.items():
            if process.returncode is None:
                assert process.wait(timeout) == 0, self.log(name)
        return json.loads((self.results / "summary.json").read_text())

    def stop(self):
        """Ends an endless run from the source on, and returns the summary."""
        for name in sorted(self.processes, key=lambda name: (name != "src", name != "dst")):
            if self.processes[name].returncode is None:
                self.signal(name, signal.SIGTERM)
                assert self.processes[name].wait(30) == 0, self.log(name)
        return self.summary()

    def close(self):
        for name in self.processes:
            self.kill(name)
        for holder in self.reservations:
            holder.close()
