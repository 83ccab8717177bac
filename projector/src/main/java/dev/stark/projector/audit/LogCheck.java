package dev.stark.projector.audit;

import dev.stark.crypto.ClusterKeys;
import dev.stark.domain.secret.DataKeyName;
import dev.stark.domain.state.State;
import dev.stark.domain.state.Table;
import dev.stark.events.concurrent.Threads;
import dev.stark.events.kafka.BrokenLogException;
import dev.stark.events.kafka.DataKeys;
import dev.stark.events.kafka.KafkaAccess;
import dev.stark.events.kafka.Topic;
import dev.stark.projector.Projector;
import dev.stark.projector.SavedCheckpoint;
import dev.stark.protocol.audit.Checkpoint;
import dev.stark.protocol.audit.Verification;
import dev.stark.schemas.secret.Secret;
import io.dropwizard.lifecycle.Managed;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import org.apache.kafka.common.KafkaException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Reads the events, the data keys and the cluster's record again and again. A running server reads only what is new, so damage to
 * the rest would otherwise show only when the log is needed.
 */
public final class LogCheck implements Managed {
    private static final Logger LOG = LoggerFactory.getLogger(LogCheck.class);
    private static final Duration SHORTEST_PAUSE = Duration.ofSeconds(30);
    private static final Duration LONGEST_PAUSE = Duration.ofHours(6);

    /** So that checking takes about a hundredth of one core. */
    private static final int PAUSE_FOR_EACH_OF_WORK = 100;

    /** Enough for a key that was written a moment after its event. */
    private static final Duration KEY_LAG = Duration.ofSeconds(5);

    private final KafkaAccess kafka;
    private final ClusterKeys keys;
    private final Projector projector;
    private final DataKeys dataKeys;
    private final Optional<String> foundOnDisk;
    private final Semaphore due = new Semaphore(0);
    private final Thread thread = new Thread(this::run, "stark-log-check");
    private volatile @Nullable String damage;
    private volatile List<DataKeyName> missingKeys = List.of();
    private volatile Instant lastFinished = Instant.EPOCH;

    /** @param foundOnDisk what was wrong with the embedded broker's files before it started */
    public LogCheck(
            KafkaAccess kafka, ClusterKeys keys, Projector projector, DataKeys dataKeys, Optional<String> foundOnDisk) {
        this.kafka = kafka;
        this.keys = keys;
        this.projector = projector;
        this.dataKeys = dataKeys;
        this.foundOnDisk = foundOnDisk;
    }

    @Override
    public void start() {
        thread.start();
    }

    /** With the way out. It can name a namespace. */
    public Optional<String> damage() {
        return foundOnDisk
                .or(() -> Optional.ofNullable(damage))
                .map(what -> "the log is damaged: " + what + "; " + BrokenLogException.WAY_OUT);
    }

    /** For damage that another reader has met. It stands until a check finds none. */
    public void report(BrokenLogException found) {
        damage = found.damage();
        due.release();
    }

    /** The secrets whose current version cannot be opened. Writing them again mends that, so it does not count as damage. */
    public List<DataKeyName> missingKeys() {
        State state = projector.reads().state();
        return missingKeys.stream()
                .filter(name -> isCurrent(name, state) && dataKeys.get(name).isEmpty())
                .toList();
    }

    /** When a check last read to the end or to some damage, or the epoch. */
    public Instant lastFinished() {
        return lastFinished;
    }

    @Override
    public void stop() {
        thread.interrupt();
        Threads.join(thread);
    }

    static Duration pauseAfter(Duration work) {
        return Collections.min(List.of(
                LONGEST_PAUSE, Collections.max(List.of(SHORTEST_PAUSE, work.multipliedBy(PAUSE_FOR_EACH_OF_WORK)))));
    }

    private void run() {
        try {
            while (!Thread.currentThread().isInterrupted()) {
                long start = System.nanoTime();
                Duration pause = check() ? pauseAfter(Duration.ofNanos(System.nanoTime() - start)) : SHORTEST_PAUSE;
                if (due.tryAcquire(pause.toMillis(), TimeUnit.MILLISECONDS)) {
                    due.drainPermits();
                }
            }
        } catch (InterruptedException e) {
            LOG.debug("The log check was closed");
        }
    }

    /** Returns true if all is well. Damage turns writes away, so it must be found twice in a row. */
    private boolean check() {
        try {
            String found = findDamage().flatMap(first -> findDamage()).orElse(null);
            if (found != null && damage == null) {
                LOG.error("The log is damaged: {}", found);
            }
            damage = found;
            missingKeys = findMissingKeys();
            lastFinished = Instant.now();
            return found == null;
        } catch (RuntimeException e) {
            if (!Thread.currentThread().isInterrupted()) {
                LOG.warn("The log could not be checked, and will be tried again: {}", e.toString());
            }
            return false;
        }
    }

    private Optional<String> findDamage() {
        Checkpoint seen = new Checkpoint(keys.clusterId(), SavedCheckpoint.headsOf(projector.rows()));
        Audit audit =
                new Audit(keys, new KafkaEvents(kafka, () -> {}), projector.scratch(), Optional.empty(), () -> {});
        Verification.Fault fault = audit.verify(seen).fault();
        if (fault != null) {
            return Optional.of(fault.message());
        }
        try {
            new KafkaEvents(kafka, () -> {}, Topic.KEYS, Topic.CLUSTER).read(record -> {});
            return Optional.empty();
        } catch (KafkaException | BrokenLogException e) {
            return Optional.of(BrokenLogException.in(e).orElseThrow(() -> e).damage());
        }
    }

    private List<DataKeyName> findMissingKeys() {
        List<DataKeyName> absent = new ArrayList<>();
        projector.reads().state().secrets().forEach("", secret -> {
            DataKeyName name = currentKeyOf(secret);
            if (dataKeys.get(name).isEmpty()) {
                absent.add(name);
            }
        });
        absent.stream().findFirst().ifPresent(first -> dataKeys.await(first, KEY_LAG));
        return absent;
    }

    private static boolean isCurrent(DataKeyName name, State state) {
        return state.secrets()
                .get(Table.key(name.namespace(), name.secret()))
                .map(LogCheck::currentKeyOf)
                .filter(name::equals)
                .isPresent();
    }

    private static DataKeyName currentKeyOf(Secret secret) {
        return new DataKeyName(
                secret.getNamespace(),
                secret.getName(),
                secret.getId(),
                secret.getCurrent().getNumber());
    }
}
