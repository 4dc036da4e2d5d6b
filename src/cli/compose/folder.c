#include "cli/compose/folder.h"

#include "base/file.h"
#include "base/memory.h"
#include "net/identity.h"
#include "net/keys.h"
#include "net/net.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/sendfile.h>
#include <sys/stat.h>
#include <unistd.h>

enum { COPY_STEP = 1 << 30 };

typedef struct {
    const char *name;
    char *text;
} generated_file;

static bool may_overwrite(const char *folder, const char *name, failure *why) {
    char *path = string_format("%s/%s", folder, name);
    char start[sizeof GENERATED_MARK] = "";
    FILE *old = fopen(path, "re");
    bool own = old ? fgets(start, sizeof start, old) && strcmp(start, GENERATED_MARK) == 0
                   : !file_exists(path);
    if (old)
        fclose(old);
    if (!own)
        fail_input(why, "%s was not written by this command; move it, or choose another --out",
                   path);
    free(path);
    return own;
}

// Root hands over what the containers need. Anyone else runs them under their own number.
static bool hand_over(const char *path, const container_setup *setup, failure *why) {
    return geteuid() != 0 || lchown(path, setup->user, setup->group) == 0 ||
           fail_run(why, "cannot give %s to user %u: %s", path, (unsigned)setup->user,
                    strerror(errno));
}

static bool make_folder(const char *folder, const char *name, const container_setup *setup,
                        failure *why) {
    char *path = string_format("%s/%s", folder, name);
    bool done = folder_create(path, 0777, why) && hand_over(path, setup, why);
    free(path);
    return done;
}

static bool make_keys(const char *folder, const bundle *testbed, const container_setup *setup,
                      failure *why) {
    size_t count = testbed->service_count;
    const char **names = NEW_ARRAY(const char *, count + 1);
    for (size_t i = 0; i < count; i++)
        names[i] = testbed->services[i].node;
    names[count] = CONTROL_NAME;
    char *keys = string_format("%s/keys", folder);
    bool done = keys_ensure(keys, names, count, why);
    for (size_t i = 0; done && i <= count; i++) {
        char *path = identity_path(keys, names[i]);
        done = hand_over(path, setup, why);
        free(path);
    }
    free(keys);
    free((void *)names);
    return done;
}

// A payload may be larger than the memory.
static bool copy_file(const char *folder, const bundled_file *file, const container_setup *setup,
                      failure *why) {
    char *path = string_format("%s/%s", folder, file->name);
    int from = open(file->original, O_RDONLY | O_CLOEXEC);
    int to =
        from < 0 ? -1 : open(path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC | O_NOFOLLOW, 0600);
    ssize_t copied = to < 0 ? -1 : 1;
    while (copied > 0)
        copied = sendfile(to, from, NULL, COPY_STEP);
    bool done = (copied == 0 && fsync(to) == 0) ||
                fail_run(why, "cannot copy %s to %s: %s", file->original, path, strerror(errno));
    if (from >= 0)
        close(from);
    if (to >= 0)
        close(to);
    done = done && hand_over(path, setup, why);
    free(path);
    return done;
}

static bool write_text(const char *folder, const generated_file *file, const container_setup *setup,
                       failure *why) {
    char *path = string_format("%s/%s", folder, file->name);
    // The containers read the topology, whatever the umask denies to others.
    bool done = file_write(path, file->text, strlen(file->text), 0666, why) &&
                (strcmp(file->name, "topology.yaml") != 0 || hand_over(path, setup, why));
    free(path);
    return done;
}

static bool write_inputs(const char *folder, const bundle *testbed, const container_setup *setup,
                         failure *why) {
    bool done = !testbed->file_count || make_folder(folder, "files", setup, why);
    for (size_t i = 0; done && i < testbed->file_count; i++)
        done = copy_file(folder, &testbed->files[i], setup, why) &&
               (!testbed->files[i].is_payload || make_folder(folder, RECEIVED_FOLDER, setup, why));
    return done;
}

static bool is_former(const bundle *testbed, const char *node) {
    static const char letters[] =
        "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_";
    for (size_t i = 0; i < testbed->service_count; i++)
        if (strcmp(testbed->services[i].node, node) == 0)
            return false;
    return strlen(node) < NAME_SIZE && !node[strspn(node, letters)];
}

// Keys are never removed, so they tell which nodes the folder has had.
static char *format_local(const char *folder, const bundle *testbed, const container_setup *setup) {
    char *path = string_format("%s/keys/nodes", folder);
    struct dirent **entries = NULL;
    int found = scandir(path, &entries, NULL, alphasort);
    service *former = NEW_ARRAY(service, found > 0 ? (size_t)found : 1);
    size_t count = 0;
    for (int i = 0; i < found; i++) {
        if (is_former(testbed, entries[i]->d_name))
            former[count++] = service_of(entries[i]->d_name);
        free(entries[i]);
    }
    char *text = services_format_local(testbed, setup, former, count);
    free(former);
    free((void *)entries);
    free(path);
    return text;
}

// The user may keep other variables in .env, or have chosen the files already.
static bool choose_local_file(const char *folder, failure *why) {
    char *path = string_format("%s/.env", folder);
    struct stat old = {.st_mode = 0644};
    size_t size = 0;
    char *before =
        stat(path, &old) == 0 ? file_read(path, MAX_SECRET_BYTES, &size, why) : string_copy("");
    bool done = before != NULL;
    if (before && !strstr(before, "COMPOSE_FILE")) {
        char *text = string_format("%s%sCOMPOSE_FILE=" LOCAL_FILE ":" OVERRIDE_FILE "\n", before,
                                   size && before[size - 1] != '\n' ? "\n" : "");
        done = file_write(path, text, strlen(text), old.st_mode & 0777, why);
        free(text);
    }
    free(before);
    free(path);
    return done;
}

bool compose_folder_write(const char *folder, const bundle *testbed, const container_setup *setup,
                          failure *why) {
    generated_file texts[] = {{"topology.yaml", string_copy(testbed->topology)},
                              {"compose.yaml", services_format(testbed, setup)},
                              {LOCAL_FILE, format_local(folder, testbed, setup)},
                              {OVERRIDE_FILE, services_format_ports(testbed)}};
    bool done = true;
    for (size_t i = 0; done && i < COUNT_OF(texts); i++)
        done = may_overwrite(folder, texts[i].name, why);
    done = done && make_folder(folder, "results", setup, why) &&
           make_keys(folder, testbed, setup, why) && write_inputs(folder, testbed, setup, why);
    for (size_t i = 0; i < COUNT_OF(texts); i++) {
        done = done && write_text(folder, &texts[i], setup, why);
        free(texts[i].text);
    }
    return done && choose_local_file(folder, why);
}
