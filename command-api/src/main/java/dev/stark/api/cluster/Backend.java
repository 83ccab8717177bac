package dev.stark.api.cluster;

import dev.stark.crypto.ClusterKeys;
import dev.stark.events.command.CommandBacklog;
import dev.stark.events.kafka.CompactionTicker;
import dev.stark.events.kafka.DataKeys;
import dev.stark.events.kafka.KafkaAccess;
import dev.stark.events.lifecycle.Worker;
import dev.stark.gateway.peer.ServerIdentity;
import dev.stark.projector.Projector;
import dev.stark.projector.audit.LogCheck;
import java.util.List;

/**
 * What the API stands on.
 *
 * @param workers everything that must be ready before a request is served, the projector among it
 */
public record Backend(
        ServerIdentity self,
        KafkaAccess kafka,
        ClusterKeys keys,
        MasterKeyProvider keeper,
        DataKeys dataKeys,
        CompactionTicker ticker,
        Projector projector,
        LogCheck logCheck,
        CommandBacklog backlog,
        List<Worker> workers) {}
