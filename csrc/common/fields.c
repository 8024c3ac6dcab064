#include "common/fields.h"

#include <string.h>

_Static_assert(sizeof(double) == 8 && sizeof(bool) == 1,
               "a field is as wide in memory as in bytes");

size_t hf_layout_size(hf_layout layout) {
    size_t size = 0;
    for (size_t index = 0; index < layout.count; ++index) {
        size += layout.fields[index].size;
    }
    return size;
}

bool hf_layout_accepts(hf_layout layout, const uint8_t *bytes) {
    for (size_t index = 0; index < layout.count; ++index) {
        const hf_field *field = &layout.fields[index];
        if (field->greatest > 0 && get_whole(bytes, field->width) > field->greatest) {
            return false;
        }
        bytes += field->size;
    }
    return true;
}

static void pack_element(const uint8_t *element, size_t width, uint8_t *bytes) {
    if (width == 8) {
        uint64_t bits = 0;
        memcpy(&bits, element, 8);
        put_whole((uint32_t)(bits >> 32U), 4, bytes);
        put_whole((uint32_t)bits, 4, &bytes[4]);
    } else if (width == 4) {
        uint32_t bits = 0;
        memcpy(&bits, element, 4);
        put_whole(bits, 4, bytes);
    } else {
        *bytes = *element;
    }
}

static void unpack_element(const uint8_t *bytes, size_t width, uint8_t *element) {
    if (width == 8) {
        const uint64_t bits = (uint64_t)get_whole(bytes, 4) << 32U | get_whole(&bytes[4], 4);
        memcpy(element, &bits, 8);
    } else if (width == 4) {
        const uint32_t bits = get_whole(bytes, 4);
        memcpy(element, &bits, 4);
    } else {
        *element = *bytes;
    }
}

uint8_t *hf_pack(hf_layout layout, const void *object, uint8_t *bytes) {
    for (size_t index = 0; index < layout.count; ++index) {
        const hf_field field = layout.fields[index];
        if (field.width == 0) {
            memset(bytes, 0, field.size);
        }
        for (size_t at = 0; at < field.size && field.width > 0; at += field.width) {
            pack_element((const uint8_t *)object + field.offset + at, field.width, &bytes[at]);
        }
        bytes += field.size;
    }
    return bytes;
}

const uint8_t *hf_unpack(hf_layout layout, const uint8_t *bytes, void *object) {
    for (size_t index = 0; index < layout.count; ++index) {
        const hf_field field = layout.fields[index];
        for (size_t at = 0; at < field.size && field.width > 0; at += field.width) {
            unpack_element(&bytes[at], field.width, (uint8_t *)object + field.offset + at);
        }
        bytes += field.size;
    }
    return bytes;
}
