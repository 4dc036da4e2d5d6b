#include "coding/matrix/bit_list.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    unsigned long long first, last;
} listed_range;

static bool take(const char **at, const char *sign) {
    *at += strspn(*at, " \t");
    bool found = strncmp(*at, sign, strlen(sign)) == 0;
    *at += found ? strlen(sign) : 0;
    return found;
}

static bool take_number(const char **at, unsigned long long *number) {
    *at += strspn(*at, " \t");
    if (!isdigit((unsigned char)**at))
        return false;
    char *end;
    *number = strtoull(*at, &end, 10);
    *at = end;
    return true;
}

static bool take_range(const char **at, listed_range *range) {
    bool is_pair = take(at, "[");
    if (!take_number(at, &range->first))
        return false;
    range->last = range->first;
    bool has_last = take(at, "-") || take(at, "..") || take(at, ":") || (is_pair && take(at, ","));
    return (!has_last || take_number(at, &range->last)) && (!is_pair || take(at, "]"));
}

static bool mark_range(listed_range listed, bit_role role, code_graph *graph, failure *why) {
    const char *key = bit_role_name(role);
    if (listed.first < 1 || listed.last > code_graph_bits(graph))
        return fail_input(why, "'%s' names bit %llu, but the matrix has bits 1 to %u", key,
                          listed.first < 1 ? 0 : listed.last, code_graph_bits(graph));
    if (listed.last < listed.first)
        return fail_input(why,
                          "'%s' has the range %llu to %llu; write its first bit, then its last",
                          key, listed.first, listed.last);
    bit_range bits = {(uint32_t)listed.first - 1, (uint32_t)(listed.last - listed.first) + 1};
    if (code_graph_count(graph, role == BIT_PUNCTURED ? BIT_SHORTENED : BIT_PUNCTURED, bits))
        return fail_input(why,
                          "some of bits %llu to %llu are both punctured and shortened; choose one",
                          listed.first, listed.last);
    code_graph_mark(graph, role, bits);
    return true;
}

bool bit_list_mark(const char *list, bit_role role, code_graph *graph, failure *why) {
    if (!list)
        return true;
    const char *at = list;
    bool in_brackets = take(&at, "["), has_ranges = false, valid = true;
    size_t count = 0;
    listed_range range = {0}, before = {0};
    for (; valid && *at && *at != ']'; count++) {
        const char *start = at + strspn(at, " \t");
        before = range;
        valid = take_range(&at, &range);
        has_ranges |= strspn(start, "0123456789 \t") < (size_t)(at - start);
        if (valid && !mark_range(range, role, graph, why))
            return false;
        take(&at, ",");
    }
    if (!valid || (in_brackets && !take(&at, "]")) || at[strspn(at, " \t")])
        return fail_input(why,
                          "'%s' takes bits and ranges of bits, such as [[1, 768], 900] or "
                          "1-768,900, and not '%.60s'",
                          bit_role_name(role), list);
    if (in_brackets && count == 2 && !has_ranges)
        return fail_input(
            why,
            "'%s' could mean a range or two bits; write [[%llu, %llu]] for the range, "
            "or [[%llu], [%llu]] for the bits",
            bit_role_name(role), before.first, range.first, before.first, range.first);
    return true;
}
