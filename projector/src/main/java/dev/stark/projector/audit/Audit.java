package dev.stark.projector.audit;

import dev.stark.crypto.ClusterKeys;
import dev.stark.domain.secret.SecretNames;
import dev.stark.domain.state.BufferedRows;
import dev.stark.domain.state.Rows;
import dev.stark.domain.state.State;
import dev.stark.projector.ScratchRows;
import dev.stark.protocol.audit.AuditEntry;
import dev.stark.protocol.audit.AuditFilter;
import dev.stark.protocol.audit.AuditTrail;
import dev.stark.protocol.audit.Checkpoint;
import dev.stark.protocol.audit.Exposure;
import dev.stark.protocol.audit.ReplayedItem;
import dev.stark.protocol.audit.Verification;
import dev.stark.schemas.log.Event;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Answers from a replay of the log.
 *
 * @param scratch where a replay keeps its rows while it runs
 * @param live a snapshot of the read models to verify, taken before the source was made
 * @param beat runs now and then during long work, and may throw to end it
 */
public record Audit(ClusterKeys keys, EventSource source, Path scratch, Optional<Rows> live, Runnable beat)
        implements AuditTrail {
    @Override
    public void log(AuditFilter filter, boolean follow, Consumer<AuditEntry> each) {
        Entries entries = new Entries();
        Replay replay = new Replay(keys.chain());
        State heads = new State(BufferedRows.empty());
        Consumer<EventSource.Raw> reader = raw -> Optional.of(entries.of(replay.next(raw, heads)))
                .filter(entry -> matches(filter, entry))
                .ifPresent(each);
        if (follow) {
            source.follow(reader);
        } else {
            source.read(reader);
        }
    }

    @Override
    public void replay(Instant at, @Nullable String namespace, Consumer<ReplayedItem> each) {
        try (ScratchRows rows = new ScratchRows(scratch)) {
            State state = new State(rows);
            Replay replay = new Replay(keys.chain());
            ReplayCutoff cut = new ReplayCutoff(at, Instant.now());
            source.read(raw -> Optional.of(replay.next(raw, state))
                    .filter(cut::count)
                    .ifPresent(event -> replay.evolve(state, event)));
            if (cut.hasStragglers()) {
                State heads = new State(BufferedRows.empty());
                source.read(raw -> Optional.of(replay.next(raw, heads))
                        .filter(cut::isStraggler)
                        .ifPresent(event -> replay.evolve(state, event)));
            }
            new Entries().forEachResource(state, at, item -> {
                if (namespace == null || namespace.equals(item.namespace())) {
                    each.accept(
                            item.kind().equals("secret")
                                    ? new ReplayedItem(
                                            SecretNames.kindOf(item.name()),
                                            item.namespace(),
                                            SecretNames.given(item.name()),
                                            item.facts())
                                    : item);
                }
            });
        }
    }

    @Override
    public void exposure(AuditFilter filter, Consumer<Exposure> each) {
        try (ScratchRows rows = new ScratchRows(scratch)) {
            State state = new State(rows);
            Replay replay = new Replay(keys.chain());
            Holdings holdings = new Holdings(
                    rows,
                    (node, secret) -> !SecretNames.isConfigMap(secret)
                            && (filter.resource() == null
                                    || List.of(
                                                    "node/" + node.getNodeName(),
                                                    "node/" + node.getNodeId(),
                                                    "secret/" + secret)
                                            .contains(filter.resource())));
            source.read(raw -> {
                Event event = replay.next(raw, state);
                if (filter.namespace() == null || filter.namespace().equals(event.getStream())) {
                    replay.evolve(state, event);
                    holdings.observe(event);
                }
            });
            holdings.report(filter, each);
        }
    }

    @Override
    public Verification verify(@Nullable Checkpoint earlier) {
        if (earlier != null && !keys.clusterId().equals(earlier.clusterId())) {
            return new Verification(
                    0,
                    0,
                    false,
                    new Verification.Fault(
                            "changed",
                            "",
                            0,
                            "the checkpoint is of cluster " + earlier.clusterId() + ", and this log of "
                                    + keys.clusterId()),
                    null);
        }
        try (ScratchRows rows = new ScratchRows(scratch)) {
            return new Verifier(keys.chain(), rows, live, earlier == null ? Map.of() : earlier.streams())
                    .run(keys.clusterId(), source, beat);
        }
    }

    private static boolean matches(AuditFilter filter, AuditEntry entry) {
        String resource = filter.resource();
        return (filter.namespace() == null || filter.namespace().equals(entry.namespace()))
                && (filter.actor() == null
                        || filter.actor().equals(entry.actor())
                        || filter.actor().equals(entry.actorId()))
                && (filter.since() == null || !entry.time().isBefore(filter.since()))
                && (filter.until() == null || !entry.time().isAfter(filter.until()))
                && (resource == null || entry.resources().stream().anyMatch(touched -> names(resource, touched)));
    }

    /** A kind alone names all of that kind, and a pod is named by the start of its id. */
    private static boolean names(String resource, String touched) {
        return touched.equals(resource)
                || touched.startsWith(resource + "/")
                || (resource.startsWith("pod/") && touched.startsWith(resource));
    }
}
