package dev.stark.crypto;

import dev.stark.domain.secret.DataKeyName;
import dev.stark.domain.secret.Plaintext;
import dev.stark.schemas.UnreadableRecordException;
import dev.stark.schemas.cluster.ClusterRecord;
import dev.stark.schemas.secret.WrappedKey;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The master key in force, and the one before it, under which some data keys may still be wrapped. */
public final class MasterKeys {
    private static final Duration LAG = Duration.ofSeconds(5);

    private ClusterRecord cluster;
    private MasterKey current;
    private Optional<MasterKey> previous;
    private @Nullable MasterKey expected;
    private boolean lost;

    /** @throws UnreadableRecordException if the master key is not this record's */
    MasterKeys(ClusterRecord cluster, MasterKey master) {
        this.cluster = cluster;
        this.current = master;
        this.previous = previousIn(cluster, master);
    }

    public synchronized ClusterRecord cluster() {
        return cluster;
    }

    public synchronized MasterKey current() {
        return current;
    }

    /** The cluster's keys under another master key, which is then expected on the cluster topic. */
    public synchronized ClusterRecord prepareRotation(MasterKey next) {
        expected = next;
        UUID id = cluster.getId();
        return new ClusterRecord(
                id,
                cluster.getPartitions(),
                cluster.getGeneration() + 1,
                cluster.getEpoch(),
                rewrap(cluster.getChainKey(), id + "/chain", next),
                rewrap(cluster.getCommandKey(), id + "/command", next),
                rewrap(cluster.getSigningKey(), id + "/signing", next),
                next.wrap(current, id + "/previous"),
                Stream.concat(cluster.getRetiredMasterKeyIds().stream(), Stream.of(current.id()))
                        .toList());
    }

    /**
     * Takes a later record of the cluster topic into use.
     *
     * @param source is asked for the new master key, unless the rotation was prepared here
     * @throws IllegalStateException if the key cannot be had: this process can then do no more
     */
    public synchronized void advance(
            ClusterRecord next, Supplier<Optional<MasterKey>> source, java.util.function.Consumer<MasterKey> inForce) {
        if (!next.getId().equals(cluster.getId()) || next.getGeneration() <= cluster.getGeneration()) {
            return;
        }
        Predicate<MasterKey> fits = key -> key.id().equals(next.getChainKey().getMasterKeyId());
        Optional<MasterKey> key =
                Optional.ofNullable(expected).filter(fits).or(() -> source.get().filter(fits));
        lost = key.isEmpty();
        notifyAll();
        current = key.orElseThrow(() -> new IllegalStateException(
                "the master key was rotated on another server; restart this one with the new key"));
        previous = previousIn(next, current);
        cluster = next;
        inForce.accept(current);
    }

    /** Returns false if the cluster topic has not brought the key into force in time. */
    public synchronized boolean awaitInForce(MasterKey key) {
        return await(() -> current.id().equals(key.id()));
    }

    public WrappedKey rewrap(WrappedKey key, DataKeyName name) {
        return rewrap(key, name.toString(), current());
    }

    /** The key in force, and the one before it. */
    public synchronized List<MasterKey> known() {
        return Stream.concat(Stream.of(current), previous.stream()).toList();
    }

    /** A data key from elsewhere, under the master key in force. It is empty if none of the given keys opens it. */
    public Optional<WrappedKey> adopt(WrappedKey key, String name, List<MasterKey> masters) {
        try {
            return masters.stream()
                    .filter(master -> master.id().equals(key.getMasterKeyId()))
                    .findFirst()
                    .map(master -> {
                        try (Plaintext bare = master.unwrap(key, name)) {
                            return current().wrap(bare, name);
                        }
                    });
        } catch (UnreadableRecordException e) {
            return Optional.empty();
        }
    }

    /** A key under a master key that is not known yet may be a moment ahead of the cluster topic, so it is waited for. */
    synchronized Plaintext unwrap(WrappedKey wrapped, String name) {
        Supplier<Optional<MasterKey>> master = () -> Stream.concat(Stream.of(current), previous.stream())
                .filter(key -> key.id().equals(wrapped.getMasterKeyId()))
                .findFirst();
        await(() -> lost || master.get().isPresent());
        if (lost) {
            throw new IllegalStateException("this server does not have the new master key");
        }
        return master.get()
                .orElseThrow(() -> new UnreadableRecordException("its data key is under an unknown master key"))
                .unwrap(wrapped, name);
    }

    /** Gives {@link #advance} time to make the condition true, and returns whether it is. */
    private synchronized boolean await(BooleanSupplier condition) {
        long end = System.nanoTime() + LAG.toNanos();
        try {
            while (!condition.getAsBoolean() && end - System.nanoTime() > 0) {
                TimeUnit.NANOSECONDS.timedWait(this, end - System.nanoTime());
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
        return condition.getAsBoolean();
    }

    private WrappedKey rewrap(WrappedKey key, String name, MasterKey under) {
        try (Plaintext bare = unwrap(key, name)) {
            return under.wrap(bare, name);
        }
    }

    private static Optional<MasterKey> previousIn(ClusterRecord cluster, MasterKey master) {
        return Optional.ofNullable(cluster.getPreviousMasterKey())
                .map(wrapped -> master.unwrapMaster(wrapped, cluster.getId() + "/previous"));
    }
}
