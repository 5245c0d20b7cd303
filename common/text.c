#include "common/text.h"

#include <ctype.h>
#include <errno.h>
#include <iconv.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

static char *read_bytes(const char *path, int limit_mb, size_t *size, struct diagnostics *errors)
{
    struct stat status;
    FILE *file = NULL;
    if (stat(path, &status) == 0 && !S_ISREG(status.st_mode)) {
        diagnostics_add(errors, path, 0, "not a regular file");
        return NULL;
    }
    if (!(file = fopen(path, "rbe")) || fstat(fileno(file), &status) != 0) {
        diagnostics_add(errors, path, 0, "cannot be read: %s", strerror(errno));
    } else if (status.st_size > (off_t)limit_mb << 20) {
        diagnostics_add(errors, path, 0, "larger than the limit of %d MB", limit_mb);
    } else {
        char *bytes = NEW_ARRAY(char, status.st_size + 1);
        *size = fread(bytes, 1, (size_t)status.st_size, file);
        bool failed = ferror(file);
        fclose(file);
        if (!failed)
            return bytes;
        diagnostics_add(errors, path, 0, "cannot be read to its end");
        free(bytes);
        return NULL;
    }
    if (file)
        fclose(file);
    return NULL;
}

/* NULL, with the line reached, if the bytes are not text in that encoding. */
static char *decode(const char *encoding, const char *bytes, size_t size, int *line)
{
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return NULL;
    size_t room = 3 * size;
    char *text = NEW_ARRAY(char, room + 1), *end = text;
    bool valid = iconv(converter, (char **)&bytes, &size, &end, &room) != (size_t)-1;
    iconv_close(converter);
    if (valid && strlen(text) == (size_t)(end - text))
        return text;
    *line = 1;
    for (const char *c = text; *c; c++)
        *line += *c == '\n';
    free(text);
    return NULL;
}

static const char *wide_encoding(const char *bytes, size_t size)
{
    if (size < 2)
        return NULL;
    if (!memcmp(bytes, "\xFF\xFE", 2) || (bytes[0] && !bytes[1]))
        return "UTF-16LE";
    return !memcmp(bytes, "\xFE\xFF", 2) || (!bytes[0] && bytes[1]) ? "UTF-16BE" : NULL;
}

static void drop_marks_and_returns(char *text)
{
    const char *from = text;
    while (!strncmp(from, "\xEF\xBB\xBF", 3))
        from += 3;
    for (; *from; from++) {
        bool dos_end_mark = *from == '\x1A' && !from[1];
        if (*from == '\r' && from[1] != '\n' && !(from[1] == '\r' && from[2] == '\n'))
            *text++ = '\n';
        else if (*from != '\r' && !dos_end_mark)
            *text++ = *from;
    }
    *text = '\0';
}

char *text_decode(const char *name, const char *bytes, size_t size, enum text_encodings encodings,
                  struct diagnostics *errors)
{
    int line = 1;
    const char *wide = wide_encoding(bytes, size);
    char *text = decode(wide ? wide : "UTF-8", bytes, size, &line);
    if (!text && !wide && encodings == TEXT_UNICODE_OR_WINDOWS_1252)
        text = decode("WINDOWS-1252", bytes, size, &line);
    if (text)
        drop_marks_and_returns(text);
    else
        diagnostics_add(errors, name, line, "this is not UTF-8 or UTF-16 text; save the file as UTF-8");
    return text;
}

char *text_read_file(const char *path, int limit_mb, enum text_encodings encodings, struct diagnostics *errors)
{
    size_t size = 0;
    char *bytes = read_bytes(path, limit_mb, &size, errors),
         *text = bytes ? text_decode(path, bytes, size, encodings, errors) : NULL;
    free(bytes);
    return text;
}

static int edit_distance(const char *a, const char *b)
{
    enum { COMPARED = 64 };
    int row[COMPARED + 1], width = (int)strnlen(b, COMPARED);
    for (int j = 0; j <= COMPARED; j++)
        row[j] = j;
    for (int i = 0; i < COMPARED && a[i]; i++) {
        int diagonal = row[0]++;
        for (int j = 1; j <= width; j++) {
            int replaced = diagonal + (tolower((unsigned char)a[i]) != tolower((unsigned char)b[j - 1]));
            int shifted = 1 + (row[j] < row[j - 1] ? row[j] : row[j - 1]);
            diagonal = row[j];
            row[j] = replaced < shifted ? replaced : shifted;
        }
    }
    return row[width];
}

void nearest_word_consider(struct nearest_word *nearest, const char *candidate)
{
    int distance = edit_distance(nearest->word, candidate);
    if (!nearest->best || distance < nearest->distance) {
        nearest->best = candidate;
        nearest->distance = distance;
    }
}
