package dev.stark.api.cluster;

import static java.util.Objects.requireNonNull;

import dev.stark.api.access.Access;
import dev.stark.api.route.Call;
import dev.stark.api.route.Reply;
import dev.stark.api.route.Route;
import dev.stark.crypto.MasterKey;
import dev.stark.crypto.MasterKeys;
import dev.stark.domain.state.BufferedRows;
import dev.stark.domain.state.State;
import dev.stark.events.command.CommandBus;
import dev.stark.events.command.Refusal;
import dev.stark.events.command.Sender;
import dev.stark.events.concurrent.ConcurrencyLimiter;
import dev.stark.events.kafka.BrokenLogException;
import dev.stark.events.lifecycle.StartupException;
import dev.stark.projector.audit.Backup;
import dev.stark.projector.audit.EventSource;
import dev.stark.projector.audit.KafkaEvents;
import dev.stark.projector.audit.Replay;
import dev.stark.protocol.KeyStatusView;
import dev.stark.schemas.cluster.BackupTaken;
import dev.stark.schemas.cluster.ClusterRecord;
import dev.stark.schemas.cluster.NamedKey;
import dev.stark.schemas.cluster.RecordNotice;
import dev.stark.schemas.cluster.RotateMasterKey;
import dev.stark.schemas.log.Outcome;
import java.io.IOException;
import java.io.OutputStream;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Stream;
import org.apache.kafka.common.KafkaException;
import org.jspecify.annotations.Nullable;

/** The master key and backups over REST. */
public final class ClusterRoutes implements AutoCloseable {
    private static final int MAX_BACKUPS = 3;

    private final Backend backend;
    private final MasterKeys masters;
    private final CommandBus bus;
    private final Executor workers;
    private final ConcurrencyLimiter threads = new ConcurrencyLimiter("stark-backup", MAX_BACKUPS);
    private final AtomicBoolean rotating = new AtomicBoolean();

    public ClusterRoutes(Backend backend, CommandBus bus, Executor workers) {
        this.backend = backend;
        this.masters = backend.keys().masters();
        this.bus = bus;
        this.workers = workers;
    }

    public List<Route> routes() {
        return List.of(
                Route.read("/api/keys", Access.CLUSTER_ADMIN, call -> status()),
                Route.of("POST", "/api/keys/rotate", Access.CLUSTER_ADMIN, this::rotate),
                Route.of("GET", "/api/backup", Access.CLUSTER_ADMIN, this::backup));
    }

    @Override
    public void close() {
        threads.close();
    }

    private Reply status() {
        return Reply.ok(
                "key",
                new KeyStatusView(
                        masters.current().id(),
                        masters.cluster().getGeneration(),
                        backend.dataKeys().notUnder(masters.current()).count()));
    }

    private CompletableFuture<Reply> rotate(Call call) {
        String given = call.body(Rotate.class).masterKey();
        if (given != null && MasterKey.fromPassphrase(given).isWeak()) {
            throw Refusal.invalid("masterKey", "is short enough to guess; make one with 'openssl rand -hex 32'");
        }
        Sender sender = call.sender();
        if (!rotating.compareAndSet(false, true)) {
            throw Refusal.ofStatus(409, "the master key is being changed by another request");
        }
        return CompletableFuture.supplyAsync(() -> prepare(given), workers)
                .thenCompose(next -> next.id().equals(masters.current().id())
                        ? CompletableFuture.completedFuture(true)
                        : bus.send(sender, State.CLUSTER_STREAM, new RotateMasterKey(masters.prepareRotation(next)))
                                .thenApply(outcome -> awaitInForce(outcome, next)))
                .thenApply(done -> status())
                .whenComplete((reply, failure) -> rotating.set(false));
    }

    /** Only the key before the one in force is kept, so no key may still be under that when a third comes. */
    private MasterKey prepare(@Nullable String given) {
        backend.ticker().sync(backend.dataKeys());
        boolean repeat = given != null
                && MasterKey.fromPassphrase(given).id().equals(masters.current().id());
        if (!repeat && backend.dataKeys().notUnder(masters.current()).findAny().isPresent()) {
            throw Refusal.ofStatus(409, "the last rotation is still wrapping data keys again; see: stark key status");
        }
        try {
            return backend.keeper().prepare(given, masters.cluster().getRetiredMasterKeyIds());
        } catch (StartupException e) {
            throw Refusal.ofStatus(409, String.valueOf(e.getMessage()));
        }
    }

    private boolean awaitInForce(Outcome outcome, MasterKey next) {
        CommandBus.accepted(outcome);
        if (!masters.awaitInForce(next)) {
            throw Refusal.unavailable(
                    "the change is committed, but this server has not seen it yet; see: stark key status");
        }
        return true;
    }

    /** A backup of the server's own accord. Returns the master key that it is under. */
    public MasterKey backUpTo(OutputStream out) throws IOException {
        CommandBus.accepted(bus.send(Sender.system(), State.CLUSTER_STREAM, new RecordNotice(new BackupTaken()))
                .join());
        return writeBackup(out);
    }

    private CompletableFuture<Reply> backup(Call call) {
        return bus.send(Sender.of(call.actor()), State.CLUSTER_STREAM, new RecordNotice(new BackupTaken()))
                .thenApply(outcome -> {
                    CommandBus.accepted(outcome);
                    return Reply.streamed(
                            "application/octet-stream",
                            0,
                            this::writeBackup,
                            () -> {},
                            threads.shareOf(call.caller().id()));
                });
    }

    /** The keys are gathered from before the end of the log is fixed until after it, so none that it needs is missed. */
    private MasterKey writeBackup(OutputStream out) throws IOException {
        AtomicReference<EventSource> events = new AtomicReference<>();
        Stream<NamedKey> dataKeys = backend.dataKeys().allDuring(() -> {
            events.set(new KafkaEvents(backend.kafka(), () -> {}));
            backend.ticker().sync(backend.dataKeys());
        });
        ClusterRecord cluster;
        MasterKey master;
        synchronized (masters) {
            cluster = masters.cluster();
            master = masters.current();
        }
        try {
            Backup.write(cluster, master, dataKeys, unbroken(requireNonNull(events.get())), out);
        } catch (KafkaException | BrokenLogException e) {
            BrokenLogException broken = BrokenLogException.in(e).orElseThrow(() -> e);
            backend.logCheck().report(broken);
            throw broken;
        }
        return master;
    }

    /** A backup with a gap in it would be found useless only when it is needed. */
    private EventSource unbroken(EventSource events) {
        Replay replay = new Replay(backend.keys().chain());
        State heads = new State(BufferedRows.empty());
        return each -> events.read(event -> {
            replay.next(event, heads);
            each.accept(event);
        });
    }

    private record Rotate(@Nullable String masterKey) {}
}
