// Only the number of bytes matters, so each process counts whole messages and reads none.
#include "cli/bench/floor.h"

#include "base/clock.h"
#include "base/file.h"
#include "base/memory.h"
#include "measure/histogram.h"
#include "node/session/window.h"

#include <errno.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#define START_NS (20 * NS_PER_MS)                   // for the processes to be there
enum { NOTE_BYTES = 64, BUFFER_BYTES = 256 << 10 }; // a note is a message's head, or a report
enum { SOURCE_RELAY, SOURCE_DEST, RELAY_DEST, HOPS };
enum { NEAR, FAR };

typedef struct {
    int ends[HOPS][2];
    size_t bytes[HOPS]; // of a frame
    uint64_t frames, window;
    int64_t start_ns, period_ns;
    uint8_t *buffer;
} floor_run;

static bool open_hop(int ends[2]) {
    struct sockaddr_in at = {.sin_family = AF_INET, .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
    socklen_t size = sizeof at;
    int port = socket(AF_INET, SOCK_STREAM, 0);
    bool opened = port >= 0 && bind(port, (struct sockaddr *)&at, size) == 0 &&
                  listen(port, 1) == 0 && getsockname(port, (struct sockaddr *)&at, &size) == 0 &&
                  (ends[NEAR] = socket(AF_INET, SOCK_STREAM, 0)) >= 0 &&
                  connect(ends[NEAR], (struct sockaddr *)&at, size) == 0 &&
                  (ends[FAR] = accept(port, NULL, NULL)) >= 0;
    for (int end = NEAR; opened && end <= FAR; end++)
        setsockopt(ends[end], IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
    if (port >= 0)
        close(port);
    return opened;
}

// So that each process sees the end of a hop when the other has gone.
static void close_all_but(floor_run *self, int one, int other) {
    for (int hop = 0; hop < HOPS; hop++)
        for (int *end = self->ends[hop]; end <= &self->ends[hop][FAR]; end++)
            if (*end >= 0 && *end != one && *end != other) {
                close(*end);
                *end = -1;
            }
}

static bool put(const floor_run *self, int end, uint64_t bytes) {
    for (size_t piece; bytes > 0; bytes -= piece) {
        piece = bytes < BUFFER_BYTES ? bytes : BUFFER_BYTES;
        if (!file_write_all(end, self->buffer, piece))
            return false;
    }
    return true;
}

// Adds what has come to `*bytes`.
static bool take(const floor_run *self, int end, uint64_t *bytes) {
    ssize_t count = read(end, self->buffer, BUFFER_BYTES);
    *bytes += count > 0 ? (uint64_t)count : 0;
    return count > 0;
}

static void act_as_source(floor_run *self) {
    int relay = self->ends[SOURCE_RELAY][NEAR], dest = self->ends[SOURCE_DEST][NEAR];
    close_all_but(self, relay, dest);
    prctl(PR_SET_TIMERSLACK, 1); // as exact as the daemons' timer
    uint64_t answers = 0;
    for (uint64_t sent = 0, count; sent < self->frames; sent += count) {
        int64_t due_ns = self->start_ns + (int64_t)sent * self->period_ns;
        if (self->period_ns || sent == 0)
            clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME,
                            &(struct timespec){due_ns / NS_PER_S, due_ns % NS_PER_S}, NULL);
        count = self->period_ns ? 1 : answers / NOTE_BYTES + self->window - sent;
        count = count < self->frames - sent ? count : self->frames - sent;
        if (count == 0 ? !take(self, dest, &answers)
                       : !put(self, relay, count * self->bytes[SOURCE_RELAY]) ||
                             !put(self, dest, count * self->bytes[SOURCE_DEST]))
            return;
    }
    while (take(self, dest, &answers)) // closing with unread input would discard the output
        continue;
}

static void act_as_relay(floor_run *self) {
    int source = self->ends[SOURCE_RELAY][FAR], dest = self->ends[RELAY_DEST][NEAR];
    close_all_but(self, source, dest);
    for (uint64_t bytes = 0; take(self, source, &bytes); bytes %= self->bytes[SOURCE_RELAY])
        if (!put(self, dest, bytes / self->bytes[SOURCE_RELAY] * self->bytes[RELAY_DEST]))
            return;
}

static bool act_as_dest(floor_run *self, const atomic_bool *interrupt, floor_figures *measured) {
    struct pollfd in[] = {{self->ends[SOURCE_DEST][FAR], POLLIN, 0},
                          {self->ends[RELAY_DEST][FAR], POLLIN, 0}};
    close_all_but(self, in[0].fd, in[1].fd);
    histogram *latency = histogram_create();
    uint64_t bytes[2] = {0}, done = 0;
    bool going = true;
    while (going && done < self->frames && !*interrupt) {
        if (poll(in, 2, -1) < 0)
            continue;
        for (int i = 0; i < 2; i++)
            going = going && (!in[i].revents || take(self, in[i].fd, &bytes[i]));
        uint64_t heard = bytes[0] / self->bytes[SOURCE_DEST], before = done;
        int64_t age_ns = clock_now_ns() - self->start_ns;
        for (; done < heard && done < bytes[1] / self->bytes[RELAY_DEST]; done++)
            if (self->period_ns)
                histogram_add(latency, (double)(age_ns - (int64_t)done * self->period_ns) / 1e6);
        going = going && (self->period_ns || put(self, in[0].fd, (done - before) * NOTE_BYTES));
    }
    *measured = (floor_figures){(double)done * 1e9 / (double)(clock_now_ns() - self->start_ns),
                                histogram_percentile(latency, 0.5)};
    histogram_destroy(latency);
    return done == self->frames;
}

static pid_t start_process(floor_run *self, void (*act)(floor_run *self)) {
    pid_t child = fork();
    if (child == 0) {
        act(self);
        _exit(0);
    }
    return child;
}

bool floor_measure(const topology *network, const atomic_bool *interrupt, floor_figures *measured,
                   failure *why) {
    size_t signal = window_message_bytes(network) + NOTE_BYTES;
    size_t bin = network->nodes[1].message_bits / 8 + NOTE_BYTES;
    floor_run self = {.ends = {{-1, -1}, {-1, -1}, {-1, -1}},
                      .bytes = {signal, signal + NOTE_BYTES, bin + NOTE_BYTES},
                      .frames = network->traffic.frames,
                      .window = window_frames(network),
                      .start_ns = clock_now_ns() + START_NS,
                      .period_ns = window_period_ns(network),
                      .buffer = NEW_ARRAY(uint8_t, BUFFER_BYTES)};
    pid_t children[2] = {-1, -1};
    bool started = open_hop(self.ends[SOURCE_RELAY]) && open_hop(self.ends[SOURCE_DEST]) &&
                   open_hop(self.ends[RELAY_DEST]) &&
                   (children[0] = start_process(&self, act_as_relay)) > 0 &&
                   (children[1] = start_process(&self, act_as_source)) > 0;
    bool done = started ? act_as_dest(&self, interrupt, measured) ||
                              fail_run(why, "a process of the floor ended early")
                        : fail_run(why, "cannot start the floor's processes: %s", strerror(errno));
    close_all_but(&self, -1, -1);
    for (size_t i = 0; i < COUNT_OF(children); i++)
        if (children[i] > 0)
            waitpid(children[i], NULL, 0);
    free(self.buffer);
    return done;
}
