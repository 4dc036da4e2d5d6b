#include "cli/code/ladder_summary.h"

#include "coding/ladder/ladder.h"
#include "radio/capacity.h"

#include <math.h>
#include <stdio.h>

json_t *ladder_summary(const code *source) {
    const ladder *whole = code_ladder(source, &(failure){0});
    const code_facts *facts = code_describe(source);
    json_t *rungs = json_array();
    for (unsigned rung = 1; rung <= ladder_rungs(whole); rung++) {
        uint32_t bits = ladder_bits(whole, rung);
        double capacity = ladder_capacity(whole, rung), share = (double)bits / facts->length;
        json_array_append_new(rungs,
                              json_pack("{sI sf sf so}", "bits", (json_int_t)bits,
                                        "bits_per_symbol", share, "capacity", capacity, "snr_db",
                                        json_figure(capacity_limit_db(fmin(capacity, 1)))));
    }
    return json_pack("{ss sb so}", "fingerprint", ladder_fingerprint(whole), "designed",
                     ladder_is_designed(whole), "rungs", rungs);
}

void ladder_summary_print(const json_t *summary) {
    const json_t *rungs = json_object_get(summary, "rungs");
    printf("\n%s ladder, with fingerprint %s\n%6s %9s %14s %9s %8s\n",
           json_is_true(json_object_get(summary, "designed")) ? "Designed" : "Default",
           json_string_value(json_object_get(summary, "fingerprint")), "rungs", "bits",
           "bits a symbol", "capacity", "SNR, dB");
    for (size_t i = 0; i < json_array_size(rungs); i++) {
        const json_t *rung = json_array_get(rungs, i), *snr_db = json_object_get(rung, "snr_db");
        double capacity = json_number_value(json_object_get(rung, "capacity"));
        printf("%6zu %9" JSON_INTEGER_FORMAT " %14.4f %9.4f", i + 1,
               json_integer_value(json_object_get(rung, "bits")),
               json_number_value(json_object_get(rung, "bits_per_symbol")), capacity);
        if (json_is_number(snr_db))
            printf(" %8.2f\n", json_number_value(snr_db));
        else
            printf(" %8s\n", capacity > 0 ? "none" : "any");
    }
    puts("A receiver first asks for the fewest rungs whose capacity its link has.");
}
