package dev.stark.projector.audit;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.stark.crypto.Chain;
import dev.stark.domain.state.Rows;
import dev.stark.domain.state.State;
import dev.stark.domain.state.Table;
import dev.stark.events.kafka.BrokenLogException;
import dev.stark.projector.Projection;
import dev.stark.projector.SavedCheckpoint;
import dev.stark.projector.ScratchRows;
import dev.stark.protocol.audit.Checkpoint;
import dev.stark.protocol.audit.Verification;
import dev.stark.schemas.UnreadableRecordException;
import dev.stark.schemas.log.Event;
import dev.stark.schemas.log.Tag;
import dev.stark.schemas.store.StreamHead;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.function.BiPredicate;
import org.apache.kafka.common.KafkaException;
import org.jspecify.annotations.Nullable;

/** Checks every link of every stream, and names the first event that is not as it was written. */
final class Verifier {
    private final Chain chain;
    private final ScratchRows replayed;
    private final State state;
    private final Optional<Rows> live;
    private final Map<String, Checkpoint.Head> earlier;
    private final Projection projection = new Projection();
    private final Map<String, Long> liveEnds = new HashMap<>();
    private long events;
    private Verification.@Nullable Fault fault;

    /** Set while what follows in the stream can still tell which kind of fault it is. */
    private boolean undecided;

    private String where = "";

    /** @param live a snapshot of the read models, taken before the end of the source was fixed */
    Verifier(Chain chain, ScratchRows replayed, Optional<Rows> live, Map<String, Checkpoint.Head> earlier) {
        this.chain = chain;
        this.replayed = replayed;
        this.state = new State(new Prefixed(replayed));
        this.live = live;
        this.earlier = earlier;
    }

    Verification run(UUID clusterId, EventSource source, Runnable beat) {
        try {
            source.read(this::check);
        } catch (KafkaException | BrokenLogException e) {
            String damage = BrokenLogException.in(e).orElseThrow(() -> e).damage();
            fault = requireNonNullElse(fault, new Verification.Fault("changed", "", 0, damage));
        }
        earlier.forEach((stream, head) -> requireReached(stream, head.sequence(), "the checkpoint"));
        live.ifPresent(rows -> new State(rows)
                .heads()
                .scan(
                        "",
                        (key, head) -> requireReached(Table.parts(key).get(0), head.getSequence(), "the read models")));
        if (fault == null) {
            live.flatMap(rows -> Projection.firstDifference(rows, replayed, beat))
                    .ifPresent(row -> fault = new Verification.Fault(
                            "read-model",
                            "",
                            0,
                            "the read models differ from a replay at " + row
                                    + "; stop the server and delete its state directory"));
        }
        Map<String, Checkpoint.Head> heads = SavedCheckpoint.headsOf(new Prefixed(replayed));
        return new Verification(
                events, heads.size(), live.isPresent(), fault, fault == null ? new Checkpoint(clusterId, heads) : null);
    }

    private void check(EventSource.Raw raw) {
        Optional<Event> authentic = read(raw);
        if (fault != null) {
            authentic.ifPresent(this::refine);
            return;
        }
        String stream = authentic.map(Event::getStream).orElse(raw.stream());
        StreamHead head = headOf(stream);
        long expected = head.getSequence() + 1;
        Event event = authentic.orElse(null);
        where = raw.where();
        if (event == null || event.getSequence() > expected) {
            undecided = true;
            fault = fault(
                    event == null ? "changed" : "dropped",
                    stream,
                    expected,
                    event == null ? "was changed" : "was dropped");
        } else if (event.getSequence() < expected) {
            fault = fault("added", stream, event.getSequence(), "was added a second time");
        } else if (!event.getPrevious().equals(head.getLink())) {
            fault = fault("changed", stream, expected, "was replaced by one of another history");
        } else if (Optional.ofNullable(earlier.get(stream))
                .filter(known -> known.sequence() == expected && !known.link().equals(hex(event.getLink())))
                .isPresent()) {
            fault = fault(
                    "changed",
                    stream,
                    expected,
                    "is not the one in the checkpoint, so the stream was rewritten at or before it");
        } else {
            accept(event);
        }
    }

    private void accept(Event event) {
        events++;
        String stream = Table.key(event.getStream());
        state.heads().put(stream, Chain.headAfter(event));
        if (liveEnds.computeIfAbsent(stream, this::liveEndOf) >= event.getSequence()) {
            projection.apply(event, replayed);
        }
    }

    private long liveEndOf(String stream) {
        return live.flatMap(rows -> new State(rows).heads().get(stream))
                .map(StreamHead::getSequence)
                .orElse(0L);
    }

    /** If the event that seemed changed or dropped turns up after all, the truth is another. */
    private void refine(Event event) {
        Verification.Fault first = requireNonNull(fault);
        if (undecided && event.getStream().equals(first.stream()) && event.getSequence() == first.sequence()) {
            undecided = false;
            fault = first.kind().equals("changed")
                    ? fault("added", first.stream(), first.sequence(), "has a forged record added before it")
                    : fault("moved", first.stream(), first.sequence(), "was moved behind later ones");
        }
    }

    private boolean requireReached(String stream, long sequence, String witness) {
        long end = headOf(stream).getSequence();
        if (fault == null && end < sequence) {
            fault = new Verification.Fault(
                    "cut",
                    stream,
                    end + 1,
                    "stream \"%s\" was cut: it ends at event %d, but reaches %d in %s"
                            .formatted(stream, end, sequence, witness));
        }
        return true;
    }

    private Verification.Fault fault(String kind, String stream, long sequence, String what) {
        return new Verification.Fault(
                kind,
                stream,
                sequence,
                "event %d of stream \"%s\" %s (at %s)".formatted(sequence, stream, what, where));
    }

    private StreamHead headOf(String stream) {
        return state.heads().get(Table.key(stream)).orElseGet(Chain::start);
    }

    private Optional<Event> read(EventSource.Raw raw) {
        try {
            return Optional.of(chain.read(raw.bytes()));
        } catch (UnreadableRecordException e) {
            return Optional.empty();
        }
    }

    private static String hex(Tag link) {
        return HexFormat.of().formatHex(link.bytes());
    }

    /** The verifier's own heads run to the end of the log, apart from the replayed read models, which stop earlier. */
    private record Prefixed(Rows rows) implements Rows {
        @Override
        public byte @Nullable [] get(String key) {
            return rows.get(Projection.UNCOMPARED + key);
        }

        @Override
        public void put(String key, byte @Nullable [] value) {
            rows.put(Projection.UNCOMPARED + key, value);
        }

        @Override
        public void scan(String prefix, BiPredicate<String, byte[]> visitor) {
            rows.scan(
                    Projection.UNCOMPARED + prefix,
                    (key, value) -> visitor.test(key.substring(Projection.UNCOMPARED.length()), value));
        }
    }
}
