#include <jansson.h>
#include <simdjson.h>

extern "C" {
#include "common/base/json_quick.h"
}

namespace dom = simdjson::dom;

/* A parser takes several times its text's size, so a thread keeps one only for short texts. */
static const size_t MOST_FOR_KEPT_PARSER = size_t{16} << 10, MOST_FOR_ANY_PARSER = size_t{1} << 20;

static json_t *convert(dom::element element);

static bool has_nul(std::string_view text)
{
    return text.find('\0') != std::string_view::npos;
}

static json_t *convert_array(dom::array items)
{
    json_t *array = json_array();
    for (dom::element item : items)
        if (json_array_append_new(array, convert(item)) != 0) {
            json_decref(array);
            return nullptr;
        }
    return array;
}

static json_t *convert_object(dom::object members)
{
    json_t *object = json_object();
    for (auto [key, value] : members)
        if (has_nul(key) || json_object_set_new_nocheck(object, key.data(), convert(value)) != 0) {
            json_decref(object);
            return nullptr;
        }
    return object;
}

/* Null for the two things that only simdjson takes: \u0000, and an integer of 64 unsigned bits. */
static json_t *convert(dom::element element)
{
    switch (element.type()) {
    case dom::element_type::OBJECT:
        return convert_object(element.get_object().value_unsafe());
    case dom::element_type::ARRAY:
        return convert_array(element.get_array().value_unsafe());
    case dom::element_type::STRING: {
        std::string_view text = element.get_string().value_unsafe();
        return has_nul(text) ? nullptr : json_stringn_nocheck(text.data(), text.size());
    }
    case dom::element_type::INT64:
        return json_integer(element.get_int64().value_unsafe());
    case dom::element_type::DOUBLE:
        return json_real(element.get_double().value_unsafe());
    case dom::element_type::BOOL:
        return json_boolean(element.get_bool().value_unsafe());
    case dom::element_type::NULL_VALUE:
        return json_null();
    default:
        return nullptr;
    }
}

static json_t *read_with(dom::parser &parser, const char *text, size_t size)
{
    dom::element root;
    return parser.parse(text, size).get(root) == simdjson::SUCCESS ? convert(root) : nullptr;
}

json_t *json_quick_read(const char *text, size_t size)
{
    /* Only objects, which also leaves out the byte-order mark that some versions would skip. */
    if (size == 0 || size > MOST_FOR_ANY_PARSER || text[0] != '{')
        return nullptr;
    static thread_local dom::parser kept;
    dom::parser own;
    return read_with(size <= MOST_FOR_KEPT_PARSER ? kept : own, text, size);
}
