package dev.stark.events.command;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.stark.crypto.ClusterKeys;
import dev.stark.crypto.CommandKey;
import dev.stark.crypto.MasterKey;
import dev.stark.domain.decision.Rejections;
import dev.stark.events.kafka.InMemoryKafka;
import dev.stark.events.kafka.Topic;
import dev.stark.schemas.cluster.ClaimId;
import dev.stark.schemas.log.Acceptance;
import dev.stark.schemas.log.Command;
import dev.stark.schemas.log.Outcome;
import dev.stark.schemas.log.RejectionCode;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import org.apache.avro.specific.SpecificRecord;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** The test plays the decider and the projector. */
class CommandBusTest {
    private final InMemoryKafka kafka = new InMemoryKafka();
    private final CommandKey key = newKey();
    private final CommandBacklog backlog = new CommandBacklog();
    private final List<String> awaitedEvents = new CopyOnWriteArrayList<>();
    private final CompletableFuture<Void> projected = new CompletableFuture<>();
    private final List<String> metered = new CopyOnWriteArrayList<>();
    private final CommandBus bus = new CommandBus(
            kafka.access(),
            key,
            this::reached,
            backlog,
            (kind, outcome, start) -> metered.add(kind + " " + outcome),
            Runnable::run,
            Runnable::run);

    @BeforeEach
    void start() throws Exception {
        bus.outcomes().start();
        await().pollDelay(Duration.ZERO).until(bus.outcomes()::isReady);
    }

    @AfterEach
    void stop() throws Exception {
        bus.outcomes().stop();
        bus.close();
    }

    @Test
    void aWriteIsAnsweredOnlyOnceReadsShowItsEvents() {
        List<Outcome> witnessed = new CopyOnWriteArrayList<>();
        CompletableFuture<Outcome> answer = send(Sender.system().watchedBy(witnessed::add));
        assertThat(backlog.hasMoreAfter(0, -1)).isTrue();

        decide(0, new Acceptance(true, null), key);
        await().untilAsserted(() -> assertThat(awaitedEvents).containsExactly("ns 7"));
        assertThat(answer).isNotDone();
        projected.complete(null);

        assertThat(CommandBus.accepted(answer.join()).getChanged()).isTrue();
        assertThat(witnessed).containsExactly(answer.join());
        assertThat(metered).containsExactly("ClaimId accepted");
    }

    @Test
    void twoAttemptsUnderOneIdEachGetTheirOwnOutcome() {
        projected.complete(null);
        Sender sender = Sender.system();
        CompletableFuture<Outcome> first = send(sender);
        CompletableFuture<Outcome> second = send(sender);

        decide(1, Rejections.of(RejectionCode.STALE, "stale"), key);
        assertThat(CommandBus.isStale(second.join())).isTrue();
        assertThat(first).isNotDone();
        decide(0, Rejections.of(RejectionCode.DEADLINE_EXCEEDED, "late"), key);

        assertThat(CommandBus.isLate(first.join())).isTrue();
        assertThat(metered).containsExactly("ClaimId stale", "ClaimId deadline_exceeded");
    }

    @Test
    void outcomesThatThisClusterDidNotWriteAreSkipped() {
        projected.complete(null);
        CompletableFuture<Outcome> answer = send(Sender.system());

        decide(0, new Acceptance(true, null), newKey());
        kafka.append(Topic.OUTCOMES, "id", new byte[3]);
        kafka.append(Topic.OUTCOMES, "id", null);
        decide(0, Rejections.of(RejectionCode.CONFLICT, "it exists"), key);

        assertThatThrownBy(() -> CommandBus.accepted(answer.join())).isInstanceOfSatisfying(Refusal.class, refusal -> {
            assertThat(refusal.status()).isEqualTo(409);
            assertThat(refusal.isOnRecord()).isTrue();
        });
    }

    @Test
    void withNoOutcomeByTheDeadlineTheOutcomeIsUnknown() {
        assertMayBeRetried(send(dueIn(Duration.ofSeconds(1))), "outcome unknown");
        assertThat(metered).containsExactly("ClaimId unknown");
    }

    @Test
    void anAcceptedWriteThatReadsNeverShowIsNotCalledDone() {
        CompletableFuture<Outcome> answer = send(dueIn(Duration.ofSeconds(1)));
        decide(0, new Acceptance(true, null), key);
        assertMayBeRetried(answer, "outcome unknown");
    }

    @Test
    void aSendThatKafkaFailsIsAnsweredAtOnce() {
        kafka.setDown(true);
        CompletableFuture<Outcome> answer = send(Sender.system());
        assertThat(answer).isDone();
        assertMayBeRetried(answer, "outcome unknown");
    }

    @Test
    void aCommandPastItsDeadlineIsNotSent() {
        assertMayBeRetried(send(dueIn(Duration.ZERO)), "had no effect");
        assertThat(kafka.records(Topic.COMMANDS)).isEmpty();
    }

    private CompletableFuture<Void> reached(String stream, long sequence) {
        awaitedEvents.add(stream + " " + sequence);
        return projected.copy();
    }

    private CompletableFuture<Outcome> send(Sender sender) {
        return bus.send(sender, "ns", new ClaimId());
    }

    private void decide(int offset, SpecificRecord result, CommandKey signedWith) {
        Command command = key.read(kafka.records(Topic.COMMANDS).get(offset).value());
        Outcome outcome = new Outcome(
                command.getId(),
                command.getAttempt(),
                command.getStream(),
                7L,
                result,
                new dev.stark.schemas.log.Tag());
        kafka.append(Topic.OUTCOMES, command.getId().toString(), signedWith.write(outcome));
    }

    private static void assertMayBeRetried(CompletableFuture<Outcome> answer, String message) {
        assertThatThrownBy(answer::join)
                .cause()
                .hasMessageContaining(message)
                .isInstanceOfSatisfying(Refusal.class, refusal -> {
                    assertThat(refusal.status()).isEqualTo(503);
                    assertThat(refusal.details()).containsKey(Refusal.PASSING);
                });
    }

    private static Sender dueIn(Duration time) {
        return new Sender(
                Sender.system().actor(), UUID.randomUUID(), null, Instant.now().plus(time));
    }

    private static CommandKey newKey() {
        MasterKey master = MasterKey.fromPassphrase("master");
        return ClusterKeys.unwrap(ClusterKeys.generate(master, 1), master).commands();
    }
}
