#include "cli/testbed/folder.h"

#include "base/file.h"
#include "base/memory.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

static const char PREFIX[] = "run-";

char *testbed_folders_root(failure *why) {
    const char *chosen = getenv("BILAYER_RUNTIME_DIR");
    char *root =
        chosen && *chosen ? path_resolve(NULL, chosen) : string_format("/tmp/bilayer-%u", getuid());
    struct stat found;
    if (folder_create(root, 0700, why) &&
        ((lstat(root, &found) == 0 && S_ISDIR(found.st_mode) && found.st_uid == getuid() &&
          !(found.st_mode & (S_IWGRP | S_IWOTH))) ||
         fail_run(why, "%s is not a private folder of yours; name one in BILAYER_RUNTIME_DIR",
                  root)))
        return root;
    free(root);
    return NULL;
}

static int hold(const char *folder, int operation) {
    int lock = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC | O_NOFOLLOW);
    if (lock < 0 || flock(lock, operation) == 0)
        return lock;
    close(lock);
    errno = EWOULDBLOCK;
    return -1;
}

bool testbed_folder_is_held(const char *folder) {
    int lock = hold(folder, LOCK_SH | LOCK_NB);
    if (lock >= 0)
        close(lock);
    return lock < 0 && errno == EWOULDBLOCK;
}

static int remove_entry(const char *path, const struct stat *facts, int kind, struct FTW *place) {
    (void)facts, (void)kind, (void)place;
    remove(path);
    return 0;
}

void testbed_folder_remove(const char *folder) {
    nftw(folder, remove_entry, 8, FTW_DEPTH | FTW_PHYS | FTW_MOUNT);
}

// The user may have chosen a root with other things in it.
static bool is_left_over(const char *name, const char *folder) {
    char *keys = string_format("%s/keys/authority", folder);
    bool left = strncmp(name, PREFIX, strlen(PREFIX)) == 0 && file_exists(keys) &&
                !testbed_folder_is_held(folder);
    free(keys);
    return left;
}

static void remove_left_over(const char *root) {
    DIR *listing = opendir(root);
    for (const struct dirent *entry; listing && (entry = readdir(listing));) {
        char *folder = string_format("%s/%s", root, entry->d_name);
        if (is_left_over(entry->d_name, folder))
            testbed_folder_remove(folder);
        free(folder);
    }
    if (listing)
        closedir(listing);
}

char *testbed_folder_create(int *lock, failure *why) {
    char *root = testbed_folders_root(why);
    if (!root)
        return NULL;
    remove_left_over(root);
    char *folder = string_format("%s/%s%d-XXXXXX", root, PREFIX, getpid());
    if (!mkdtemp(folder) || (*lock = hold(folder, LOCK_EX)) < 0) {
        failure_set(why, STATUS_FAILED, "cannot create a folder in %s: %s", root, strerror(errno));
        free(folder);
        folder = NULL;
    }
    free(root);
    return folder;
}

// 0 unless a run holds the folder, and has filled it.
static long running_pid(const char *name, const char *folder) {
    char *addresses = string_format("%s/addresses", folder);
    bool runs = strncmp(name, PREFIX, strlen(PREFIX)) == 0 && file_exists(addresses) &&
                testbed_folder_is_held(folder);
    free(addresses);
    return runs ? strtol(name + strlen(PREFIX), NULL, 10) : 0;
}

char *testbed_folder_find(pid_t pid, failure *why) {
    char *root = testbed_folders_root(why), *found = NULL, pids[256] = "";
    if (!root)
        return NULL;
    size_t count = 0;
    DIR *listing = opendir(root);
    for (const struct dirent *entry; listing && (entry = readdir(listing));) {
        char *folder = string_format("%s/%s", root, entry->d_name);
        long holder = running_pid(entry->d_name, folder);
        if (holder && (!pid || holder == pid)) {
            snprintf(pids + strlen(pids), sizeof pids - strlen(pids), " %ld", holder);
            found = count++ ? found : string_copy(folder);
        }
        free(folder);
    }
    if (listing)
        closedir(listing);
    free(root);
    if (count == 1)
        return found;
    free(found);
    if (count)
        failure_set(why, STATUS_BAD_INPUT, "several testbeds run here; choose one with --pid:%s",
                    pids);
    else if (pid)
        failure_set(why, STATUS_FAILED, "process %d is not a 'bilayer run' of yours", pid);
    else
        failure_set(why, STATUS_FAILED,
                    "no 'bilayer run' of yours is running here; for daemons started otherwise, "
                    "name their topology and --keys");
    return NULL;
}
