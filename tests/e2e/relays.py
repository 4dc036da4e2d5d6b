"""Relay networks for tests, and ideal receivers that share no code with the product."""

import json

import numpy as np

RADIO = ("message-by-radio", "repeat", "redundancy", "amplify")
SCHEMES = ("message", "rateless", "quantize", *RADIO)
NOISE, NOISE_WEIGHTS = np.polynomial.hermite_e.hermegauss(80)


def write(folder, network):
    path = folder / "network.yaml"
    path.write_text(json.dumps(network))
    return path


def fading(snr_db):
    return {"snr_db": snr_db, "fading": "rayleigh"}


def relay(scheme, link, to=("dst",), helps="src"):
    link = link if scheme in RADIO else {"digital": True}
    forward = scheme.removesuffix("-by-radio")
    return {"role": "relay", "helps": helps, "forward": forward, "to": dict.fromkeys(to, link)}


def star(schemes, link, length=2000, **top):
    """Relays r1, r2, ... beside a direct link. Every radio link is like `link`."""
    relays = {f"r{i}": relay(scheme, link) for i, scheme in enumerate(schemes, 1)}
    source = {"role": "source", "code": "main", "to": dict.fromkeys([*relays, "dst"], link)}
    nodes = {"src": source, **relays, "dst": {"role": "dest"}}
    return {"codes": {"main": {"ensemble": "r50", "length": length}}, "nodes": nodes, **top}


def line(schemes, link, helps_source=False, length=2000, **top):
    """Each node hears only the one before it."""
    names = ["src", *(f"r{i + 1}" for i in range(len(schemes))), "dst"]
    nodes = {"src": {"role": "source", "code": "main", "to": {names[1]: link}}}
    for i, scheme in enumerate(schemes, 1):
        helps = "src" if helps_source else names[i - 1]
        nodes[names[i]] = relay(scheme, link, [names[i + 1]], helps)
    nodes["dst"] = {"role": "dest"}
    return {"codes": {"main": {"ensemble": "r50", "length": length}}, "nodes": nodes, **top}


def capacity(snr):
    """Of BPSK, by Gauss-Hermite quadrature."""
    llr = 2 * snr + 2 * np.sqrt(snr) * NOISE
    return 1 - NOISE_WEIGHTS @ np.logaddexp(0, -llr) / NOISE_WEIGHTS.sum() / np.log(2)


def ideal_delivers(schemes, row, rate, penalty_db):
    """Whether ideal codes deliver this frame of a `star`, with every SNR so much lower."""

    def snr(sender, receiver):
        return 10 ** ((float(row[f"link.{sender}.{receiver}.snr_db"]) - penalty_db) / 10)

    word, further = snr("src", "dst"), 0
    for i, scheme in enumerate(schemes, 1):
        a, b = snr("src", f"r{i}"), snr(f"r{i}", "dst") if scheme in RADIO else np.inf
        decoded = capacity(a) >= rate
        if scheme in ("message", "rateless") and decoded:
            return True
        if scheme == "message-by-radio" and decoded and capacity(b) >= rate:
            return True
        word += a if scheme == "quantize" else b if scheme == "repeat" and decoded else 0
        word += a * b / (a + b + 1) if scheme == "amplify" else 0
        further += capacity(b) if scheme == "redundancy" and decoded else 0
    return capacity(word) + further >= rate


def figures(rows):
    """Each frame's record without its times."""
    return [{key: cell for key, cell in row.items() if not key.endswith("_ms")} for row in rows]
