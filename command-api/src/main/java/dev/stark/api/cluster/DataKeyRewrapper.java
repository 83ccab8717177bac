package dev.stark.api.cluster;

import dev.stark.crypto.MasterKeys;
import dev.stark.domain.secret.DataKeyName;
import dev.stark.events.command.CommandBus;
import dev.stark.events.command.Sender;
import dev.stark.events.concurrent.SteadyClock;
import dev.stark.events.kafka.DataKeys;
import dev.stark.schemas.UnreadableRecordException;
import dev.stark.schemas.cluster.NamedKey;
import dev.stark.schemas.cluster.RewrapKeys;
import io.dropwizard.lifecycle.Managed;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Wraps again, under the master key in force, each data key that is not. It resumes by itself after a crash. */
public final class DataKeyRewrapper implements Managed {
    private static final Logger LOG = LoggerFactory.getLogger(DataKeyRewrapper.class);
    private static final int BATCH = 1000;
    private static final int BATCHES_IN_FLIGHT = 32;
    private static final Duration EAGER_INTERVAL = Duration.ofMillis(250);
    private static final Duration IDLE_INTERVAL = Duration.ofMinutes(1);

    private final MasterKeys masters;
    private final DataKeys dataKeys;
    private final CommandBus bus;
    private final ScheduledExecutorService timer =
            Executors.newSingleThreadScheduledExecutor(task -> new Thread(task, "stark-rewrapper"));
    private String lastMasterId = "";
    private Instant eagerUntil = Instant.MIN;
    private Instant lastPass = Instant.MIN;

    public DataKeyRewrapper(MasterKeys masters, DataKeys dataKeys, CommandBus bus) {
        this.masters = masters;
        this.dataKeys = dataKeys;
        this.bus = bus;
    }

    @SuppressWarnings("FutureReturnValueIgnored") // A pass logs its own failure.
    @Override
    public void start() {
        timer.scheduleWithFixedDelay(this::passIfDue, 0, EAGER_INTERVAL.toMillis(), TimeUnit.MILLISECONDS);
    }

    @Override
    public void stop() {
        timer.shutdownNow();
    }

    /** Just after a change, writes that were already on their way still bring keys under the old master key. */
    private void passIfDue() {
        Instant now = SteadyClock.now();
        if (!masters.current().id().equals(lastMasterId)) {
            lastMasterId = masters.current().id();
            eagerUntil = now.plus(Sender.PATIENCE);
        }
        if (masters.cluster().getGeneration() > 0
                && (now.isBefore(eagerUntil) || now.isAfter(lastPass.plus(IDLE_INTERVAL)))) {
            lastPass = now;
            try {
                pass();
            } catch (ExecutionException | RuntimeException e) {
                LOG.warn("Could not wrap data keys again: {}", e.toString());
                eagerUntil = SteadyClock.now().plusSeconds(1);
            } catch (InterruptedException e) {
                Thread.currentThread().interrupt();
            }
        }
    }

    private void pass() throws InterruptedException, ExecutionException {
        Deque<CompletableFuture<?>> inFlight = new ArrayDeque<>();
        List<NamedKey> batch = new ArrayList<>();
        String namespace = "";
        for (Iterator<NamedKey> stale = dataKeys.notUnder(masters.current()).iterator(); stale.hasNext(); ) {
            NamedKey key = stale.next();
            DataKeyName name = DataKeyName.parse(key.getName()).orElseThrow();
            if (batch.size() == BATCH || !name.namespace().equals(namespace)) {
                send(namespace, batch, inFlight, BATCHES_IN_FLIGHT);
                namespace = name.namespace();
            }
            try {
                batch.add(new NamedKey(key.getName(), masters.rewrap(key.getKey(), name)));
            } catch (UnreadableRecordException e) {
                LOG.error(
                        "Data key {} cannot be wrapped again, as {}; delete or replace its secret",
                        name,
                        e.getMessage());
            }
        }
        send(namespace, batch, inFlight, 0);
    }

    private void send(String namespace, List<NamedKey> batch, Deque<CompletableFuture<?>> inFlight, int leaving)
            throws InterruptedException, ExecutionException {
        if (!batch.isEmpty()) {
            inFlight.add(bus.send(Sender.system(), namespace, new RewrapKeys(List.copyOf(batch))));
            batch.clear();
        }
        while (inFlight.size() > leaving) {
            inFlight.remove().get();
        }
    }
}
