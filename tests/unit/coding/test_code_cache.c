#include "base/clock.h"
#include "base/file.h"
#include "base/memory.h"
#include "support/codec_trial.h"
#include "support/testing.h"

#include <fcntl.h>
#include <glob.h>
#include <pthread.h>
#include <sys/file.h>
#include <unistd.h>

static const code_spec wanted = {.ensemble = "A", .length = 600};
static const code_spec decoy = {.ensemble = "A", .length = 700};

static void set_folder(const char *variable, const char *name) {
    char *path = scratch_path(name);
    setenv(variable, path, 1);
    free(path);
}

// Expects `count` files in the scratch folder `name`, and returns the first one's path.
static char *entries(const char *name, size_t count) {
    char *folder = scratch_path(name), *pattern = string_format("%s/*", folder);
    glob_t found = {0};
    glob(pattern, 0, NULL, &found);
    assert_int_equal(found.gl_pathc, count);
    char *first = count ? string_copy(found.gl_pathv[0]) : NULL;
    globfree(&found);
    free(pattern);
    free(folder);
    return first;
}

static code_facts facts_of(code_spec spec) {
    code *source = open_code(spec);
    code_facts facts = *code_describe(source);
    code_destroy(source);
    return facts;
}

// Another code under the entry's name shows whether an open reads the entry or builds anew.
static void plant_decoy(const code *other, const char *entry) {
    failure why;
    assert_true(code_save(other, entry, &why));
}

static void a_second_open_reads_the_entry(void **state) {
    (void)state;
    set_folder("BILAYER_CACHE", "plain");
    code_facts built = facts_of(wanted), loaded = facts_of(wanted);
    assert_string_equal(loaded.fingerprint, built.fingerprint);
    char *entry = entries("plain", 1);
    code *other = open_code(decoy);
    plant_decoy(other, entry);
    assert_int_equal(facts_of(wanted).length, code_describe(other)->length);
    code_destroy(other);
    free(entry);
}

static void a_damaged_entry_is_rebuilt(void **state) {
    (void)state;
    set_folder("BILAYER_CACHE", "damaged");
    code_facts built = facts_of(wanted);
    char *entry = entries("damaged", 1);
    for (off_t size = 1000; size >= 0; size -= 1000) {
        assert_int_equal(truncate(entry, size), 0);
        code_facts rebuilt = facts_of(wanted), stored = facts_of((code_spec){.file = entry});
        assert_string_equal(rebuilt.fingerprint, built.fingerprint);
        assert_string_equal(stored.fingerprint, built.fingerprint);
    }
    free(entries("damaged", 1));
    free(entry);
}

static void open_ensemble_text(const char *name, const char *text, uint32_t length, uint64_t seed) {
    char *path = scratch_file(name, text);
    facts_of((code_spec){.ensemble = path, .length = length, .seed = seed});
    free(path);
}

static void the_key_is_the_content_the_length_and_the_seed(void **state) {
    (void)state;
    const char *regular = "{version: 1, check_degree: 6, lambda: {3: 1}}";
    set_folder("BILAYER_CACHE", "keys");
    open_ensemble_text("one.yaml", regular, 600, 0);
    open_ensemble_text("two.yaml", "# the same\nversion: 1\nlambda: {3: 1.0}\ncheck_degree: 6", 600,
                       0);
    free(entries("keys", 1));
    open_ensemble_text("one.yaml", regular, 700, 0);
    open_ensemble_text("one.yaml", regular, 600, 1);
    open_ensemble_text("one.yaml", "{version: 1, check_degree: 7, lambda: {3: 1}}", 600, 0);
    free(entries("keys", 4));
}

static void the_folder_follows_the_environment(void **state) {
    (void)state;
    setenv("BILAYER_CACHE", "", 1);
    set_folder("XDG_CACHE_HOME", "xdg");
    set_folder("HOME", "home");
    facts_of(wanted);
    free(entries("xdg/bilayer", 1));
    free(entries("home", 0));
    unsetenv("XDG_CACHE_HOME");
    facts_of(wanted);
    free(entries("home/.cache/bilayer", 1));
}

static void a_code_opens_without_a_usable_cache(void **state) {
    (void)state;
    free(scratch_file("in-the-way", "a file"));
    set_folder("BILAYER_CACHE", "in-the-way/cache");
    code_facts blocked = facts_of(wanted);
    unsetenv("BILAYER_CACHE");
    unsetenv("XDG_CACHE_HOME");
    unsetenv("HOME");
    code_facts homeless = facts_of(wanted);
    assert_string_equal(blocked.fingerprint, homeless.fingerprint);
}

static void *open_wanted(void *unused) {
    (void)unused;
    failure why;
    return code_open(&wanted, &why);
}

static void a_latecomer_waits_for_the_builder(void **state) {
    (void)state;
    set_folder("BILAYER_CACHE", "shared");
    facts_of(wanted);
    char *entry = entries("shared", 1), *lock_path = string_format("%s.lock", entry);
    code *other = open_code(decoy);
    assert_int_equal(unlink(entry), 0);
    int lock = open(lock_path, O_RDWR | O_CREAT, 0600);
    assert_int_equal(flock(lock, LOCK_EX), 0);
    pthread_t latecomer;
    assert_int_equal(pthread_create(&latecomer, NULL, open_wanted, NULL), 0);
    nanosleep(&(struct timespec){.tv_nsec = 300 * NS_PER_MS}, NULL); // time to build, if it would
    plant_decoy(other, entry);
    close(lock);
    void *opened;
    pthread_join(latecomer, &opened);
    assert_non_null(opened);
    assert_int_equal(code_describe(opened)->length, code_describe(other)->length);
    code_destroy(opened);
    code_destroy(other);
    free(lock_path);
    free(entry);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_second_open_reads_the_entry),
        cmocka_unit_test(a_damaged_entry_is_rebuilt),
        cmocka_unit_test(the_key_is_the_content_the_length_and_the_seed),
        cmocka_unit_test(the_folder_follows_the_environment),
        cmocka_unit_test(a_code_opens_without_a_usable_cache),
        cmocka_unit_test(a_latecomer_waits_for_the_builder),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
