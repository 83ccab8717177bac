package dev.stark.api.audit;

import dev.stark.api.access.Access;
import dev.stark.api.access.Caller;
import dev.stark.api.route.Call;
import dev.stark.api.route.Reply;
import dev.stark.api.route.Route;
import dev.stark.crypto.ClusterKeys;
import dev.stark.domain.Features;
import dev.stark.events.command.Refusal;
import dev.stark.events.concurrent.ConcurrencyLimiter;
import dev.stark.events.concurrent.SteadyClock;
import dev.stark.events.kafka.BrokenLogException;
import dev.stark.events.kafka.KafkaAccess;
import dev.stark.events.kafka.ProjectedLog;
import dev.stark.projector.Projector;
import dev.stark.projector.audit.Audit;
import dev.stark.projector.audit.KafkaEvents;
import dev.stark.protocol.JsonLines;
import dev.stark.protocol.audit.AuditEntry;
import dev.stark.protocol.audit.AuditFilter;
import dev.stark.protocol.audit.AuditTrail;
import dev.stark.protocol.audit.Checkpoint;
import dev.stark.protocol.audit.Exposure;
import dev.stark.protocol.audit.ReplayedItem;
import dev.stark.protocol.link.Link;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Stream;
import org.apache.kafka.common.KafkaException;
import org.jspecify.annotations.Nullable;

/** Audit over REST. Each request replays the log on a thread of its own and streams JSON lines, so only a few run at once. */
public final class AuditRoutes implements AutoCloseable {
    private static final int MAX_RUNNING = 8;
    private static final int MAX_CHECKPOINT_BYTES = 4 * 1024 * 1024;
    private static final List<String> KINDS = Stream.concat(
                    Features.register().kinds().keySet().stream(), Stream.of("key", "backup"))
            .toList();

    private interface Question {
        void ask(AuditTrail trail, Consumer<Object> answer);
    }

    private final KafkaAccess kafka;
    private final ClusterKeys keys;
    private final Projector projector;
    private final ConcurrencyLimiter threads = new ConcurrencyLimiter("stark-audit", MAX_RUNNING);

    /** Apart from the rest, so that those who only listen cannot keep a verification out. */
    private final ConcurrencyLimiter followers = new ConcurrencyLimiter("stark-audit-follow", MAX_RUNNING);

    public AuditRoutes(KafkaAccess kafka, ClusterKeys keys, Projector projector) {
        this.kafka = kafka;
        this.keys = keys;
        this.projector = projector;
    }

    public List<Route> routes() {
        return List.of(
                Route.read("/api/audit/log", Access.VIEWER, this::log),
                Route.read("/api/audit/replay", Access.VIEWER, this::replay),
                Route.read("/api/audit/exposure", Access.VIEWER, this::exposure),
                Route.of(
                                "POST",
                                "/api/audit/verify",
                                Access.CLUSTER_ADMIN,
                                call -> CompletableFuture.completedFuture(verify(call)))
                        .withBodyUpTo(MAX_CHECKPOINT_BYTES)
                        .despiteFailure());
    }

    @Override
    public void close() {
        threads.close();
        followers.close();
    }

    private Reply log(Call call) {
        AuditFilter filter = filterOf(call);
        boolean follow = call.flag("follow");
        if (filter.resource() != null && !filter.resource().contains("/") && !KINDS.contains(filter.resource())) {
            throw Refusal.invalid("resource", "must be KIND/NAME, as secret/db, or one of " + String.join(", ", KINDS));
        }
        return stream(
                (follow ? followers : threads).shareOf(call.caller().id()),
                false,
                (trail, answer) -> trail.log(filter, follow, visible(call, AuditEntry::namespace, answer)));
    }

    private Reply replay(Call call) {
        Instant at = call.time("at").orElseThrow(() -> Refusal.invalid("at", "is required"));
        String namespace = call.namespaceIfGiven().orElse(null);
        return stream(
                threads.shareOf(call.caller().id()),
                false,
                (trail, answer) -> trail.replay(at, namespace, visible(call, ReplayedItem::namespace, answer)));
    }

    private Reply exposure(Call call) {
        AuditFilter filter = filterOf(call);
        if (filter.resource() == null || !filter.resource().matches("(node|secret)/.+")) {
            throw Refusal.invalid("resource", "must be node/NAME, node/ID or secret/NAME");
        }
        return stream(
                threads.shareOf(call.caller().id()),
                false,
                (trail, answer) -> trail.exposure(filter, visible(call, Exposure::namespace, answer)));
    }

    private Reply verify(Call call) {
        Checkpoint earlier = call.body(Verify.class).checkpoint();
        if (earlier != null && !earlier.isWhole()) {
            throw Refusal.invalid("checkpoint", "is not one that a verification gave");
        }
        return stream(
                threads.shareOf(call.caller().id()), true, (trail, answer) -> answer.accept(trail.verify(earlier)));
    }

    private static AuditFilter filterOf(Call call) {
        return new AuditFilter(
                call.namespaceIfGiven().orElse(null),
                call.query("resource").orElse(null),
                call.query("actor").orElse(null),
                call.time("since").orElse(null),
                call.time("until").orElse(null));
    }

    private static <T> Consumer<T> visible(
            Call call, Function<T, @Nullable String> namespace, Consumer<Object> answer) {
        Caller caller = call.caller();
        return item -> Optional.of(item)
                .filter(any -> caller.sees(namespace.apply(item)))
                .ifPresent(answer);
    }

    private Reply stream(Executor pool, boolean withReadModels, Question question) {
        return Reply.streamed(
                JsonLines.MEDIA_TYPE,
                0,
                out -> {
                    Lines lines = new Lines(new BufferedOutputStream(out, 32 * 1024));
                    try (ProjectedLog.Snapshot live = withReadModels ? projector.snapshot() : null) {
                        question.ask(
                                new Audit(
                                        keys,
                                        new KafkaEvents(kafka, lines::beat),
                                        projector.scratch(),
                                        Optional.ofNullable(live),
                                        lines::beat),
                                lines::write);
                    } catch (BrokenLogException | KafkaException e) {
                        lines.write(Map.of(
                                JsonLines.ERROR,
                                e instanceof BrokenLogException
                                        ? "the event log is broken; an admin can see where with: stark audit verify"
                                        : "Kafka cannot be read; try again"));
                    }
                    lines.out.flush();
                },
                () -> {},
                pool);
    }

    private record Verify(@Nullable Checkpoint checkpoint) {}

    private static final class Lines {
        final OutputStream out;
        Instant lastBeat = SteadyClock.now();

        Lines(OutputStream out) {
            this.out = out;
        }

        void write(Object item) {
            try {
                JsonLines.write(item, out);
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }

        /** Sends what is buffered, and finds out if the caller has gone. */
        void beat() {
            try {
                if (SteadyClock.now().isAfter(lastBeat.plus(Link.STREAM_BEAT))) {
                    lastBeat = SteadyClock.now();
                    out.write('\n');
                }
                out.flush();
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }
    }
}
