#include "ingress/hooks/rejections.h"

#include "common/base/log.h"

/* Senders that share a slot wear down each other's count, so a flooder keeps it. */
static int count_sender(struct rejections *rejections, struct address sender)
{
    size_t hash = 0;
    for (size_t i = 0; i < sizeof sender.bytes; i++)
        hash = 31 * hash + sender.bytes[i];
    struct sender_count *slot = &rejections->senders[hash % COUNT_OF(rejections->senders)];
    if (slot->count == 0)
        slot->address = sender;
    if (memcmp(&slot->address, &sender, sizeof sender) == 0)
        return ++slot->count;
    slot->count--;
    return 1;
}

enum rejection_fate rejections_add(struct rejections *rejections, struct address sender,
                                   int64_t now_ms)
{
    if (now_ms / 1000 != rejections->second) {
        if (rejections->count > REJECTIONS_STORED_PER_SECOND)
            log_warning("rejected more webhooks in one second than are stored", "count",
                        LOG_NUMBER(rejections->count));
        *rejections = (struct rejections){.second = now_ms / 1000};
    }
    rejections->count++;
    if (count_sender(rejections, sender) > REJECTIONS_PER_ADDRESS_PER_SECOND)
        return REJECTION_THROTTLED;
    return rejections->count <= REJECTIONS_STORED_PER_SECOND ? REJECTION_STORED : REJECTION_COUNTED;
}
