package dev.stark.server.faults;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stark.client.SecretChange;
import dev.stark.client.SecretsClient;
import dev.stark.client.StarkException;
import dev.stark.protocol.SecretWritten;
import dev.stark.server.harness.Tools;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Supplier;

/** Callers that write without pause, over REST and through the inbox, and note what they are told. */
final class Writers implements AutoCloseable {
    /** Their streams fall on different partitions. */
    static final List<String> NAMESPACES = List.of("default", "red", "green", "blue");

    private static final Duration PACE = Duration.ofMillis(150);

    private final Ledger ledger;
    private final ExecutorService threads = Executors.newCachedThreadPool();
    private final List<Future<?>> running = new ArrayList<>();
    private final List<AtomicLong> lastAnswers = new CopyOnWriteArrayList<>();
    private final AtomicLong longestWait = new AtomicLong();
    private final AtomicLong names = new AtomicLong();
    private volatile boolean stopped;

    Writers(Ledger ledger) {
        this.ledger = ledger;
    }

    static SecretChange content(String name) {
        // The random value makes a second application a new version, and not "unchanged".
        return new SecretChange().set(name, name.getBytes(UTF_8)).generate("random", 16);
    }

    void creating(SecretsClient secrets) {
        start(name -> {
            String namespace = namespaceOf(name);
            note(name, namespace + "/" + name, null, () -> secrets.create(namespace, name, "opaque", content(name)));
        });
    }

    void replacing(SecretsClient secrets, String namespace, String secret) {
        start(name ->
                note(name, namespace + "/" + secret, null, () -> secrets.replace(namespace, secret, content(name))));
    }

    /** Two writes at once for each version that it sees, through different clients. */
    void racing(SecretsClient one, SecretsClient other, String namespace, String secret) {
        start(name -> {
            int version = one.get(namespace, secret).version();
            CompletableFuture<Void> rival = CompletableFuture.runAsync(
                    () -> note(
                            name + "r",
                            namespace + "/" + secret,
                            version,
                            () -> other.replace(
                                    namespace, secret, content(name + "r").ifVersion(version))),
                    threads);
            note(
                    name,
                    namespace + "/" + secret,
                    version,
                    () -> one.replace(namespace, secret, content(name).ifVersion(version)));
            rival.join();
        });
    }

    /** By turns it destroys the version before the current one, and asks the other client to roll back to a destroyed one. */
    void destroying(SecretsClient one, SecretsClient other, String namespace, String secret) {
        List<Integer> destroyed = new ArrayList<>();
        AtomicBoolean destroysNext = new AtomicBoolean(true);
        start(name -> {
            if (destroysNext.get()) {
                int version = one.get(namespace, secret).version() - 1;
                if (version > 0 && !destroyed.contains(version)) {
                    one.destroy(namespace, secret, version);
                    ledger.add(new Ledger.Destruction(namespace + "/" + secret, version));
                    destroyed.add(version);
                    destroysNext.set(false);
                }
                return;
            }
            // The latest, since a lost transaction or a stale store would bring that one back.
            int version = destroyed.get(destroyed.size() - 1);
            try {
                other.rollBack(namespace, secret, version, null);
                ledger.contradiction("came back: a rollback to the destroyed version " + version + " of " + secret);
            } catch (StarkException e) {
                if (e.status() != 409) {
                    throw e;
                }
            }
            destroysNext.set(true);
        });
    }

    /** By turns it creates a secret and deletes it. */
    void deleting(SecretsClient secrets) {
        AtomicReference<String> created = new AtomicReference<>();
        start(name -> {
            String doomed = created.getAndSet(null);
            if (doomed == null) {
                secrets.create(namespaceOf(name), name, "opaque", content(name));
                created.set(name);
                return;
            }
            try {
                secrets.delete(namespaceOf(doomed), doomed, false);
                ledger.add(new Ledger.Destruction(namespaceOf(doomed) + "/" + doomed, Ledger.Destruction.WHOLE));
            } catch (StarkException e) {
                if (e.status() == 404) {
                    ledger.contradiction("lost, or deleted twice: " + doomed);
                }
                throw e;
            }
        });
    }

    /** Returns once each writer has had a write answered that it began after this call. */
    void awaitProgress() {
        long now = System.nanoTime();
        Tools.eventually()
                .alias("every writer is answered")
                .atMost(Duration.ofMinutes(3))
                .until(() -> lastAnswers.stream().allMatch(began -> began.get() > now));
    }

    /** The longest that any write has taken since the last call. */
    Duration takeLongestWait() {
        return Duration.ofNanos(longestWait.getAndSet(0));
    }

    @Override
    public void close() throws Exception {
        stopped = true;
        for (Future<?> writer : running) {
            writer.get();
        }
        threads.shutdown();
    }

    private static String namespaceOf(String name) {
        return NAMESPACES.get(Math.floorMod(name.hashCode(), NAMESPACES.size()));
    }

    private void start(java.util.function.Consumer<String> write) {
        AtomicLong lastAnswer = new AtomicLong(Long.MIN_VALUE);
        lastAnswers.add(lastAnswer);
        running.add(threads.submit(() -> {
            long began = System.nanoTime();
            while (!stopped) {
                try {
                    write.accept("w" + names.incrementAndGet());
                    longestWait.accumulateAndGet(System.nanoTime() - began, Math::max);
                    lastAnswer.set(began);
                    Thread.sleep(PACE.toMillis());
                    began = System.nanoTime();
                } catch (StarkException | CompletionException unanswered) {
                    System.out.printf("  a writer was told: %s%n", unanswered.getMessage());
                    Thread.sleep(PACE.toMillis());
                }
            }
            return true;
        }));
    }

    /** @throws StarkException if it was neither acknowledged nor beaten by another */
    private void note(String name, String secret, Integer ifVersion, Supplier<SecretWritten> write) {
        try {
            ledger.add(new Ledger.Write(
                    name,
                    secret,
                    ifVersion,
                    Ledger.Told.ACKNOWLEDGED,
                    write.get().secret().version()));
        } catch (StarkException e) {
            ledger.add(new Ledger.Write(
                    name, secret, ifVersion, e.status() / 100 == 4 ? Ledger.Told.REFUSED : Ledger.Told.UNKNOWN, 0));
            if (e.status() != 412) {
                throw e;
            }
        }
    }
}
