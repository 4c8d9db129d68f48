#include <stdio.h>
#include <unicode/ucnv.h>

#include "cli/import/sheet.h"
#include "common/base/buffer.h"
#include "common/base/utf8.h"
#include "tests/support/test.h"

static const struct sheet_column columns[] = {
    {"name", true, (const char *const[]){"họ tên", NULL}},
    {"phone_number", true},
    {0},
};

/* Each row as "LINE:name|phone ", or "LINE:! " if it cannot be read; or else the error. */
static const char *read_bytes(struct bytes content, const char *named, const char *legacy)
{
    FILE *stream = must(tmpfile());
    CHECK_INTEGER(fwrite(content.data, 1, content.size, stream), content.size);
    fflush(stream);
    struct error error;
    const char *path = arena_format(test_arena, "/dev/fd/%d", fileno(stream));
    struct text_file *file = text_file_open(test_arena, path, named, legacy, &error);
    fclose(stream);
    struct sheet *sheet = file ? sheet_open(test_arena, file, columns, &error) : NULL;
    if (!sheet)
        return arena_text(test_arena, error.message);

    struct buffer *seen = buffer_new(test_arena);
    for (const struct sheet_row *row; (row = sheet_read(sheet));)
        if (row->problem)
            buffer_format(seen, "%zu:! ", row->line);
        else
            buffer_format(seen, "%zu:%s|%s ", row->line, row->cells[0] ? row->cells[0] : "",
                          row->cells[1] ? row->cells[1] : "");
    return file->error.kind == ERROR_NONE ? buffer_text(seen) : file->error.message;
}

static const char *read_text(const char *text)
{
    return read_bytes(bytes_of(text), NULL, NULL);
}

static struct bytes encode(const char *text, const char *encoding)
{
    int32_t room = 4 * (int32_t)strlen(text) + 8;
    char *encoded = arena_allocate(test_arena, (size_t)room);
    UErrorCode status = U_ZERO_ERROR;
    int32_t size = ucnv_convert(encoding, "UTF-8", encoded, room, text, -1, &status);
    CHECK(U_SUCCESS(status));
    return (struct bytes){encoded, (size_t)size};
}

TEST(finds_the_header_and_its_separator)
{
    CHECK_TEXT(
        read_text("Name, list, May;;\r\n\r\n; PHONE Number ;Họ tên\r\n;1;\"Lê; Hoa\"\r\n;;\r\n"),
        "4:Lê; Hoa|1 ");
    CHECK_TEXT(read_text("```csv\nname,phone_number\nA,1\n```"), "3:A|1 ");
    CHECK_TEXT(read_text("sep=|\rname|phone-number\rA|1\rB"), "3:A|1 4:B| ");
    CHECK_TEXT(read_text("name\tphone_number\n\t=\"01\"\nname\tphone_number\n\u00A0B \t2\t\n\x1A"),
               "2:|01 4:B|2 ");
}

TEST(a_column_with_no_heading_is_ignored)
{
    CHECK_TEXT(read_text("name,phone_number,,\nA,1,note,\nB,2,,note,,\nC,3,,,note"),
               "2:A|1 3:B|2 4:! ");
}

TEST(says_what_is_wrong_with_a_header)
{
    CHECK_TEXT(read_text(""), "there is no header: none of the first 101 rows has a cell \"name\"");
    CHECK_TEXT(read_text("name,fax\x1B\nA,1"),
               "line 1: the header has no column \"phone_number\"; it has \"fax\\u001b\"");
    CHECK_TEXT(read_text("name,Name,phone_number"), "line 1: the header has \"name\" twice");
    CHECK_TEXT(read_text("PK\3\4"), "this is a workbook or an archive; save it as CSV");
}

TEST(a_malformed_row_costs_no_other)
{
    CHECK_TEXT(
        read_text("name,phone_number\n\"A,1\nB,2\n\"C\r\nD\",3\nE,F,4\nG \"H\",5\n\"I,6\nJ,7"),
        "2:! 3:B|2 4:C\nD|3 6:! 7:G \"H\"|5 8:! 9:J|7 ");
    CHECK_TEXT(read_text("name,phone_number\nLê,1\nL\xEA,2\nHoà,3"), "2:Lê|1 3:! 4:Hoà|3 ");
}

TEST(reads_windows_1258_as_composed_text_but_guesses_no_code_page)
{
    struct bytes legacy = bytes_of("name,phone_number\nNguy\xEA\xDEn \xD0\xFD\xEC"
                                   "c,1");
    CHECK_TEXT(read_bytes(legacy, NULL, "windows-1258"), "2:Nguyễn Đức|1 ");
    CHECK_TEXT(read_bytes(legacy, "latin1", "windows-1258"), "2:NguyêÞn Ðýìc|1 ");
    CHECK(strstr(read_bytes(legacy, NULL, NULL), "--encoding") != NULL);
    CHECK_TEXT(read_bytes(legacy, "morse", NULL), "morse is not a known encoding");
}

TEST(refuses_an_endless_line)
{
    struct buffer *text = buffer_new(test_arena);
    buffer_format(text, "name,phone_number\n%*s", (int)TEXT_FILE_LONGEST_LINE + 1, "x");
    CHECK_TEXT(read_text(buffer_text(text)), "line 2 is longer than 1 MiB");
}

#define PICK(array) (array)[test_random(COUNT_OF(array))]

/* Long enough that characters, line ends and cells fall across the reader's chunks. */
TEST(any_table_reads_the_same_however_it_is_saved)
{
    static const char *const pieces[] = {"a", "ễ", "😀", ",", ";", "\t", "|", "\"", "\n", " "};
    static const char *const encodings[] = {"UTF-8", "UTF-16LE", "UTF-16BE"};
    static const char *const ends[] = {"\n", "\r\n", "\r"}, *const marks[] = {"", "\uFEFF"};
    for (int round = 0; round < 12; round++) {
        struct buffer *saved = buffer_new(test_arena), *expected = buffer_new(test_arena);
        const char separator = ",;\t|"[test_random(4)], *end = PICK(ends);
        buffer_format(saved, "%sname%cphone_number%s", PICK(marks), separator, end);
        for (size_t row = 0, line = 2; row < 5000; row++, line++) {
            buffer_add_text(saved, "\"<");
            buffer_format(expected, "%zu:<", line);
            for (size_t count = test_random(12); count > 0; count--) {
                const char *piece = PICK(pieces);
                buffer_add_text(saved, *piece == '"' ? "\"\"" : *piece == '\n' ? end : piece);
                buffer_add_text(expected, piece);
                line += *piece == '\n';
            }
            buffer_format(saved, ">\"%c%zu%s", separator, row, end);
            buffer_format(expected, ">|%zu ", row);
        }
        struct bytes content = encode(buffer_text(saved), PICK(encodings));
        CHECK(text_equal(read_bytes(content, NULL, NULL), buffer_text(expected)));
    }
}

TEST(any_bytes_come_out_as_utf8)
{
    static const char bytes[] = "\"\"\",,\n\n\r a=\xC3\xAA\xFF";
    for (int round = 0; round < 200; round++) {
        struct buffer *content = buffer_new(test_arena);
        buffer_add_text(content, "name,phone_number\n");
        for (size_t count = test_random(60); count > 0; count--)
            buffer_add(content, &PICK(bytes), 1);
        CHECK(utf8_is_clean(bytes_of(read_bytes(buffer_bytes(content), "UTF-8", NULL))));
    }
}
