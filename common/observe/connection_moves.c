#include "common/observe/connection_moves.h"

#include "common/base/log.h"
#include "common/observe/metrics.h"

void connection_move_report(const char *tenant, const char *connection_id,
                            enum connection_state from, enum connection_state to)
{
    const char *from_name = connection_state_names[from], *to_name = connection_state_names[to];
    metrics_count(METRIC_CONNECTION_MOVES, from_name, to_name);
    log_info("a connection moved", "tenant", tenant, "connection", connection_id, "from", from_name,
             "to", to_name);
}
