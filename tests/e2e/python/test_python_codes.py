"""The package's codes and modems, against NumPy's arithmetic and published figures."""

import os
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from harness import BIN, bilayer_json

import bilayer

pytestmark = pytest.mark.slow  # Python cannot load a library that was built with the sanitizers

HAMMING = np.array([[1, 1, 1, 0, 1, 0, 0], [1, 1, 0, 1, 0, 1, 0], [1, 0, 1, 1, 0, 0, 1]])


@pytest.fixture(scope="module")
def nr():
    return bilayer.Code.nr(k=500, n=1000)


def draw(*shape):
    return np.random.default_rng(1).integers(0, 2, shape)


def received(words, snr_db):
    """LLRs from NumPy alone."""
    variance = 10 ** (-snr_db / 10)
    noise = np.random.default_rng(2).normal(0, variance**0.5, words.shape)
    return 2 * (1 - 2.0 * words + noise) / variance


def python(script, **environment):
    return subprocess.run(
        [sys.executable, "-c", script],
        env={**os.environ, "PYTHONPATH": str(BIN.parent / "python"), **environment},
        capture_output=True,
        text=True,
        timeout=120,
        check=False,
    )


def test_words_meet_the_checks_of_a_dense_or_sparse_matrix():
    from scipy.sparse import coo_matrix

    code, bits = bilayer.Code(HAMMING), draw(3, 5, 4)
    words = code.encode(bits)
    assert words.shape == (3, 5, 7) and words.any() and not (words @ HAMMING.T % 2).any()
    assert bilayer.Code(coo_matrix(HAMMING)).fingerprint == code.fingerprint
    assert (code.matrix().toarray() == HAMMING).all()
    out = code.decode(1.0 - 2 * words)
    assert (out.bits == bits).all() and out.converged.shape == out.iterations.shape == (3, 5)
    assert code.decode(np.ones(7)).converged.shape == ()
    assert code.decode(np.ones((0, 7))).bits.shape == (0, 4)


def test_a_doubt_about_a_matrix_file_becomes_a_warning(tmp_path):
    np.save(tmp_path / "h.npy", HAMMING.T)
    with pytest.warns(UserWarning, match="transposed"):
        assert bilayer.Code(tmp_path / "h.npy").fingerprint == bilayer.Code(HAMMING).fingerprint


def test_a_code_is_the_programs_own_and_survives_a_pickle(nr):
    code = bilayer.Code("short", length=4000, cache=True)
    assert (
        code.fingerprint == bilayer_json("code", "info", "short", "--length", 4000)["fingerprint"]
    )
    for original in (code, nr):
        copy, bits = pickle.loads(pickle.dumps(original)), draw(2, original.k)
        assert copy.layers == original.layers == ("upper",)
        assert (copy.encode(bits) == original.encode(bits)).all()


def test_the_nr_curve_is_the_published_one(nr):
    bits = draw(2000, nr.k)
    snr_db = bilayer.snr_from_ebn0(1.5, nr.rate, "qpsk")
    samples = bilayer.add_noise(bilayer.modulate(nr.encode(bits), "qpsk"), snr_db, seed=1)
    out = nr.decode(bilayer.demap(samples, snr_db, "qpsk"), iterations=20, algorithm="reference")
    # Sionna's tutorial has 0.0744. Three standard deviations of the two estimates are 0.021.
    assert (out.bits != bits).any(axis=-1).mean() == pytest.approx(0.0744, abs=0.021)
    assert out.iterations.max() == 20 and (out.bits == bits)[out.converged].all()


@pytest.mark.parametrize(
    "name, keys, form, snr_db",
    [
        ("short", {"length": 4000}, None, 1.8),
        ("F", {"length": 4000}, "upper-bits", 2.2),
        ("F", {"length": 4000}, "upper-syndrome", 2.2),
        ("nr", {"information_bits": 500, "length": 1000}, "parity", -1.0),
    ],
)
def test_a_bin_rescues_frames_and_a_wrong_one_does_not(name, keys, form, snr_db):
    code = bilayer.Code(name, cache=True, **keys)
    bits = draw(8, code.k)
    words = code.encode(bits)
    llr, bins = received(words, snr_db), code.bin(words, "upper", form)
    assert not code.decode(llr, iterations=50).converged.any()
    out = code.decode(llr, bins={"upper": bins}, soft=True)
    assert out.converged.all() and (out.bits == bits).all() and ((out.word_llr < 0) == words).all()
    assert not code.decode(llr, iterations=50, bins={"upper": bins[::-1]}).converged.any()


def test_a_syndrome_recovers_any_bits_from_a_noisy_copy():
    code, source = bilayer.Code.wifi(648, "1/2"), draw(6, 648)
    syndrome = code.syndrome(source)
    assert (syndrome == source @ code.matrix().toarray().T % 2).all()
    out = code.decode(received(source, 3), syndrome=syndrome)
    assert out.converged.all() and (out.words == source).all()


def test_soft_output_is_the_exact_posterior_of_one_check():
    code, llr = bilayer.Code([[1, 1, 1, 1]]), np.array([1.0, -0.5, 3.25, 2.0])
    bits = np.array([[i >> j & 1 for j in range(3)] for i in range(8)])
    words = code.encode(bits)
    chance = np.exp(-words.astype(float) @ llr)
    out = code.decode(llr, algorithm="reference", soft=True)
    for found, of in [(out.word_llr, words), (out.bit_llr, bits)]:
        assert found == pytest.approx(np.log(chance @ (1 - of) / (chance @ of)), abs=0.02)


@pytest.mark.parametrize("algorithm", ["sum-product", "min-sum", "reference"])
def test_infinite_llrs_are_certain_bits(algorithm):
    code, bits = bilayer.Code.wifi(648, "1/2"), draw(4, 324)
    words = code.encode(bits)
    llr = np.where(words, -np.inf, np.inf)
    llr[:, 5::7] = 0
    llr[0, 1] *= -1  # no code word agrees with frame 0 any more
    llr[1] = 0
    out = code.decode(llr, algorithm=algorithm, soft=True)
    assert list(out.converged) == [False, False, True, True] and (out.bits[2:] == bits[2:]).all()
    assert out.words[0, 1] != words[0, 1] and out.word_llr[0, 1] == llr[0, 1]
    assert code.decode(np.where(words, -1e300, 1e30), algorithm=algorithm).converged.all()


def test_results_do_not_depend_on_threads_or_on_the_layout(nr):
    llr = received(nr.encode(draw(300, nr.k)), 1.2)
    one = nr.decode(llr, iterations=20, threads=1)
    assert 0 < one.converged.sum() < 300
    with ThreadPoolExecutor(3) as pool:
        others = pool.map(
            lambda given: nr.decode(given, iterations=20, threads=7),
            [llr, np.asfortranarray(llr), llr.astype(">f4")],
        )
        for other in others:
            assert (other.words == one.words).all() and (other.iterations == one.iterations).all()


def test_other_threads_run_during_a_decode_and_ctrl_c_ends_it():
    done = python("""
import bilayer, numpy as np, os, signal, threading
code = bilayer.Code.nr(8448, 25344)
noise = np.random.default_rng(1).normal(size=(4, code.n))
threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT)).start()
try:
    code.decode(noise, iterations=100000, algorithm="reference")  # minutes for each frame
except KeyboardInterrupt:
    print(code.decode(np.ones(code.n)).converged)
""")
    assert (done.returncode, done.stdout) == (0, "True\n")


@pytest.mark.parametrize("modulation, each", [("bpsk", 1), ("qpsk", 2), ("16qam", 4), ("64qam", 6)])
def test_the_demapper_is_the_exact_one_under_fading(modulation, each):
    labels = np.array([[i >> j & 1 for j in range(each)] for i in range(2**each)])
    points = bilayer.modulate(labels, modulation)[:, 0]
    assert np.mean(abs(points) ** 2) == pytest.approx(1) and len(set(points)) == 2**each
    snr_db = np.random.default_rng(3).uniform(-5, 15, (4000, 1))
    sent = bilayer.modulate(draw(4000, each), modulation)
    samples = bilayer.add_noise(sent, snr_db, seed=4)
    noise_power = 10 ** (-snr_db / 10)
    assert np.mean(abs(samples - sent) ** 2 / noise_power) == pytest.approx(1, abs=0.07)
    chance = np.exp(-(abs(samples - points) ** 2) / noise_power / (2 if each == 1 else 1))
    exact = np.log(chance @ (1 - labels) / (chance @ labels))
    assert bilayer.demap(samples, snr_db, modulation) == pytest.approx(exact, abs=0.06)


def test_the_symbols_are_those_of_nr():
    # TS 38.212's interleaver gives the first symbol bits 0, 2, 4 and 6; TS 38.211 maps them.
    symbols = bilayer.modulate([0, 1, 1, 0, 1, 0, 0, 0], "16qam")
    assert symbols * 10**0.5 == pytest.approx([3 - 1j, -1 + 1j])
    noisy = [bilayer.add_noise(symbols, 3, seed) for seed in (5, 5, 6, None, None)]
    assert len({each.tobytes() for each in noisy}) == 4


@pytest.mark.parametrize(
    "mistake, error, words",
    [
        (lambda code: code.encode(np.zeros(499)), ValueError, r"shape \(\.\.\., 500\)"),
        (lambda code: code.encode(np.full(500, 256)), ValueError, "only 0s and 1s"),
        (lambda code: code.encode(np.full(500, 0.5)), ValueError, "only 0s and 1s"),
        (lambda code: code.encode(["1"] * 500), TypeError, "must hold 0s and 1s"),
        (lambda code: code.decode(np.zeros((1000, 3))), ValueError, r"not \(1000, 3\)"),
        (lambda code: code.decode(np.zeros(1000, complex)), TypeError, "real numbers"),
        (lambda code: code.decode(code.encode(draw(500))), TypeError, "not uint8"),
        (lambda code: code.decode(np.full((99, 1000), np.nan)), ValueError, "NaN"),
        (lambda code: code.decode(np.ones(1000), iterations=0), ValueError, "from 1"),
        (lambda code: code.decode(np.ones(1000), algorithm="bp"), ValueError, "min-sum"),
        (lambda code: code.decode(np.ones(1000), bins={"up": [0]}), ValueError, "one of: upper"),
        (lambda code: code.decode(np.ones(1000), bins={"upper": [0]}), ValueError, "shape"),
        (lambda code: code.syndrome(np.ones(1000)), ValueError, "each bit once"),
        (lambda _: bilayer.Code("A", lenght=500), ValueError, "did you mean 'length'"),
        (lambda _: bilayer.Code("absent.alist"), ValueError, "absent.alist"),
        (lambda _: bilayer.Code(2 * HAMMING), ValueError, "only 0s and 1s"),
        (lambda _: bilayer.Code([1, 1]), ValueError, "two axes"),
        (lambda _: bilayer.demap(np.ones(4), 3, "qpsk"), TypeError, "complex"),
        (lambda _: bilayer.add_noise(np.ones((2, 4)), [1, 2]), ValueError, r"\(2, 1\)"),
    ],
)
def test_a_mistake_raises_a_clear_error(nr, mistake, error, words):
    with pytest.raises(error, match=words):
        mistake(nr)


def test_the_library_neither_prints_nor_writes_nor_exits(tmp_path):
    (tmp_path / "file").touch()  # no folder can be made in it, of which the programs warn
    done = python(
        f"""
import bilayer, os, resource
bilayer.Code("short", length=500)
os.environ["BILAYER_CACHE"] = "{tmp_path}/file/cache"
bilayer.Code("short", length=500, cache=True)
code = bilayer.Code.nr(8448, 25344)
import numpy as np
llr = np.ones((1, code.n), np.float32)
hoard = [code._codec("reference") for _ in range(5000)]
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used, -1))
try:
    for lent in hoard:
        lent.__enter__()
except MemoryError as error:
    resource.setrlimit(resource.RLIMIT_AS, (-1, -1))
    print(error, code.decode(llr).converged)
""",
        BILAYER_CACHE=str(tmp_path / "cache"),
    )
    assert (done.stdout, done.stderr) == ("out of memory [ True]\n", "")
    assert not (tmp_path / "cache").exists()
