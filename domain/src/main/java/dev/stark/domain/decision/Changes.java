package dev.stark.domain.decision;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stark.domain.state.BufferedRows;
import dev.stark.domain.state.Rows;
import dev.stark.domain.state.State;
import dev.stark.domain.state.Table;
import dev.stark.schemas.Wire;
import dev.stark.schemas.cluster.ClusterRecord;
import dev.stark.schemas.log.Actor;
import dev.stark.schemas.log.Command;
import dev.stark.schemas.log.Event;
import dev.stark.schemas.log.Rejection;
import dev.stark.schemas.log.Tag;
import dev.stark.schemas.namespace.Resources;
import dev.stark.schemas.pod.PodSpec;
import dev.stark.schemas.secret.WrappedKey;
import dev.stark.schemas.store.StreamHead;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.function.Supplier;
import org.apache.avro.specific.SpecificRecord;
import org.jspecify.annotations.Nullable;

/** One decision in the making. Each emitted event shows in {@link #state()} at once, and nowhere else. */
public final class Changes {
    private static final int BYTES_OF_A_POD = 8 * 1024;
    private static final int MAX_POD_BYTES = 48 * 1024 * 1024;

    /**
     * Commands overtake each other by seconds, and a stream's time does not go back for that. A longer step back is a
     * clock that was wrong, then or now. Following it keeps one wrong time from standing in for all later ones.
     */
    private static final Duration MOST_DISORDER = Duration.ofSeconds(15);

    private final Command command;
    private final BiConsumer<State, Event> evolve;
    private final BufferedRows draft;
    private final State state;
    private final State before;
    private final Instant now;
    private final long lastSequence;
    private final List<Event> events = new ArrayList<>();
    private final Map<String, Optional<WrappedKey>> keys = new LinkedHashMap<>();
    private final List<Supplier<Optional<Rejection>>> lastChecks = new ArrayList<>();
    private final Map<UUID, List<Resources>> placed = new HashMap<>();
    private @Nullable ClusterRecord cluster;
    private int idsMade;
    private long podBytes;

    public Changes(Rows rows, Command command, BiConsumer<State, Event> evolve) {
        this.command = command;
        this.evolve = evolve;
        this.draft = BufferedRows.over(rows);
        this.state = new State(draft);
        this.before = new State(rows);
        Optional<StreamHead> head = state.heads().get(Table.key(command.getStream()));
        this.lastSequence = head.map(StreamHead::getSequence).orElse(0L);
        this.now = head.map(StreamHead::getTime)
                .filter(command.getIssuedAt()::isBefore)
                .filter(command.getIssuedAt().plus(MOST_DISORDER)::isAfter)
                .orElse(command.getIssuedAt());
    }

    public State state() {
        return state;
    }

    /** The state without this command's events. To read, not to write. */
    public State before() {
        return before;
    }

    public Actor actor() {
        return command.getActor();
    }

    public String stream() {
        return command.getStream();
    }

    /** The key of something in this command's namespace. */
    public String key(Object name) {
        return Table.key(stream(), name);
    }

    /** The row that has this name or id in this command's namespace. */
    public <T extends SpecificRecord> Optional<T> find(Function<State, Table<T>> table, Object name) {
        return table.apply(state).get(key(name));
    }

    public Instant now() {
        return now;
    }

    /** A version 4 UUID that follows from the command, so deciding again gives the same one. */
    public UUID newId() {
        UUID hashed = UUID.nameUUIDFromBytes((command.getAttempt() + "/" + idsMade++).getBytes(UTF_8));
        return new UUID((hashed.getMostSignificantBits() & ~0xF000L) | 0x4000L, hashed.getLeastSignificantBits());
    }

    public void emit(SpecificRecord body) {
        long sequence = lastSequence + events.size() + 1;
        Event event = new Event(
                stream(), sequence, now, command.getActor(), command.getId(), body, false, null, new Tag(), new Tag());
        evolve.accept(state, event);
        events.add(event);
    }

    /** What this command has placed on the node so far, which its candidates do not show. The caller adds to it. */
    public List<Resources> placedOn(UUID nodeId) {
        return placed.computeIfAbsent(nodeId, any -> new ArrayList<>());
    }

    /** Counts one more pod, and is false once the command has made as many as a decision may hold in memory. */
    public boolean affords(PodSpec spec) {
        podBytes += BYTES_OF_A_POD + Wire.encode(spec).length;
        return podBytes <= MAX_POD_BYTES;
    }

    public void storeKey(String name, WrappedKey key) {
        keys.put(name, Optional.of(key));
    }

    public void storeCluster(ClusterRecord next) {
        cluster = next;
    }

    public void destroyKey(String name) {
        keys.put(name, Optional.empty());
    }

    /** For a rule that must hold once the command is done, though not between its steps. */
    public void checkAtTheEnd(Supplier<Optional<Rejection>> check) {
        lastChecks.add(check);
    }

    public Verdict afterLastChecks(Verdict verdict) {
        return verdict instanceof Verdict.Reject
                ? verdict
                : lastChecks.stream()
                        .flatMap(check -> check.get().stream())
                        .findFirst()
                        .map(Verdict::reject)
                        .orElse(verdict);
    }

    public List<Event> events() {
        return events;
    }

    public Decision conclude(Verdict verdict) {
        return new Decision(verdict, events, keys, Optional.ofNullable(cluster), draft);
    }
}
