#include "base/file.h"
#include "base/json.h"
#include "base/log.h"
#include "base/memory.h"
#include "base/text.h"
#include "cli/commands/commands.h"
#include "cli/compose/folder.h"
#include "network/from_arguments.h"

#include <libgen.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { IMAGE_USER = 10001 }; // as in deploy/Dockerfile

static char *if_builds_image(const char *folder) {
    char *dockerfile = string_format("%s/deploy/Dockerfile", folder);
    char *found = file_exists(dockerfile) ? realpath(folder, NULL) : NULL;
    free(dockerfile);
    return found;
}

// The sources installed with this program, else the checkout that it was built from.
static char *find_build_context(void) {
    char *program = realpath("/proc/self/exe", NULL);
    char *installed =
        string_format("%s/" BILAYER_INSTALLED_SOURCES, program ? dirname(program) : "");
    char *found = if_builds_image(installed);
    free(installed);
    free(program);
    return found ? found : if_builds_image(BILAYER_CHECKOUT);
}

static bool read_user(const arguments *given, container_setup *setup, failure *why) {
    uint64_t user = geteuid() ? geteuid() : IMAGE_USER, group = geteuid() ? getegid() : IMAGE_USER;
    const char *text = arguments_text(given, "user");
    char *copy = text ? string_copy(text) : NULL, *rest = copy;
    bool good = !text || (text_count(strsep(&rest, ":"), &user) && rest &&
                          text_count(rest, &group) && user <= INT32_MAX && group <= INT32_MAX);
    free(copy);
    setup->user = (uid_t)user;
    setup->group = (gid_t)group;
    return good || fail_input(why, "--user takes two numbers, such as 1000:1000, not '%s'", text);
}

static bool is_closed_to(const char *folder, const container_setup *setup) {
    struct stat facts;
    if (stat(folder, &facts) != 0)
        return false; // writing into it will fail, and say why
    return setup->user != 0 && !(facts.st_mode & (facts.st_uid == setup->user    ? S_IXUSR
                                                  : facts.st_gid == setup->group ? S_IXGRP
                                                                                 : S_IXOTH));
}

static void warn(const bundle *testbed, const container_setup *setup) {
    if (!setup->build_context)
        log_warning("the image's sources are not installed; set BILAYER_IMAGE to an image of "
                    "bilayer " BILAYER_VERSION);
    for (size_t i = 0; i < testbed->file_count; i++)
        if (testbed->files[i].size > MAX_SECRET_BYTES)
            log_info("%s is too large for a secret, so the machines of a swarm each need this "
                     "folder's %s at the same path",
                     testbed->files[i].original, testbed->files[i].name);
}

static void report(const char *folder, const bundle *testbed, bool as_json) {
    if (!as_json) {
        printf("Wrote a testbed of %zu nodes and a monitor to %s. There:\n"
               "  docker compose up                           runs it on this machine\n"
               "  docker stack deploy -c compose.yaml NAME    runs it on a swarm\n",
               testbed->service_count, folder);
        return;
    }
    json_t *services = json_object();
    for (size_t i = 0; i < testbed->service_count; i++)
        json_object_set_new(services, testbed->services[i].node,
                            json_string(testbed->services[i].name));
    json_print(json_pack("{s:i, s:o, s:o}", "version", 1, "folder", json_text(folder), "services",
                         services));
}

static bool run(const arguments *given, failure *why) {
    const char *folder;
    container_setup setup = {0};
    if (!arguments_require(given, "out", &folder, why) || !read_user(given, &setup, why))
        return false;
    if (!*folder)
        return fail_input(why, "--out needs the name of a folder");
    timeline *history = timeline_from_arguments(arguments_operand(given, 0), given, why);
    if (!history)
        return false;
    char *context = find_build_context();
    setup.build_context = context;
    bundle testbed;
    bool done = bundle_make(&testbed, history, why) && folder_create(folder, 0777, why);
    setup.is_folder_closed = is_closed_to(folder, &setup);
    done = done && compose_folder_write(folder, &testbed, &setup, why);
    if (done) {
        warn(&testbed, &setup);
        report(folder, &testbed, arguments_has(given, "json"));
    }
    bundle_clear(&testbed);
    free(context);
    timeline_destroy(history);
    return done;
}

const command command_compose = {
    .name = "bilayer compose",
    .operands = "TOPOLOGY",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "Write a testbed of containers, for Docker Compose or Swarm",
    .details = "DIR gets compose.yaml, the topology with an address for each node, the files\n"
               "that it names, and keys. Each container sees only its own key. Results arrive in\n"
               "DIR/results, and the monitor at http://127.0.0.1:8080. After a change, run it\n"
               "again and then 'docker compose up -d': a new run starts, and keys and earlier\n"
               "results are kept.",
    .example = "bilayer compose doubly-bilayer --out testbed",
    .options =
        (const option_spec[]){
            {"out", "DIR", "The folder to write (required)"},
            SET_OPTION,
            FRAMES_OPTION,
            {"user", "UID:GID", "Run the containers as this user (default: you; 10001 for root)"},
            JSON_OPTION,
            {0}},
    .run = run,
};
