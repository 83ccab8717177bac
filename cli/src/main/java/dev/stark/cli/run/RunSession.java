package dev.stark.cli.run;

import dev.stark.cli.shell.CliFailure;
import dev.stark.cli.shell.ExitCode;
import dev.stark.cli.shell.Terminal;
import dev.stark.client.RunsClient;
import dev.stark.client.StarkException;
import dev.stark.crypto.DeliveryOpener;
import dev.stark.crypto.NodeKey;
import dev.stark.crypto.OpenedPayload;
import dev.stark.domain.input.NameRule;
import dev.stark.domain.secret.Plaintext;
import dev.stark.protocol.HeldVersion;
import dev.stark.protocol.link.LocalRun;
import dev.stark.schemas.UnreadableRecordException;
import dev.stark.schemas.payload.PodDelivery;
import dev.stark.schemas.payload.RunPod;
import java.io.IOException;
import java.net.InetAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Base64;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** This machine as a node with a key of its own, which is in memory only: its pod's deliveries, and its reports. */
final class RunSession implements AutoCloseable {
    private static final Duration FIRST_PATIENCE = Duration.ofSeconds(60);
    private static final Duration PAUSE = Duration.ofSeconds(1);

    private final RunsClient runs;
    private final Terminal terminal;
    private final UUID podId;
    private final DeliveryOpener opener;
    private final ExecutorService poller = Executors.newSingleThreadExecutor(RunSession::daemon);
    private final ExecutorService reporter = Executors.newSingleThreadExecutor(RunSession::daemon);
    private volatile long revision;
    private volatile boolean closed;
    private @Nullable Integer exitCode;

    RunSession(RunsClient runs, String namespace, List<String> secrets, String program, Terminal terminal) {
        this.runs = runs;
        this.terminal = terminal;
        try (Plaintext privateKey = NodeKey.newPrivateKey()) {
            NodeKey key = new NodeKey(privateKey);
            LocalRun.Granted granted = runs.start(new LocalRun.Wanted(
                    namespace, secrets, program, machine(), Base64.getEncoder().encodeToString(key.publicKey())));
            podId = granted.podId();
            opener = new DeliveryOpener(
                    granted.nodeId(), key, Base64.getDecoder().decode(granted.clusterKey()));
            granted.schemas().forEach(schema -> opener.learn(Base64.getDecoder().decode(schema)));
        }
    }

    /** Only the first can fail. Once the command runs, it does not depend on the server. */
    CompletableFuture<PodDelivery> next() {
        CompletableFuture<PodDelivery> next = new CompletableFuture<>();
        poller.execute(() -> {
            try {
                poll().ifPresent(next::complete);
            } catch (RuntimeException e) {
                next.completeExceptionally(e);
            }
        });
        return next;
    }

    OpenedPayload open(PodDelivery delivery, RunPod order) {
        return opener.open(delivery, order);
    }

    void holds(List<HeldVersion> versions) {
        report("running", "", versions);
    }

    int ended(int code) {
        exitCode = code;
        return code;
    }

    /** Waits for the last report, unless Kafka is slow. */
    @Override
    public void close() throws InterruptedException {
        closed = true;
        poller.shutdownNow();
        report(
                Integer.valueOf(0).equals(exitCode) ? "stopped" : "failed",
                exitCode == null ? "it did not run" : "exited with code " + exitCode,
                List.of());
        reporter.shutdown();
        if (!reporter.awaitTermination(5, TimeUnit.SECONDS)) {
            terminal.note("stark: the server was not told that the run has ended");
        }
    }

    private Optional<PodDelivery> poll() {
        Instant giveUp = Instant.now().plus(FIRST_PATIENCE);
        while (!closed) {
            try {
                Optional<PodDelivery> delivery = runs.deliveryAfter(podId, revision)
                        .map(opener::accept)
                        .filter(found -> found.getPodId().equals(podId) && found.getRevision() > revision);
                if (delivery.isPresent()) {
                    revision = delivery.get().getRevision();
                    return delivery;
                }
                if (revision == 0 && Instant.now().isAfter(giveUp)) {
                    throw new CliFailure(ExitCode.UNAVAILABLE, "the secrets did not arrive; see: stark status");
                }
            } catch (UnreadableRecordException e) {
                if (revision == 0) {
                    throw e;
                }
                terminal.note("stark: the command gets no more changes, as " + e.getMessage());
                break;
            } catch (StarkException e) {
                if (revision == 0) {
                    throw e;
                }
                if (e.status() / 100 == 4 && e.status() != 429) {
                    terminal.note("stark: the command gets no more changes, as " + e.getMessage());
                    break;
                }
                LockSupport.parkNanos(PAUSE.toNanos());
            }
        }
        return Optional.empty();
    }

    private void report(String status, String message, List<HeldVersion> held) {
        reporter.execute(() -> {
            try {
                runs.report(podId, status, message, held);
            } catch (StarkException e) {
                terminal.note("stark: the server was not told that the run is " + status + ": " + e.getMessage());
            }
        });
    }

    private static String machine() {
        try {
            Path kernel = Path.of("/proc/sys/kernel/hostname");
            return Optional.of((Files.isReadable(kernel)
                                    ? Files.readString(kernel)
                                    : InetAddress.getLocalHost().getHostName())
                            .strip()
                            .toLowerCase(Locale.ROOT))
                    .filter(NameRule.NODE::accepts)
                    .orElse("unnamed");
        } catch (IOException e) {
            return "unnamed";
        }
    }

    private static Thread daemon(Runnable task) {
        Thread thread = new Thread(task, "stark-run");
        thread.setDaemon(true);
        return thread;
    }
}
