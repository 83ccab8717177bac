package dev.stark.projector.recovery;

import static java.util.Objects.requireNonNull;

import dev.stark.crypto.Chain;
import dev.stark.domain.secret.DataKeyName;
import dev.stark.domain.state.Rows;
import dev.stark.domain.state.Table;
import dev.stark.projector.audit.EventSource;
import dev.stark.schemas.UnreadableRecordException;
import dev.stark.schemas.Wire;
import dev.stark.schemas.cluster.StreamRestored;
import dev.stark.schemas.log.Event;
import dev.stark.schemas.log.Tag;
import dev.stark.schemas.secret.EncryptedVersion;
import dev.stark.schemas.secret.SecretCreated;
import dev.stark.schemas.secret.SecretUpdated;
import dev.stark.schemas.store.StreamHead;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * Authentic events from any number of sources, and the unbroken history that they give each stream. Histories can branch: damage
 * may hide that a transaction was aborted, and a backup may be from before an earlier restore.
 */
public final class SalvagedEvents implements EventSource {
    private static final String FOUND = "found";
    private static final String KEPT = "kept";
    private static final String ORDER = "order";

    /** The latest epoch wins, then the history that was last known to be committed to, then the longest. */
    private static final Comparator<History> BEST = Comparator.comparingLong(History::epoch)
            .thenComparingLong(History::lastCommitted)
            .thenComparingLong(history -> history.head().getSequence())
            .thenComparingLong(History::arrival);

    private final Chain chain;
    private final Rows rows;
    private final Map<String, StreamHead> heads = new TreeMap<>();
    private long arrivals;

    public SalvagedEvents(Chain chain, Rows rows) {
        this.chain = chain;
        this.rows = rows;
    }

    /**
     * What is not authentic is left out. Older sources are added first.
     *
     * @param committed false if damage hides how its transaction ended
     */
    public void add(byte @Nullable [] record, boolean committed) {
        Event event;
        try {
            event = chain.read(record);
        } catch (UnreadableRecordException e) {
            return;
        }
        String key = keyOf(event.getStream(), event.getSequence(), event.getLink());
        byte[] known = rows.get(key);
        if (known == null || (committed && !Found.of(known).committed())) {
            rows.put(key, new Found(committed, ++arrivals, ByteBuffer.wrap(record)).encode());
            rows.put(Table.key(ORDER, Table.ordered(arrivals), event.getStream(), event.getSequence()), new byte[0]);
            heads.putIfAbsent(event.getStream(), Chain.start());
        }
    }

    /** Picks each stream's history. It ends with a whole command, and with none in doubt whose data key never came. */
    public void choose(SalvagedKeys keys) {
        heads.replaceAll((stream, none) -> {
            StreamHead best = bestOf(stream, keys).head();
            Tag link = best.getLink();
            for (long sequence = best.getSequence(); sequence > 0; sequence--) {
                rows.put(Table.key(KEPT, stream, sequence), link.bytes());
                link = found(stream, sequence, link).event().getPrevious();
            }
            return best;
        });
    }

    /** The chosen events, in the order in which they were found wherever the chain allows it. */
    @Override
    public void read(java.util.function.Consumer<Raw> each) {
        Map<String, Long> done = new HashMap<>();
        rows.scan(Table.key(ORDER), (key, nothing) -> {
            String stream = Table.parts(key).get(2);
            long upTo = Math.min(
                    Long.parseLong(Table.parts(key).get(3)), headOf(stream).getSequence());
            for (long sequence = done.getOrDefault(stream, 0L) + 1; sequence <= upTo; sequence++) {
                Tag link = new Tag(requireNonNull(rows.get(Table.key(KEPT, stream, sequence))));
                each.accept(found(stream, sequence, link).raw(stream));
                done.put(stream, sequence);
            }
            return true;
        });
    }

    /**
     * The events past the end of their stream's history, by stream and sequence number. Those of a branch that the history left,
     * by a restore or an aborted transaction, are no loss and are left out.
     */
    public void readLost(java.util.function.Consumer<Raw> each) {
        heads.forEach((stream, head) -> {
            Set<Tag> onOtherBranches = new HashSet<>();
            rows.scan(Table.key(FOUND, stream), (key, row) -> {
                List<String> parts = Table.parts(key);
                long sequence = HexFormat.fromHexDigitsToLong(parts.get(2));
                Tag link = new Tag(HexFormat.of().parseHex(parts.get(3)));
                if (sequence <= head.getSequence()) {
                    if (!Arrays.equals(link.bytes(), rows.get(Table.key(KEPT, stream, sequence)))) {

                        onOtherBranches.add(link);
                    }
                } else if (onOtherBranches.contains(Found.of(row).event().getPrevious())) {
                    onOtherBranches.add(link);
                } else {
                    each.accept(Found.of(row).raw(stream));
                }
                return true;
            });
        });
    }

    StreamHead headOf(String stream) {
        return heads.getOrDefault(stream, Chain.start());
    }

    private History bestOf(String stream, SalvagedKeys keys) {
        History empty = new History(Chain.start(), 0, 0, 0, true);
        AtomicReference<History> best = new AtomicReference<>(empty);
        List<History> open = new ArrayList<>(List.of(empty));
        rows.scan(Table.key(FOUND, stream), (key, row) -> {
            Found found = Found.of(row);
            Event event = found.event();
            open.removeIf(history -> history.head().getSequence() < event.getSequence() - 1);
            open.stream()
                    .filter(history -> history.head().getLink().equals(event.getPrevious()))
                    .findFirst()
                    .map(history -> history.with(event, found, keys))
                    .ifPresent(longer -> {
                        open.add(longer);
                        if (longer.sound() && !event.getContinues() && BEST.compare(longer, best.get()) > 0) {
                            best.set(longer);
                        }
                    });
            return !open.isEmpty();
        });
        return requireNonNull(best.get());
    }

    private Found found(String stream, long sequence, Tag link) {
        return Found.of(requireNonNull(rows.get(keyOf(stream, sequence, link))));
    }

    private static String keyOf(String stream, long sequence, Tag link) {
        return Table.key(FOUND, stream, Table.ordered(sequence), HexFormat.of().formatHex(link.bytes()));
    }

    /** @param sound false if an event in doubt at its end wrote a version that has no key */
    private record History(StreamHead head, long epoch, long lastCommitted, long arrival, boolean sound) {
        History with(Event event, Found found, SalvagedKeys keys) {
            Object body = event.getBody();
            EncryptedVersion version = body instanceof SecretCreated created
                    ? created.getContent()
                    : body instanceof SecretUpdated updated ? updated.getContent() : null;
            return new History(
                    Chain.headAfter(event),
                    body instanceof StreamRestored restored ? Math.max(epoch, restored.getEpoch()) : epoch,
                    found.committed() ? Math.max(lastCommitted, found.arrival()) : lastCommitted,
                    found.arrival(),
                    found.committed()
                            || (sound && (version == null || keys.has(DataKeyName.of(event.getStream(), version)))));
        }
    }

    private record Found(boolean committed, long arrival, ByteBuffer record) {
        static Found of(byte[] row) {
            ByteBuffer bytes = ByteBuffer.wrap(row);
            return new Found(bytes.get() == 1, bytes.getLong(), bytes);
        }

        byte[] encode() {
            return ByteBuffer.allocate(1 + Long.BYTES + record.remaining())
                    .put((byte) (committed ? 1 : 0))
                    .putLong(arrival)
                    .put(record.duplicate())
                    .array();
        }

        Event event() {
            return Wire.decode(Event.class, Wire.bytesOf(record));
        }

        Raw raw(String stream) {
            return new Raw(stream, Wire.bytesOf(record), "a salvaged event");
        }
    }
}
