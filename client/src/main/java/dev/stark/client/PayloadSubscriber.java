package dev.stark.client;

import dev.stark.events.lifecycle.Lifetime;
import dev.stark.protocol.HeldVersion;
import dev.stark.protocol.link.Link;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Makes a program a node, straight from the payloads topic. It is online, and is given pods, from {@link #connect} until
 * 20 s after {@link #close}. One thread polls; any may acknowledge.
 *
 * <pre>{@code
 * for (PodUpdate update : subscriber.poll(Duration.ofSeconds(1))) {
 *     try (update) {
 *         apply(update);
 *         subscriber.acknowledge(update);
 *     }
 * }
 * }</pre>
 */
public final class PayloadSubscriber implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(PayloadSubscriber.class);

    private final Lifetime lifetime = new Lifetime();
    private final DeliveryReader deliveries;
    private final Transport transport;

    @SuppressWarnings("FutureReturnValueIgnored") // A heartbeat logs its own failure.
    private PayloadSubscriber(KafkaSettings settings, SubscriberIdentity identity) {
        try {
            deliveries = new DeliveryReader(settings, identity, lifetime);
            transport = lifetime.own(new InboxChannel(settings)).as(identity.token(), UUID::randomUUID);
            transport.send(new Request("POST", Link.HEARTBEAT_PATH));
        } catch (RuntimeException e) {
            lifetime.close();
            throw e;
        }
        ScheduledExecutorService timer =
                Executors.newSingleThreadScheduledExecutor(task -> new Thread(task, "stark-heartbeat"));
        lifetime.<AutoCloseable>own(timer::shutdownNow);
        timer.scheduleWithFixedDelay(
                this::beat, Link.HEARTBEAT.toSeconds(), Link.HEARTBEAT.toSeconds(), TimeUnit.SECONDS);
    }

    /** @throws StarkException if the cluster is out of reach, or the node was deleted */
    public static PayloadSubscriber connect(KafkaSettings settings, SubscriberIdentity identity) {
        return new PayloadSubscriber(settings, identity);
    }

    /**
     * Returns as soon as there is news, with at most one update a pod; it is empty if the time passes first. The first news is
     * every pod that the node has. Forged, misaddressed and older records are skipped.
     */
    public List<PodUpdate> poll(Duration timeout) {
        return deliveries.poll(timeout);
    }

    /** Puts on record that the pod runs with the update's versions, or has stopped. A removal needs none, and gets none. */
    public void acknowledge(PodUpdate update) {
        report(
                update,
                update.kind() == PodUpdate.Kind.RUN ? "running" : "stopped",
                update.hold().orElse(""),
                update.versions());
    }

    /** Ends the pod as failed. Its service, if it has one, makes another. The reason is kept for ever, so quote no value. */
    public void reportFailure(PodUpdate update, String reason) {
        report(update, "failed", reason, List.of());
    }

    @Override
    public void close() {
        lifetime.close();
    }

    private void report(PodUpdate update, String status, String message, List<HeldVersion> held) {
        if (update.kind() != PodUpdate.Kind.REMOVE) {
            transport.send(new Request("POST", Link.REPORT_PATH)
                    .sending(Map.of(
                            "podId",
                            update.podId(),
                            "namespace",
                            update.namespace(),
                            "status",
                            status,
                            "message",
                            message,
                            "held",
                            held)));
        }
    }

    private void beat() {
        try {
            transport.send(new Request("POST", Link.HEARTBEAT_PATH));
        } catch (RuntimeException e) {
            if (!Thread.currentThread().isInterrupted()) {
                LOG.warn("A heartbeat failed: {}", e.getMessage());
            }
        }
    }
}
