package dev.stark.gateway.peer;

import dev.stark.crypto.CommandKey;
import dev.stark.domain.input.EnumNames;
import dev.stark.events.command.Sender;
import dev.stark.events.concurrent.Threads;
import dev.stark.events.kafka.Follower;
import dev.stark.events.kafka.KafkaAccess;
import dev.stark.events.kafka.ManagedFollower;
import dev.stark.events.kafka.Topic;
import dev.stark.events.lifecycle.Worker;
import dev.stark.gateway.NodePresence;
import dev.stark.schemas.UnreadableRecordException;
import dev.stark.schemas.log.Tag;
import dev.stark.schemas.peer.Announcement;
import io.dropwizard.lifecycle.Managed;
import java.time.Duration;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.InterruptException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Tells the other servers that this one is alive and which nodes it has, and hears the same from them. Nothing is decided
 * by it. Hearing its own announcements is also how a server knows that it still has Kafka.
 */
public final class ServerAnnouncements implements Follower.Reader, Managed {
    private static final Logger LOG = LoggerFactory.getLogger(ServerAnnouncements.class);
    private static final Duration LOST_AFTER = Duration.ofSeconds(30);
    private static final Duration LEAST_PAUSE = Duration.ofMillis(20);
    private static final int MISSED_UNTIL_GONE = 5;

    private final ServerIdentity self;
    private final CommandKey key;
    private final NodePresence presence;
    private final String topic;
    private final Duration interval;
    private final Producer<String, byte[]> producer;
    private final Follower follower;
    private final List<Supplier<Optional<String>>> problems = new CopyOnWriteArrayList<>();
    private final Semaphore due = new Semaphore(0);
    private final Thread thread = new Thread(this::run, "stark-announcer");

    /** The one that spoke last comes last. It belongs to the follower's thread. */
    private final Map<String, Heard> heard = new LinkedHashMap<>();

    private volatile List<Announcement> others = List.of();
    private volatile long lastEcho = System.nanoTime() - LOST_AFTER.toNanos();
    private volatile Supplier<List<String>> waitingFor = List::of;
    private volatile LongSupplier lag = () -> 0;

    public ServerAnnouncements(KafkaAccess kafka, CommandKey key, ServerIdentity self, NodePresence presence) {
        this.self = self;
        this.key = key;
        this.presence = presence;
        this.topic = kafka.name(Topic.PRESENCE);
        this.interval = Duration.ofSeconds(kafka.shared() ? 2 : 5);
        this.producer = kafka.producer(Sender.PATIENCE);
        this.follower = new Follower("presence reader", kafka, this, Topic.PRESENCE);
        presence.onLocalChange(due::release);
    }

    public Worker reader() {
        return new ManagedFollower(follower);
    }

    /** Set before the start. Both are asked at each announcement. */
    public void describeWith(Supplier<List<String>> whyNotReady, LongSupplier projectionLag) {
        waitingFor = whyNotReady;
        lag = projectionLag;
    }

    @Override
    public void start() {
        follower.start();
        thread.start();
    }

    /**
     * For a fault that needs an operator while the server goes on serving. Every server's status shows it. It is asked at each
     * announcement, so it must not block.
     */
    public void report(Supplier<Optional<String>> problem) {
        problems.add(problem);
    }

    public void announceSoon() {
        due.release();
    }

    public boolean hasKafka() {
        return System.nanoTime() - lastEcho < LOST_AFTER.toNanos();
    }

    /** This one first. */
    public List<Announcement> servers() {
        return Stream.concat(
                        Stream.of(announcement(false)),
                        others.stream().sorted(Comparator.comparing(Announcement::getUrl)))
                .toList();
    }

    @Override
    public long startAt(TopicPartition partition, long end) {
        due.release();
        return end;
    }

    @Override
    public void read(ConsumerRecords<String, byte[]> records) {
        for (ConsumerRecord<String, byte[]> record : records) {
            try {
                hear(key.readAnnouncement(record.value()), System.nanoTime());
            } catch (UnreadableRecordException e) {
                LOG.warn("Skipped the announcement at offset {}: {}", record.offset(), e.getMessage());
            }
        }
        others = heard.values().stream().map(Heard::what).toList();
        presence.setOtherServers(others);
    }

    @Override
    public void stop() {
        thread.interrupt();
        Threads.join(thread);
        announce(true);
        producer.close(Duration.ofSeconds(1));
        follower.close();
    }

    /** A server is gone only if this one has heard itself all the while, so an outage of Kafka counts against nobody. */
    private void hear(Announcement announcement, long now) {
        long patience = interval.toNanos() * MISSED_UNTIL_GONE;
        if (announcement.getServerId().equals(self.id())) {
            if (now - lastEcho > patience) {
                heard.replaceAll((id, last) -> new Heard(last.what(), now));
            }
            presence.confirmListening(now - lastEcho > patience);
            lastEcho = now;
            heard.values().removeIf(last -> now - last.at() > patience);
            return;
        }
        if (heard.remove(announcement.getServerId()) == null) {
            due.release();
        }
        if (!announcement.getLeaving()) {
            heard.put(announcement.getServerId(), new Heard(announcement, now));
            presence.heardOfNodesAt(announcement);
        }
    }

    private void run() {
        try {
            while (true) {
                if (due.tryAcquire(interval.toMillis(), TimeUnit.MILLISECONDS)) {
                    due.drainPermits();
                }
                announce(false);
                Thread.sleep(LEAST_PAUSE.toMillis());
            }
        } catch (InterruptedException | InterruptException e) {
            LOG.debug("The announcer was closed");
        }
    }

    @SuppressWarnings("FutureReturnValueIgnored") // One that is lost shows as a missing echo.
    private void announce(boolean leaving) {
        producer.send(new ProducerRecord<>(topic, self.id(), key.write(announcement(leaving))));
    }

    private Announcement announcement(boolean leaving) {
        return new Announcement(
                self.id(),
                self.url(),
                self.pin().get().orElse(null),
                self.roles().stream().sorted().map(EnumNames::of).toList(),
                Release.version(),
                waitingFor.get(),
                lag.getAsLong(),
                presence.connectedHere(),
                presence.subscribedHere(),
                leaving,
                problems.stream().flatMap(problem -> problem.get().stream()).toList(),
                new Tag());
    }

    private record Heard(Announcement what, long at) {}
}
