"""A relay scheme of your own, from the library's parts: soft forwarding.

The relay sends the word again by radio. With decode-and-forward it stays silent after a failed
decode. With soft forwarding it always sends its belief in each bit, as a value from -1 to 1.
"""

import numpy as np
from numpy.typing import NDArray

import bilayer

FRAMES, DIRECT_DB, TO_RELAY_DB, FROM_RELAY_DB = 500, -1.5, 0.5, 0.0

code = bilayer.Code.wifi(648, "1/2")
bits = np.random.default_rng(1).integers(0, 2, (FRAMES, code.k))
symbols = bilayer.modulate(code.encode(bits))
direct = bilayer.demap(bilayer.add_noise(symbols, DIRECT_DB, seed=1), DIRECT_DB)
heard = bilayer.demap(bilayer.add_noise(symbols, TO_RELAY_DB, seed=2), TO_RELAY_DB)
relay = code.decode(heard, iterations=20, soft=True)
assert relay.word_llr is not None


def through_relay(sent: NDArray[np.float32]) -> NDArray[np.float32]:
    """The destination's LLRs of what the relay sends. It is told each frame's mean power."""
    power = np.mean(sent**2, axis=-1, keepdims=True)
    received = bilayer.add_noise(sent, FROM_RELAY_DB, seed=3)
    # A true belief is the bit's symbol times `power`, plus an error of this variance.
    error = power * (1 - power)
    return np.asarray(2 * power * received / (error + 10 ** (-FROM_RELAY_DB / 10)))


schemes = {
    "no relay": np.zeros_like(symbols),
    "decode-and-forward": bilayer.modulate(relay.words) * relay.converged[:, None],
    "soft forwarding": np.tanh(relay.word_llr / 2),
}
for name, sent in schemes.items():
    out = code.decode(direct + through_relay(sent), iterations=20)
    print(f"{name}: FER {(out.bits != bits).any(axis=-1).mean():.3f}")
