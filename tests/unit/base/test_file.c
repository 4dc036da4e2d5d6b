#include "base/file.h"
#include "base/memory.h"
#include "support/testing.h"

#include <fcntl.h>
#include <glob.h>
#include <signal.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

static void check_holds(const char *path, const char *text) {
    failure why;
    size_t size;
    char *contents = file_read(path, strlen(text), &size, &why);
    assert_non_null(contents);
    assert_int_equal(size, strlen(text));
    assert_string_equal(contents, text);
    free(contents);
}

static void check_unreadable(const char *path, size_t limit, const char *cause) {
    failure why;
    size_t size;
    assert_null(file_read(path, limit, &size, &why));
    assert_int_equal(why.status, STATUS_BAD_INPUT);
    assert_contains(why.message, path);
    assert_contains(why.message, cause);
}

static void reading_names_the_file_and_the_cause(void **unused) {
    (void)unused;
    char *path = scratch_file("five", "12345"), *absent = scratch_path("absent");
    check_holds(path, "12345");
    check_unreadable(path, 4, "larger than the limit of 4 bytes");
    check_unreadable("/dev/zero", 100000, "larger than the limit");
    check_unreadable(absent, 4, "No such file");
    check_unreadable(SOURCE_DIR, 4, "Is a directory");
    assert_true(file_exists(path) && !file_exists(absent));
    free(path), free(absent);
}

static void writing_replaces_the_file_for_new_readers_only(void **unused) {
    (void)unused;
    char *path = scratch_file("replaced", "old"), seen[4] = {0};
    int reader = open(path, O_RDONLY);
    failure why;
    struct stat facts;
    assert_true(file_write(path, "newer", 5, 0600, &why));
    check_holds(path, "newer");
    assert_true(stat(path, &facts) == 0 && (facts.st_mode & 0777) == 0600);
    assert_int_equal(read(reader, seen, sizeof seen), 3);
    assert_string_equal(seen, "old");
    close(reader);
    free(path);
}

static void a_failed_write_keeps_the_old_file_and_leaves_no_draft(void **unused) {
    (void)unused;
    char *path = scratch_file("kept", "old"), *drafts = scratch_path("kept?*");
    struct rlimit before;
    failure why;
    getrlimit(RLIMIT_FSIZE, &before);
    signal(SIGXFSZ, SIG_IGN);
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){2, before.rlim_max});
    bool written = file_write(path, "newer", 5, 0644, &why);
    setrlimit(RLIMIT_FSIZE, &before);
    assert_true(!written && why.status == STATUS_FAILED);
    assert_contains(why.message, "kept: File too large");
    check_holds(path, "old");
    glob_t found;
    assert_int_equal(glob(drafts, 0, NULL, &found), GLOB_NOMATCH);
    free(path), free(drafts);
}

static void a_pipe_is_written_in_place(void **unused) {
    (void)unused;
    char *path = scratch_path("pipe"), seen[4] = {0};
    failure why;
    assert_int_equal(mkfifo(path, 0600), 0);
    int reader = open(path, O_RDONLY | O_NONBLOCK);
    assert_true(file_write(path, "abc", 3, 0644, &why));
    assert_int_equal(read(reader, seen, sizeof seen), 3);
    assert_string_equal(seen, "abc");
    close(reader);
    free(path);
}

static void folders_are_made_with_their_parents(void **unused) {
    (void)unused;
    char *deep = scratch_path("a/b/c"), *taken = scratch_file("taken", "");
    failure why;
    struct stat facts;
    for (int attempt = 0; attempt < 2; attempt++)
        assert_true(folder_create(deep, 0700, &why));
    assert_true(stat(deep, &facts) == 0 && facts.st_mode == (S_IFDIR | 0700));
    assert_false(folder_create(taken, 0700, &why));
    assert_contains(why.message, "cannot create the folder");
    free(deep), free(taken);
}

static void paths_count_from_the_file_beside_them(void **unused) {
    (void)unused;
    assert_int_equal(chdir("/dev"), 0);
    const char *const cases[][3] = {{"/lab/net.yaml", "h.qc", "/lab/h.qc"},
                                    {"/lab/net.yaml", "/h.qc", "/h.qc"},
                                    {"lab/net.yaml", "h.qc", "/dev/lab/h.qc"},
                                    {"net.yaml", "h.qc", "/dev/h.qc"},
                                    {NULL, "h.qc", "/dev/h.qc"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        char *path = path_resolve(cases[i][0], cases[i][1]);
        assert_string_equal(path, cases[i][2]);
        free(path);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reading_names_the_file_and_the_cause),
        cmocka_unit_test(writing_replaces_the_file_for_new_readers_only),
        cmocka_unit_test(a_failed_write_keeps_the_old_file_and_leaves_no_draft),
        cmocka_unit_test(a_pipe_is_written_in_place),
        cmocka_unit_test(folders_are_made_with_their_parents),
        cmocka_unit_test(paths_count_from_the_file_beside_them),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
