#include "formats/text/decode.h"

#include <iconv.h>
#include <stdint.h>
#include <string.h>

#include "core/base/os.h"

/* Appends the conversion of the bytes up to the first that is invalid, and returns their number. */
static size_t convert(dm_buffer *utf8, const char *encoding, const char *bytes, size_t size) {
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return 0;
    char *in = (char *)bytes;
    for (size_t before = SIZE_MAX; size > 0 && size < before;) {
        char block[4096], *out = block;
        size_t room = sizeof block;
        before = size;
        iconv(converter, &in, &size, &out, &room);
        dm_buffer_add(utf8, block, sizeof block - room);
    }
    iconv_close(converter);
    return (size_t)(in - bytes);
}

static bool is_ascii(const char *bytes, size_t size) {
    unsigned bits = 0;
    for (size_t i = 0; i < size; i++)
        bits |= (unsigned char)bytes[i];
    return bits < 0x80;
}

bool dm_text_append_utf8(dm_buffer *utf8, const char *bytes, size_t size) {
    if (is_ascii(bytes, size)) {
        dm_buffer_add(utf8, bytes, size);
        return true;
    }
    size_t done = convert(utf8, "UTF-8", bytes, size);
    bool valid = done == size;
    while (done < size) {
        /* Latin-1 covers the five bytes that Windows-1252 leaves undefined. */
        if (!convert(utf8, "WINDOWS-1252", bytes + done, 1))
            convert(utf8, "ISO-8859-1", bytes + done, 1);
        done++;
        done += convert(utf8, "UTF-8", bytes + done, size - done);
    }
    return valid;
}

/* Without a mark, wide text shows in where its first character's zero bytes are. */
static const char *wide_encoding(const unsigned char *b, size_t size) {
    if (size < 4)
        return NULL;
    bool mark_le = b[0] == 0xFF && b[1] == 0xFE, mark_be = b[0] == 0xFE && b[1] == 0xFF;
    if ((mark_le || (b[0] && !b[1])) && !b[2] && !b[3])
        return "UTF-32LE";
    if (!b[0] && !b[1] && b[3])
        return "UTF-32BE";
    if (mark_le || (b[0] && !b[1] && b[2] && !b[3]))
        return "UTF-16LE";
    return mark_be || (!b[0] && b[1] && !b[2] && b[3]) ? "UTF-16BE" : NULL;
}

dm_status dm_text_read(const char *path, char **text, bool *guessed, dm_arena *arena,
                       dm_error *error) {
    DM_SCRATCH(scratch);
    dm_buffer raw = {.arena = &scratch}, utf8 = {.arena = arena};
    DM_TRY(dm_file_read(path, &raw, error));
    const char *wide = wide_encoding((const unsigned char *)raw.bytes, raw.size);
    if (!wide && is_ascii(raw.bytes, raw.size)) {
        utf8 = raw;
        dm_arena_adopt(arena, &scratch);
    } else if (!wide) {
        if (!dm_text_append_utf8(&utf8, raw.bytes, raw.size) && guessed)
            *guessed = true;
    } else if (convert(&utf8, wide, raw.bytes, raw.size) < raw.size) {
        return DM_BAD_INPUT(error, "%s: this starts as %s text but is not; save it as UTF-8", path,
                            wide);
    }
    if (utf8.failed || !utf8.bytes)
        return DM_NO_MEMORY(error);
    const char end_of_file = 0x1A; /* DOS programs end a file with it, and some pad with zeros */
    while (utf8.size > 0 &&
           (!utf8.bytes[utf8.size - 1] || utf8.bytes[utf8.size - 1] == end_of_file))
        utf8.bytes[--utf8.size] = '\0';
    if (strlen(utf8.bytes) != utf8.size)
        return DM_BAD_INPUT(error,
                            "%s: byte %zu is zero, so this is not a text file; check its extension",
                            path, strlen(utf8.bytes));
    for (*text = utf8.bytes; strncmp(*text, "\xEF\xBB\xBF", 3) == 0;)
        *text += 3;
    if (!**text)
        return DM_BAD_INPUT(error, "%s: the file is empty; export it again", path);
    return DM_OK;
}
