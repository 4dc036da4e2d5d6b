#include "radio/channel/trace/time_stamps.h"

#include "base/memory.h"
#include "radio/channel/trace/csv.h"

#include <ctype.h>
#include <math.h>
#include <string.h>
#include <strings.h>
#include <time.h>

#define DIGITS "0123456789"
enum { DAY_S = 86400 };
// The year 5138 in seconds since 1970, and 1973 in milliseconds.
static const double MOST_BARE_SECONDS = 1e11;

double time_unit_of_heading(const char *heading) {
    const struct {
        const char *const *words;
        double seconds;
    } units[] = {{WORDS("ms", "msec", "millis", "milliseconds"), 1e-3},
                 {WORDS("us", "usec", "\u00b5s", "\u03bcs", "micros", "microseconds"), 1e-6},
                 {WORDS("ns", "nsec", "nanos", "nanoseconds"), 1e-9},
                 {WORDS("s", "sec", "secs", "seconds"), 1},
                 {WORDS("min", "minutes"), 60},
                 {WORDS("h", "hours"), 3600},
                 {WORDS("days"), DAY_S}};
    for (size_t i = 0; i < COUNT_OF(units); i++)
        if (csv_has_word(heading, units[i].words))
            return units[i].seconds;
    return 0;
}

// Reads `least` to `most` digits. Fields need no separator, so more digits may follow.
static bool read_field(const char **at, size_t least, size_t most, int *value) {
    size_t length = strspn(*at, DIGITS);
    *value = 0;
    for (size_t i = 0; i < length && i < most; i++)
        *value = 10 * *value + *(*at)++ - '0';
    return length >= least;
}

// Whatever stands between two fields: "-", "T", "_", ", " or a character of Chinese.
static bool skip_separator(const char **at) {
    size_t length = strcspn(*at, DIGITS);
    bool leads_on = length <= 4 && (*at)[length];
    *at += leads_on ? length : 0;
    return leads_on;
}

static bool read_month(const char **at, int *month) {
    static const char names[] = "janfebmaraprmayjunjulaugsepoctnovdec";
    for (*month = 1; **at && *month <= 12; ++*month)
        if (strncasecmp(*at + 1, names + 3 * (size_t)(*month - 1), 3) == 0) {
            *at += strcspn(*at, DIGITS);
            return true;
        }
    return skip_separator(at) && read_field(at, 1, 2, month);
}

static bool read_date(const char **at, double *seconds) {
    int year, month, day;
    if (!read_field(at, 4, 4, &year) || !read_month(at, &month) || !skip_separator(at) ||
        !read_field(at, 1, 2, &day) || year < 1900 || year > 2200)
        return false;
    struct tm date = {.tm_year = year - 1900, .tm_mon = month - 1, .tm_mday = day};
    *seconds = (double)timegm(&date);
    return date.tm_mon == month - 1 && date.tm_mday == day; // timegm carries 31 June into July
}

static bool skip_word(const char **at, const char *word) {
    const char *start = *at + strspn(*at, " ");
    bool found = strncasecmp(start, word, strlen(word)) == 0;
    *at = found ? start + strlen(word) : *at;
    return found;
}

static bool read_zone(const char *at, double *seconds) {
    int hours = 0, minutes = 0;
    (void)(skip_word(&at, "z") || skip_word(&at, "utc") || skip_word(&at, "gmt"));
    int sign = skip_word(&at, "+") ? 1 : skip_word(&at, "-") ? -1 : 0;
    if (sign && !(read_field(&at, 2, 2, &hours) &&
                  (!*at || (skip_separator(&at) && read_field(&at, 2, 2, &minutes)))))
        return false;
    *seconds -= sign * (3600 * hours + 60 * minutes);
    return !*at && hours < 24 && minutes < 60;
}

// Adds the time of day, which must end the text, to `seconds`.
static bool read_clock(const char *at, double *seconds) {
    int hour, minute, second = 0;
    if (!read_field(&at, 1, 2, &hour) || !skip_separator(&at))
        return false;
    bool has_colons = at[-1] == ':'; // then a '-' starts a zone, and no field
    if (!read_field(&at, 2, 2, &minute))
        return false;
    if (*at && !strchr(has_colons ? "+- Z" : "+ Z", *at) && skip_separator(&at) &&
        !read_field(&at, 1, 2, &second))
        return false;
    double fraction = 0, scale = 1;
    if (*at && strchr(".,:_", *at) && isdigit((unsigned char)at[1]))
        for (at++; isdigit((unsigned char)*at); at++) {
            fraction = 10 * fraction + (*at - '0');
            scale *= 10;
        }
    bool afternoon = skip_word(&at, "pm");
    if (afternoon || skip_word(&at, "am"))
        hour = hour % 12 + 12 * afternoon;
    *seconds += 3600 * hour + 60 * minute + second + fraction / scale;
    return hour < 24 && minute < 60 && second <= 60 && read_zone(at, seconds);
}

static bool read_date_time(const char *at, double *seconds) {
    return read_date(&at, seconds) && (!*at || (skip_separator(&at) && read_clock(at, seconds)));
}

bool time_stamp_continues(const char *cell, const char *next) {
    size_t first = strspn(cell, DIGITS), hour = strspn(next, DIGITS);
    if (!first || !cell[first] || !strchr("-/.", cell[first]) ||
        !strchr(cell + first + 1, cell[first]))
        return false; // no date, in any order of its fields
    return (hour && next[hour] && (next[hour] == ':' || strpbrk(next + hour + 1, ".-"))) ||
           strcasecmp(next, "am") == 0 || strcasecmp(next, "pm") == 0;
}

static bool read_stamp(time_stamps *self, const char *cell, double *seconds, failure *why) {
    // 20191216134004 is a date. No clock in use counts to 14 digits.
    bool may_be_date = !self->unit_s && strspn(cell, DIGITS) == 14;
    if (may_be_date && read_date_time(cell, seconds))
        return true;
    if (csv_number(cell, NULL, seconds)) {
        *seconds *= self->unit_s ? self->unit_s : 1;
        if (self->unit_s == DAY_S) // a spreadsheet's days have no finer digits
            *seconds = round(*seconds * 1000) / 1000;
        self->bare_count++;
        return fabs(*seconds) < MOST_BARE_SECONDS ||
               fail_input(why,
                          "the time %s is too large for its unit; add 'time_unit: ms', or "
                          "'us' or 'ns'",
                          cell);
    }
    if ((csv_number(cell, "s", seconds) && fabs(*seconds) < MOST_BARE_SECONDS) ||
        read_date_time(cell, seconds))
        return true;
    *seconds = self->midnights_s;
    if (cell[strspn(cell, DIGITS)] != ':' || !read_clock(cell, seconds))
        return fail_input(why,
                          "'%s' is not a time; write seconds, or a date with the year first, "
                          "such as 2024-01-31 10:00:00",
                          cell);
    if (self->count && *seconds < self->seconds[self->count - 1] - DAY_S / 2.0) {
        self->midnights_s += DAY_S;
        *seconds += DAY_S;
    }
    return true;
}

bool time_stamps_add(time_stamps *self, const char *cell, size_t line, failure *why) {
    double seconds;
    if (!read_stamp(self, cell, &seconds, why))
        return false;
    size_t capacity = self->capacity;
    self->seconds = memory_grow(self->seconds, self->count, &capacity, sizeof(double));
    self->lines = memory_grow(self->lines, self->count, &self->capacity, sizeof(uint32_t));
    self->seconds[self->count] = seconds;
    self->lines[self->count++] = (uint32_t)line;
    return true;
}

void time_stamps_clear(time_stamps *self) {
    free(self->seconds);
    free(self->lines);
    *self = (time_stamps){0};
}

static int compare_doubles(const void *left, const void *right) {
    double a = *(const double *)left, b = *(const double *)right;
    return (a > b) - (a < b);
}

bool time_stamps_may_be_days(const time_stamps *self, double step) {
    const double year_1990 = 32874, year_2060 = 58441, five_minutes = 300.0 / DAY_S;
    return !self->unit_s && self->bare_count == self->count && self->seconds[0] > year_1990 &&
           self->seconds[0] < year_2060 && step > 0 && step < five_minutes;
}

double time_stamps_step(const time_stamps *self) {
    double *steps = NEW_ARRAY(double, self->count + 1);
    size_t count = 0;
    for (size_t i = 1; i < self->count; i++)
        if (self->seconds[i] > self->seconds[i - 1])
            steps[count++] = self->seconds[i] - self->seconds[i - 1];
    qsort(steps, count, sizeof *steps, compare_doubles);
    double median = steps[count ? (count - 1) / 2 : 0];
    free(steps);
    return median;
}
