package dev.stark.domain.decision;

import dev.stark.domain.state.BufferedRows;
import dev.stark.schemas.cluster.ClusterRecord;
import dev.stark.schemas.log.Event;
import dev.stark.schemas.secret.WrappedKey;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * The answer to a command. A rejection changes nothing: its only event is the record of the refusal.
 *
 * @param events numbered, but not yet linked into the chain
 * @param keys data keys to store or destroy, by name
 * @param cluster the cluster's keys, if they were wrapped again
 * @param state the writes that the events make, not yet applied
 */
public record Decision(
        Verdict verdict,
        List<Event> events,
        Map<String, Optional<WrappedKey>> keys,
        Optional<ClusterRecord> cluster,
        BufferedRows state) {}
