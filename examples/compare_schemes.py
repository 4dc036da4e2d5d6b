"""Relaying schemes under Rayleigh fading, as a figure for one column of a paper."""

from typing import Any

import bilayer

BY_RADIO = {"nodes.r1.to.dst": {"snr_db": 10, "fading": "rayleigh"}}
SCHEMES: dict[str, dict[str, Any]] = {
    "No relay": {"nodes.r1": None},
    "Amplify": {"nodes.r1.forward": "amplify", **BY_RADIO},
    "Repeat": {"nodes.r1.forward": "repeat", **BY_RADIO},
    "Message, digital link": {"nodes.r1.forward": "message"},
}
SHORT_CODE = {"codes.main": {"standard": "nr", "information_bits": 500, "length": 1000}}

curves = {
    name: bilayer.sweep(
        "diversity",
        vary={"nodes.*.to.*.snr_db": range(0, 21, 5)},
        set={**SHORT_CODE, "decoder.iterations": 20, **keys},
        frames=1000,
        rare=True,  # draws deep fades more often, and weights them
    )
    for name, keys in SCHEMES.items()
}
for name, curve in curves.items():
    print(f"{name}: outage {curve.points['outage.rate'].iloc[-1]:.1e} at 20 dB")
bilayer.plot(curves, y="outage").figure.savefig("schemes.pdf")
print("Wrote schemes.pdf. A relay that sends by radio doubles the air time.")
