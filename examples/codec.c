// The codec from C: a 5G NR code over QPSK and white noise.
//
//     cc codec.c $(pkg-config --cflags --libs bilayer) && ./a.out
#include <bilayer/bilayer.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { K = 500, N = 1000, FRAMES = 1000 };

static uint8_t bits[FRAMES * K], words[FRAMES * N], decoded[FRAMES * K];
static float samples[FRAMES * N], llr[FRAMES * N]; // a QPSK symbol is two floats, and two bits

static void check(bilayer_status status) {
    if (status != BILAYER_OK) {
        fprintf(stderr, "error: %s\n", bilayer_error());
        exit(1);
    }
}

int main(void) {
    bilayer_code *code;
    bilayer_codec *codec;
    check(bilayer_code_open("nr", "{information_bits: 500, length: 1000}", 0, &code));
    check(bilayer_codec_create(code, "sum-product", &codec));

    for (int i = 0; i < FRAMES * K; i++)
        bits[i] = rand() % 2;
    float snr_db = 1.5F;
    check(bilayer_encode(codec, FRAMES, bits, words));
    check(bilayer_modulate("qpsk", FRAMES, N, words, samples));
    check(bilayer_add_noise(FRAMES * N / 2, 2, &snr_db, 1, /* seed */ 1, samples));
    check(bilayer_demap("qpsk", FRAMES, N, &snr_db, 1, samples, llr));
    bilayer_batch batch = {.frames = FRAMES, .llr = llr, .max_iterations = 20, .bits = decoded};
    check(bilayer_decode(codec, &batch));

    int errors = 0;
    for (int frame = 0; frame < FRAMES; frame++)
        errors += memcmp(bits + frame * K, decoded + frame * K, K) != 0;
    printf("%d of %d frames are wrong at %g dB\n", errors, FRAMES, snr_db);
    bilayer_codec_free(codec);
    bilayer_code_free(code);
    return 0;
}
