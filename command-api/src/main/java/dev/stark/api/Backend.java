package dev.stark.api;

import dev.stark.api.cluster.KeyKeeper;
import dev.stark.api.decider.Backlog;
import dev.stark.api.peer.Self;
import dev.stark.events.crypto.ClusterKeys;
import dev.stark.events.kafka.DataKeys;
import dev.stark.events.kafka.KafkaAccess;
import dev.stark.events.kafka.Part;
import dev.stark.events.kafka.Ticker;
import dev.stark.projector.Projector;
import dev.stark.projector.audit.LogCheck;
import java.util.List;

/**
 * What the API stands on.
 *
 * @param parts everything that must be ready before a request is served, the projector among it
 */
public record Backend(
        Self self,
        KafkaAccess kafka,
        ClusterKeys keys,
        KeyKeeper keeper,
        DataKeys dataKeys,
        Ticker ticker,
        Projector projector,
        LogCheck logCheck,
        Backlog backlog,
        List<Part> parts) {}
