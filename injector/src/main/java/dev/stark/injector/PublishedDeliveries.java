package dev.stark.injector;

import dev.stark.domain.state.Table;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;

/** What the payloads topic holds, so that an injector that takes over a partition can make up for what is missing or left over. */
interface PublishedDeliveries {
    /** The last record under one key. Nothing in it is trusted: it can only cause a delivery, or spare one. */
    record Entry(String namespace, UUID nodeId, UUID podId, long epoch, long revision) {
        String podKey() {
            return Table.key(namespace, podId);
        }
    }

    /** Those of the namespaces in a partition of the events. The projected log is then at least as far as they are. */
    CompletableFuture<List<Entry>> read(int partition);
}
