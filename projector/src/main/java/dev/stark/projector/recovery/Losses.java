package dev.stark.projector.recovery;

import dev.stark.crypto.Chain;
import dev.stark.domain.decision.Rejections;
import dev.stark.domain.pod.PodLifecycle;
import dev.stark.domain.secret.DataKeyName;
import dev.stark.domain.secret.SecretNames;
import dev.stark.domain.state.Rows;
import dev.stark.domain.state.State;
import dev.stark.domain.state.Table;
import dev.stark.projector.SavedCheckpoint;
import dev.stark.projector.audit.Entries;
import dev.stark.projector.audit.Replay;
import dev.stark.protocol.audit.AuditEntry;
import dev.stark.protocol.audit.Checkpoint;
import dev.stark.schemas.cluster.StreamLoss;
import dev.stark.schemas.log.Event;
import dev.stark.schemas.pod.AbandonPod;
import dev.stark.schemas.pod.Placement;
import dev.stark.schemas.pod.Pod;
import dev.stark.schemas.secret.Secret;
import dev.stark.schemas.store.StreamHead;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.stream.Stream;

/** What a recovery would lose, stream by stream, and the commands that it decides to limit the harm. */
public final class Losses {
    /** So that a stream's record of its loss stays far below the size of a record. */
    static final int MOST_DETAILS_RECORDED = 1000;

    private static final int LONGEST_DETAIL_RECORDED = 1000;

    private final SalvagedEvents events;
    private final SalvagedKeys keys;
    private final State kept;
    private final Revocations revocations;
    private final Map<String, OfStream> streams = new TreeMap<>();
    private final List<Revocations.Repeat> commands = new ArrayList<>();
    private final List<String> revocationLines = new ArrayList<>();
    private long keptEvents;

    /** @param rows empty; the chosen events are folded into them */
    public Losses(Chain chain, SalvagedEvents events, SalvagedKeys keys, Rows rows) {
        this.events = events;
        this.keys = keys;
        this.kept = new State(rows);
        this.revocations = new Revocations(kept, keys);
        Replay replay = new Replay(chain);
        events.read(raw -> {
            replay.evolve(kept, replay.next(raw, kept));
            keptEvents++;
        });
        Entries entries = new Entries();
        events.readLost(raw -> {
            Event lost = chain.read(raw.bytes());
            revocations.learnFrom(lost);
            of(lost.getStream()).addReadable(lost, entries.of(lost));
        });
    }

    /** How far a server had seen the streams. It shows the loss of events at a stream's end. */
    public void compareWith(Map<String, Checkpoint.Head> seen) {
        seen.forEach((stream, head) -> {
            if (isAhead(stream, head)) {
                of(stream).last = Math.max(of(stream).last, head.sequence());
            }
        });
    }

    /** Read models show what lost events did, even those that cannot be read. */
    public void compareWith(Rows readModels) {
        Map<String, Checkpoint.Head> heads = SavedCheckpoint.headsOf(readModels);
        compareWith(heads);
        heads.forEach((stream, head) -> {
            if (isAhead(stream, head) && head.sequence() > of(stream).explainedUpTo) {
                revocations.learnFrom(new State(readModels), stream);
                of(stream).explain(head.sequence(), Differences.of(stream, kept, new State(readModels)));
            }
        });
    }

    /** Called once, after all comparisons. */
    public void conclude() {
        for (Revocations.Repeat repeat : revocations.repeats()) {
            commands.add(repeat);
            of(repeat.stream()).notes.add(repeat.text());
            revocationLines.add(repeat.stream() + ": " + repeat.text());
        }
        streams.forEach((stream, loss) -> {
            if (loss.unknown() > 0) {
                String doubt = "%d lost events cannot be read, and may have %s"
                        .formatted(
                                loss.unknown(),
                                stream.equals(State.CLUSTER_STREAM)
                                        ? "revoked some of these, which WILL WORK AGAIN: "
                                                + String.join(", ", revocations.stillTrusted())
                                        : "deleted secrets or destroyed versions, which come back if a backup has their keys");
                loss.notes.add(doubt);
                revocationLines.add(stream + ": " + doubt);
            }
        });
        kept.secrets().forEach("", this::noteIfItHasNoKey);
        kept.pods().forEach("", this::abandonIfItsNodeIsLost);
    }

    public boolean isEmpty() {
        return streams.isEmpty();
    }

    /** True if the kept events do not know the token, and the lost ones may have revoked it. */
    public boolean mayHaveRevokedUnknownToken(String hash) {
        OfStream cluster = streams.get(State.CLUSTER_STREAM);
        return cluster != null
                && kept.tokens().get(Table.key(hash)).isEmpty()
                && (cluster.unknown() > 0 || revocations.revokesALostToken());
    }

    public long keptEvents() {
        return keptEvents;
    }

    public List<Revocations.Repeat> commands() {
        return commands;
    }

    /** For the operator, with revocations first. */
    public List<String> report() {
        List<String> lines = new ArrayList<>();
        lines.add(revocationLines.isEmpty() ? "No revocation is known to be lost." : "Lost revocations:");
        revocationLines.forEach(line -> lines.add("  " + line));
        streams.forEach((stream, loss) -> {
            lines.add("");
            lines.add(
                    loss.count() == 0
                            ? "Stream %s loses no event:".formatted(stream)
                            : "Stream %s loses events %d to %d, of which %d cannot be read:"
                                    .formatted(stream, loss.end + 1, loss.last, loss.count() - loss.lostEvents.size()));
            loss.details().forEach(line -> lines.add("  " + line));
        });
        return lines;
    }

    /** For the log, by stream. A stream that is not among them has lost nothing. */
    public Map<String, StreamLoss> records() {
        Map<String, StreamLoss> records = new TreeMap<>();
        streams.forEach((stream, loss) -> records.put(
                stream,
                new StreamLoss(
                        loss.count(),
                        loss.details()
                                .limit(MOST_DETAILS_RECORDED)
                                .map(line -> line.substring(0, Math.min(line.length(), LONGEST_DETAIL_RECORDED)))
                                .toList())));
        return records;
    }

    private void noteIfItHasNoKey(Secret secret) {
        DataKeyName key = new DataKeyName(
                secret.getNamespace(),
                secret.getName(),
                secret.getId(),
                secret.getCurrent().getNumber());
        if (!revocations.isDeleted(secret) && !keys.has(key)) {
            String line = "%s has no data key for version %d%s; write it again with 'stark %s update --replace'"
                    .formatted(
                            SecretNames.describe(secret.getName()),
                            key.version(),
                            keys.isDestroyed(key) ? ", which stays destroyed" : "",
                            SecretNames.isConfigMap(secret.getName()) ? "config" : "secret");
            of(secret.getNamespace()).notes.add(line);
            if (keys.isDestroyed(key)) {
                revocationLines.add(secret.getNamespace() + ": " + line);
            }
        }
    }

    /** No scheduler would ever give such a pod up, as it looks only at the nodes that it knows. */
    private void abandonIfItsNodeIsLost(Pod pod) {
        Placement node = pod.getPlacement();
        if (node != null
                && !PodLifecycle.isFinished(pod)
                && !pod.getSpec().getLocalRun()
                && kept.nodes().get(Table.key(node.getNodeId())).isEmpty()) {
            String reason = "node " + Rejections.quote(node.getNodeName()) + " was lost in a recovery";
            commands.add(
                    new Revocations.Repeat(pod.getNamespace(), new AbandonPod(pod.getId(), reason, false), reason));
            of(pod.getNamespace()).effects.add("pod " + pod.getId() + " is given up, as its node is lost");
        }
    }

    private boolean isAhead(String stream, Checkpoint.Head seen) {
        StreamHead head = events.headOf(stream);
        return seen.sequence() >= head.getSequence() && !seen.equals(SavedCheckpoint.headOf(head));
    }

    private OfStream of(String stream) {
        return streams.computeIfAbsent(
                stream, name -> new OfStream(events.headOf(name).getSequence()));
    }

    private static final class OfStream {
        final long end;
        final List<String> notes = new ArrayList<>();
        final List<String> effects = new ArrayList<>();
        final NavigableMap<Long, String> lostEvents = new TreeMap<>();
        long last;

        long explainedUpTo;

        OfStream(long end) {
            this.end = end;
            this.last = end;
        }

        void addReadable(Event event, AuditEntry entry) {
            last = Math.max(last, event.getSequence());
            lostEvents.put(
                    event.getSequence(),
                    "event %d at %s by %s: %s %s"
                            .formatted(
                                    event.getSequence(),
                                    entry.time(),
                                    entry.actor(),
                                    entry.action(),
                                    String.join(" ", entry.resources())));
        }

        void explain(long upTo, List<String> differences) {
            explainedUpTo = upTo;
            effects.clear();
            effects.addAll(differences);
        }

        long count() {
            return last - end;
        }

        /** Those that neither can be read nor show in read models. */
        long unknown() {
            long from = Math.max(end, explainedUpTo);
            return last - from - lostEvents.tailMap(from, false).size();
        }

        Stream<String> details() {
            return Stream.of(notes, effects, lostEvents.values()).flatMap(Collection::stream);
        }
    }
}
