"""The frame error rate of a 5G NR code with QPSK, as published with 20 flooding iterations."""

import numpy as np

import bilayer

code = bilayer.Code.nr(k=500, n=1000)
bits = np.random.default_rng(1).integers(0, 2, (1000, code.k))
symbols = bilayer.modulate(code.encode(bits), "qpsk")
for seed, ebn0_db in enumerate([1.25, 1.5, 1.75]):
    snr_db = bilayer.snr_from_ebn0(ebn0_db, code.rate, "qpsk")
    llr = bilayer.demap(bilayer.add_noise(symbols, snr_db, seed), snr_db, "qpsk")
    out = code.decode(llr, iterations=20, algorithm="reference")
    print(f"Eb/N0 {ebn0_db:.2f} dB: FER {(out.bits != bits).any(axis=-1).mean():.3f}")
