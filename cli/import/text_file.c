#include "cli/import/text_file.h"

#include <stdio.h>
#include <sys/stat.h>
#include <unicode/ucnv.h>
#include <unicode/ucnv_cb.h>
#include <unicode/ustring.h>

#include "common/base/buffer.h"
#include "common/base/utf8.h"

#define END_OF_FILE_MARK '\x1A' /* which DOS programs write last */

enum {
    CHUNK_SIZE = 64 * 1024,
    WIDE_SIZE = 3 * CHUNK_SIZE, /* a few encodings make two characters of one byte */
};

struct text_decoder {
    FILE *stream;
    off_t size;
    UConverter *converter;
    char chunk[CHUNK_SIZE];
    UChar wide[WIDE_SIZE];

    struct buffer text; /* decoded, and not yet dropped */
    size_t at;
    bool has_ended;

    bool is_marked;
    size_t marked_at, marked_line;
};

static void close_decoder(void *object)
{
    struct text_decoder *decoder = object;
    if (decoder->stream)
        fclose(decoder->stream);
    ucnv_close(decoder->converter);
    buffer_free(&decoder->text);
}

/* The file is read more than once, so a pipe's contents are kept in a temporary one. */
static bool open_stream(struct text_decoder *decoder, const char *path)
{
    FILE *given = text_equal(path, "-") ? stdin : fopen(path, "rbe");
    struct stat about;
    decoder->stream = given;
    if (!given || fstat(fileno(given), &about) != 0)
        return false;
    decoder->size = about.st_size;
    if (S_ISREG(about.st_mode))
        return true;

    decoder->stream = tmpfile();
    decoder->size = 0;
    bool copied = decoder->stream != NULL;
    while (copied && !feof(given)) {
        size_t size = fread(decoder->chunk, 1, CHUNK_SIZE, given);
        copied = !ferror(given) && fwrite(decoder->chunk, 1, size, decoder->stream) == size;
        decoder->size += (off_t)size;
    }
    fclose(given);
    return copied && fflush(decoder->stream) == 0;
}

static struct bytes read_start(struct text_decoder *decoder)
{
    bool is_back = fseeko(decoder->stream, 0, SEEK_SET) == 0;
    return (struct bytes){decoder->chunk,
                          is_back ? fread(decoder->chunk, 1, CHUNK_SIZE, decoder->stream) : 0};
}

/* With no mark, UTF-16 shows in the NUL beside each separator, digit and Latin letter. */
static const char *recognize_utf16(struct bytes start)
{
    size_t nuls[2] = {0};
    for (size_t i = 0; i < start.size; i++)
        nuls[i % 2] += start.data[i] == '\0';
    if (nuls[1] > start.size / 8 && nuls[1] > 4 * nuls[0])
        return "UTF-16LE";
    return nuls[0] > start.size / 8 && nuls[0] > 4 * nuls[1] ? "UTF-16BE" : NULL;
}

/* A few bad bytes among good characters are damage, which must not garble the rest. */
static bool is_mostly_utf8(struct text_decoder *decoder)
{
    size_t good = 0, bad = 0;
    for (struct bytes rest = read_start(decoder); rest.size > 0;) {
        if (rest.size < U8_MAX_LENGTH && !feof(decoder->stream) && !ferror(decoder->stream)) {
            rest.data = memmove(decoder->chunk, rest.data, rest.size);
            rest.size +=
                fread(decoder->chunk + rest.size, 1, CHUNK_SIZE - rest.size, decoder->stream);
        }
        size_t size = (unsigned char)rest.data[0] < 0x80 ? 1 : utf8_character_size(rest);
        good += size > 1;
        bad += size == 0;
        size = MAX(size, 1);
        rest = (struct bytes){rest.data + size, rest.size - size};
    }
    return good >= bad;
}

static bool choose_encoding(struct text_file *file, const char *named, const char *legacy,
                            struct error *error)
{
    struct bytes start = read_start(file->decoder);
    if (start.size >= 4 &&
        (memcmp(start.data, "PK\3\4", 4) == 0 || memcmp(start.data, "\xD0\xCF\x11\xE0", 4) == 0))
        return fail(error, ERROR_INVALID, "this is a workbook or an archive; save it as CSV");
    if (start.size >= 2 && memcmp(start.data, "\x1F\x8B", 2) == 0)
        return fail(error, ERROR_INVALID, "this is compressed; unpack it first");

    UErrorCode status = U_ZERO_ERROR;
    file->encoding = ucnv_detectUnicodeSignature(start.data, (int32_t)start.size, NULL, &status);
    if (!file->encoding)
        file->encoding = named ? named : recognize_utf16(start);
    if (file->encoding)
        return true;
    file->is_assumed = !is_mostly_utf8(file->decoder);
    file->encoding = file->is_assumed ? legacy : "UTF-8";
    return file->encoding ||
           fail(error, ERROR_INVALID,
                "this is not UTF-8; name its encoding, as in --encoding windows-1252");
}

static void write_nul(const void *context, UConverterToUnicodeArgs *arguments, const char *bytes,
                      int32_t size, UConverterCallbackReason reason, UErrorCode *status)
{
    (void)context, (void)bytes, (void)size;
    if (reason > UCNV_IRREGULAR)
        return;
    *status = U_ZERO_ERROR;
    ucnv_cbToUWriteUChars(arguments, &(UChar){0}, 1, 0, status);
}

struct text_file *text_file_open(struct arena *arena, const char *path, const char *named,
                                 const char *legacy, struct error *error)
{
    struct text_file *file = ARENA_NEW(arena, struct text_file);
    struct text_decoder *decoder = file->decoder = ARENA_NEW(arena, struct text_decoder);
    arena_defer(arena, close_decoder, decoder);
    if (!open_stream(decoder, path)) {
        error_set(error, ERROR_INVALID, "cannot be read: %m");
        return NULL;
    }
    if (!choose_encoding(file, named, legacy, error))
        return NULL;

    UErrorCode status = U_ZERO_ERROR;
    decoder->converter = ucnv_open(file->encoding, &status);
    if (U_FAILURE(status)) {
        error_set(error, ERROR_INVALID, "%s is not a known encoding", file->encoding);
        return NULL;
    }
    ucnv_setToUCallBack(decoder->converter, write_nul, NULL, NULL, NULL, &status);
    text_file_rewind(file);
    return file;
}

static void drop_what_is_read(struct text_decoder *decoder)
{
    size_t size = decoder->is_marked ? decoder->marked_at : decoder->at;
    if (size == 0)
        return;
    decoder->text.size -= size;
    memmove(decoder->text.data, decoder->text.data + size, decoder->text.size);
    decoder->at -= size;
    decoder->marked_at = 0;
}

static bool decode_more(struct text_file *file)
{
    struct text_decoder *decoder = file->decoder;
    drop_what_is_read(decoder);
    size_t size = fread(decoder->chunk, 1, CHUNK_SIZE, decoder->stream);
    if (ferror(decoder->stream))
        return fail(&file->error, ERROR_FAILED, "cannot be read: %m");
    decoder->has_ended = size < CHUNK_SIZE;

    UErrorCode status = U_ZERO_ERROR;
    const char *source = decoder->chunk;
    UChar *end = decoder->wide;
    ucnv_toUnicode(decoder->converter, &end, decoder->wide + WIDE_SIZE, &source, source + size,
                   NULL, (UBool)decoder->has_ended, &status);
    int32_t count = (int32_t)(end - decoder->wide), room = 3 * count + 1, written = 0;
    buffer_reserve(&decoder->text, (size_t)room);
    u_strToUTF8WithSub(decoder->text.data + decoder->text.size, room, &written, decoder->wide,
                       count, 0, NULL, &status);
    decoder->text.size += (size_t)written;
    return U_SUCCESS(status) ||
           fail(&file->error, ERROR_FAILED, "cannot be decoded: %s", u_errorName(status));
}

/* Decodes until the line is whole, with the LF that may follow its CR. Gives its size. */
static bool find_line_end(struct text_file *file, size_t *size)
{
    struct text_decoder *decoder = file->decoder;
    for (*size = 0;;) {
        const char *line = buffer_text(&decoder->text) + decoder->at;
        size_t available = decoder->text.size - decoder->at;
        while (*size < available && line[*size] != '\n' && line[*size] != '\r')
            ++*size;
        if (*size > TEXT_FILE_LONGEST_LINE)
            return fail(&file->error, ERROR_INVALID, "line %zu is longer than 1 MiB",
                        file->line_number + 1);
        if (*size + 1 < available || decoder->has_ended)
            return available > 0;
        if (!decode_more(file))
            return false;
    }
}

bool text_file_read(struct text_file *file, struct bytes *line)
{
    struct text_decoder *decoder = file->decoder;
    size_t size;
    if (file->error.kind != ERROR_NONE || !find_line_end(file, &size))
        return false;
    const char *start = decoder->text.data + decoder->at;
    size_t available = decoder->text.size - decoder->at;
    bool is_crlf = size + 1 < available && start[size] == '\r' && start[size + 1] == '\n';
    decoder->at += MIN(size + 1 + is_crlf, available);
    file->line_number++;

    /* Files that were joined together have a mark at the start of each. */
    const size_t mark_size = strlen(UTF8_MARK);
    while (size >= mark_size && memcmp(start, UTF8_MARK, mark_size) == 0) {
        start += mark_size;
        size -= mark_size;
    }
    *line = (struct bytes){start, size - (size > 0 && start[size - 1] == END_OF_FILE_MARK)};
    return true;
}

void text_file_mark(struct text_file *file)
{
    file->decoder->is_marked = true;
    file->decoder->marked_at = file->decoder->at;
    file->decoder->marked_line = file->line_number;
}

void text_file_unmark(struct text_file *file, bool goes_back)
{
    file->decoder->is_marked = false;
    if (goes_back) {
        file->decoder->at = file->decoder->marked_at;
        file->line_number = file->decoder->marked_line;
    }
}

void text_file_rewind(struct text_file *file)
{
    struct text_decoder *decoder = file->decoder;
    if (fseeko(decoder->stream, 0, SEEK_SET) != 0)
        error_set(&file->error, ERROR_FAILED, "cannot be read again: %m");
    ucnv_reset(decoder->converter);
    decoder->text.size = decoder->at = file->line_number = 0;
    decoder->has_ended = decoder->is_marked = false;
}

double text_file_progress(const struct text_file *file)
{
    const struct text_decoder *decoder = file->decoder;
    return decoder->size ? MIN((double)ftello(decoder->stream) / (double)decoder->size, 1) : 1;
}
