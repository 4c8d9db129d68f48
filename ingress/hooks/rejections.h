/* Counting requests that proved no right to be heard, so that a flood of them costs little. */
#pragma once

#include "common/net/address.h"

enum {
    REJECTIONS_STORED_PER_SECOND = 10,
    REJECTIONS_PER_ADDRESS_PER_SECOND = 1000,
};

/* A zeroed one has seen none. */
struct rejections {
    int64_t second;
    int count;
    struct sender_count {
        struct address address;
        int count;
    } senders[256];
};

enum rejection_fate {
    REJECTION_STORED,
    REJECTION_COUNTED,
    REJECTION_THROTTLED, /* its sender is over the limit */
};

enum rejection_fate rejections_add(struct rejections *rejections, struct address sender,
                                   int64_t now_ms);
