package dev.stark.projector.audit;

import dev.stark.crypto.ClusterKeys;
import dev.stark.schemas.cluster.NamedKey;

/** All that a cluster can be made from: its own keys, the data keys and the events. */
public interface Archive extends EventSource {
    ClusterKeys keys();

    void readDataKeys(java.util.function.Consumer<NamedKey> each);
}
