// Writes a tree as YAML, in the layout that people write by hand.
#include "base/document/document.h"
#include "base/exhaustion.h"
#include "base/memory.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

enum { LONGEST_INLINE = 72, INDENT = 2 };

static bool needs_quotes(const char *text) {
    if (!*text || strcasecmp(text, "null") == 0 || strcmp(text, "-") == 0 ||
        strncmp(text, "---", 3) == 0 || strncmp(text, "...", 3) == 0)
        return true;
    for (; *text; text++)
        if (!isalnum((unsigned char)*text) && !strchr("_-+./", *text))
            return true;
    return false;
}

// The size of the character here if YAML takes it for a line break or forbids it, else 0.
static size_t special_character(const unsigned char *c, unsigned *point) {
    if (c[0] < 0x20 || c[0] == 0x7f) {
        *point = c[0];
        return 1;
    }
    if (c[0] == 0xc2 && c[1] >= 0x80 && c[1] < 0xa0) {
        *point = c[1];
        return 2;
    }
    if ((c[0] & 0xf0) != 0xe0 || !c[1] || !c[2])
        return 0;
    *point = (c[0] & 0x0fU) << 12 | (c[1] & 0x3fU) << 6 | (c[2] & 0x3fU);
    return *point == 0x2028 || *point == 0x2029 || *point == 0xfeff || *point >= 0xfffe ? 3 : 0;
}

static void write_text(FILE *out, const char *text) {
    if (!text || !needs_quotes(text)) {
        fputs(text ? text : "null", out);
        return;
    }
    fputc('"', out);
    while (*text) {
        unsigned point;
        size_t size = special_character((const unsigned char *)text, &point);
        if (size)
            fprintf(out, point < 0x100 ? "\\x%02x" : "\\u%04x", point);
        else
            fprintf(out, "%s%c", *text == '"' || *text == '\\' ? "\\" : "", *text);
        text += size ? size : 1;
    }
    fputc('"', out);
}

static void write_inline(FILE *out, const document *node) {
    if (node->kind == DOC_SCALAR) {
        write_text(out, node->text);
        return;
    }
    fputc(node->kind == DOC_MAP ? '{' : '[', out);
    for (size_t i = 0; i < node->count; i++) {
        fputs(i ? ", " : "", out);
        if (node->kind == DOC_MAP) {
            write_text(out, node->children[i]->key);
            fputs(": ", out);
        }
        write_inline(out, node->children[i]);
    }
    fputc(node->kind == DOC_MAP ? '}' : ']', out);
}

static bool fits_inline(const document *node) {
    size_t width = 0;
    for (size_t i = 0; i < node->count; i++) {
        const document *child = node->children[i];
        if (child->kind != DOC_SCALAR)
            return false;
        width += (child->key ? strlen(child->key) + 2 : 0) + 2;
        width += strlen(child->text ? child->text : "null");
    }
    return width <= LONGEST_INLINE;
}

static void write_block(FILE *out, const document *node, int indent) {
    for (size_t i = 0; i < node->count; i++) {
        const document *child = node->children[i];
        fprintf(out, "%*s", indent, "");
        if (node->kind == DOC_MAP)
            write_text(out, child->key);
        fputc(node->kind == DOC_MAP ? ':' : '-', out);
        if (node->kind == DOC_LIST || fits_inline(child)) {
            fputc(' ', out);
            write_inline(out, child);
            fputc('\n', out);
        } else {
            fputc('\n', out);
            write_block(out, child, indent + INDENT);
        }
    }
}

char *document_format(const document *node, bool one_line) {
    char *text = NULL;
    size_t size;
    FILE *out = open_memstream(&text, &size);
    if (!out)
        exhaustion_raise();
    if (one_line || !node->count) {
        write_inline(out, node);
        fputs(one_line ? "" : "\n", out);
    } else {
        write_block(out, node, 0);
    }
    fclose(out);
    return text;
}
