#include "coding/storage/cache.h"

#include "base/clock.h"
#include "base/file.h"
#include "base/log.h"
#include "base/memory.h"
#include "coding/construct/construct.h"
#include "coding/storage/code_file.h"
#include "coding/storage/digest.h"

#include <errno.h>
#include <fcntl.h>
#include <stdatomic.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

// How long another builder may take before it counts as stopped, and how often to look.
enum { PATIENCE_S = 20, BITS_PER_FURTHER_S = 5000, POLL_MS = 20 };

static const char *variable(const char *name) {
    const char *value = getenv(name);
    return value && *value ? value : NULL;
}

static char *find_folder(void) {
    const char *own = variable("BILAYER_CACHE"), *shared = variable("XDG_CACHE_HOME"),
               *home = variable("HOME");
    if (own)
        return string_copy(own);
    if (shared && shared[0] == '/') // its specification says to ignore a relative path
        return string_format("%s/bilayer", shared);
    return home ? string_format("%s/.cache/bilayer", home) : NULL;
}

static void add_classes(code_digest *digest, const node_class *classes, size_t count,
                        unsigned edge_types) {
    code_digest_number(digest, count);
    for (const node_class *next = classes; next < classes + count; next++) {
        code_digest_bytes(digest, &next->share, sizeof next->share);
        code_digest_number(digest, next->layer);
        code_digest_bytes(digest, next->degree, edge_types * sizeof *next->degree);
    }
}

static char *entry_path(const char *folder, const ensemble *source, uint32_t length,
                        uint64_t seed) {
    code_digest *digest = code_digest_start();
    code_digest_number(digest, CONSTRUCT_VERSION);
    code_digest_number(digest, CODE_FILE_FIRST_VERSION);
    code_digest_number(digest, length);
    code_digest_number(digest, seed);
    add_classes(digest, source->variables, source->variable_count, source->edge_types);
    add_classes(digest, source->checks, source->check_count, source->edge_types);
    code_digest_bytes(digest, &source->threshold_db, sizeof source->threshold_db);
    code_digest_bytes(digest, &source->spare_checks, sizeof source->spare_checks);
    for (unsigned i = 0; i < source->layer_count; i++) {
        const ensemble_layer *layer = &source->layers[i];
        code_digest_bytes(digest, layer->name, strlen(layer->name));
        code_digest_number(digest, layer->kind);
        code_digest_bytes(digest, &layer->threshold_db, sizeof layer->threshold_db);
    }
    char key[DIGEST_TEXT_SIZE];
    code_digest_finish(digest, key);
    return string_format("%s/%s.code", folder, key);
}

static void warn_uncached(const char *cause) {
    static atomic_flag warned = ATOMIC_FLAG_INIT;
    if (!atomic_flag_test_and_set(&warned))
        log_warning("built codes are not cached (%s): set BILAYER_CACHE to a writable folder",
                    cause);
}

static code_graph *load(const char *path, bool report_damage) {
    if (!file_exists(path))
        return NULL;
    failure why;
    payload_check check;
    code_graph *graph = code_file_read(path, &check, &why);
    if (!graph && report_damage)
        log_warning("the cached code %s is damaged or unreadable: building it again", path);
    return graph;
}

// Waits for whoever builds the same code. Returns the descriptor to close, or -1.
static int take_turn(const char *lock_path, uint32_t length) {
    int lock = open(lock_path, O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0666);
    int64_t deadline = clock_now_ns() + (PATIENCE_S + length / BITS_PER_FURTHER_S) * NS_PER_S;
    while (lock >= 0 && flock(lock, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK &&
           clock_now_ns() < deadline)
        nanosleep(&(struct timespec){.tv_nsec = POLL_MS * NS_PER_MS}, NULL);
    return lock;
}

static code_graph *build_entry(const char *path, const ensemble *source, uint32_t length,
                               uint64_t seed, failure *why) {
    char *lock_path = string_format("%s.lock", path);
    int lock = take_turn(lock_path, length);
    code_graph *graph = load(path, true);
    if (!graph) {
        failure trouble;
        graph = construct_code(source, length, seed, why);
        if (graph && !code_file_write(graph, CHECK_CRC_AND_BCH, path, &trouble))
            warn_uncached(trouble.message);
    }
    if (lock >= 0) {
        unlink(lock_path); // latecomers find the entry, so they need no lock
        close(lock);
    }
    free(lock_path);
    return graph;
}

code_graph *code_cache_construct(const ensemble *source, uint32_t length, uint64_t seed,
                                 failure *why) {
    char *folder = find_folder();
    failure trouble = {.message = "HOME is not set"};
    code_graph *graph;
    if (folder && folder_create(folder, 0700, &trouble)) {
        char *path = entry_path(folder, source, length, seed);
        graph = load(path, false);
        if (!graph)
            graph = build_entry(path, source, length, seed, why);
        free(path);
    } else {
        warn_uncached(trouble.message);
        graph = construct_code(source, length, seed, why);
    }
    free(folder);
    return graph;
}
