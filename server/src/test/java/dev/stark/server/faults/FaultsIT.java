package dev.stark.server.faults;

import static dev.stark.server.harness.Tools.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stark.client.CommandPublisher;
import dev.stark.client.StarkClient;
import dev.stark.client.StarkException;
import dev.stark.client.Workload;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/**
 * Writes go on while brokers, servers and agents are killed and paused. The seed picks the order and the victims. The
 * properties {@code faults.rounds} and {@code faults.seed} make the long run of docs/operations.md, and {@code faults.only}
 * keeps to one kind.
 */
@Tag("slow")
class FaultsIT {
    private static final int ROUNDS = Integer.getInteger("faults.rounds", 4);
    private static final long SEED = Long.getLong("faults.seed", 1);

    private static final List<Fault> KINDS = Optional.ofNullable(System.getProperty("faults.only"))
            .map(only -> List.of(Fault.valueOf(only)))
            .orElse(List.of(Fault.values()));

    private enum Fault {
        KILL_BROKER(Rig::killBroker, 3),
        KILL_SERVER(Rig::killServer, 2),
        PAUSE_SERVER(Rig::pauseServer, 2),
        PAUSE_BROKER(Rig::pauseBroker, 3);

        @SuppressWarnings("ImmutableEnumChecker")
        final BiFunction<Rig, Integer, Runnable> strike;

        final int victims;

        Fault(BiFunction<Rig, Integer, Runnable> strike, int victims) {
            this.strike = strike;
            this.victims = victims;
        }
    }

    private final Random random = new Random(SEED);
    private final Ledger ledger = new Ledger();
    private final Map<Fault, List<Duration>> waits = new EnumMap<>(Fault.class);

    @Test
    void noAcknowledgedWriteIsLostOrAppliedTwiceAndEveryPodEndsUpWithTheLatestVersion() throws Exception {
        try (Rig rig = new Rig()) {
            try {
                run(rig);
                check(rig);
            } finally {
                Files.writeString(Path.of("target/faults.log"), rig.logs());
            }
        }
    }

    private void run(Rig rig) throws Exception {
        StarkClient first = rig.client(0);
        Writers.NAMESPACES.stream()
                .skip(1)
                .forEach(name -> rig.user.cli("namespace create " + name).ok());
        first.secrets()
                .create(
                        "default",
                        "rotating",
                        "opaque",
                        Writers.content("first").asFiles("/m", Map.of()));
        first.secrets().create("red", "contested", "opaque", Writers.content("first"));
        first.services()
                .create(
                        "default",
                        "app",
                        4,
                        Workload.ofCommand(List.of("sleep", "36000")).secret("rotating"));
        List<Fault> faults = new ArrayList<>(IntStream.range(0, ROUNDS)
                .mapToObj(round -> KINDS.get(round % KINDS.size()))
                .toList());
        Collections.shuffle(faults, random);

        try (CommandPublisher inbox = rig.publisher();
                Writers writers = new Writers(ledger)) {
            writers.creating(rig.client(0).secrets());
            writers.creating(rig.client(1).secrets());
            writers.replacing(rig.client(1).secrets(), "default", "rotating");
            writers.replacing(inbox.secrets(), "default", "rotating");
            writers.racing(rig.client(0).secrets(), rig.client(1).secrets(), "red", "contested");
            writers.awaitProgress();
            for (int round = 0; round < faults.size(); round++) {
                Fault fault = faults.get(round);
                writers.takeLongestWait();
                Runnable agentBack =
                        round % 2 == 0 ? rig.killAgent(random.nextInt(2)) : rig.pauseAgent(random.nextInt(2));
                int victim = random.nextInt(fault.victims);
                System.out.printf("%s round %d: %s %d%n", Instant.now(), round + 1, fault, victim);
                Runnable back = fault.strike.apply(rig, victim);
                writers.awaitProgress();
                waits.computeIfAbsent(fault, any -> new ArrayList<>()).add(writers.takeLongestWait());
                agentBack.run();
                back.run();
                rig.awaitWhole();
                writers.awaitProgress();
            }
        }
    }

    private void check(Rig rig) {
        StarkClient stark = rig.client(0);
        // A write to each stream, so that this client's reads are past all that came before.
        Writers.NAMESPACES.forEach(
                namespace -> stark.secrets().create(namespace, "last", "opaque", Writers.content("last")));
        Function<String, List<String>> history = secret -> historyOf(stark, secret);
        assertThat(ledger.violations(history)).isEmpty();
        assertThat(ledger.count(write -> write.ifVersion() != null && write.told() == Ledger.Told.REFUSED))
                .isPositive();
        assertThat(rig.user.cli("audit verify").ok()).contains("are whole");

        List<String> versions = history.apply("default/rotating");
        String latest = versions.get(versions.size() - 1);
        eventually()
                .untilAsserted(() -> assertThat(
                                stark.secrets().status("default", "rotating").pods())
                        .hasSize(4)
                        .allSatisfy(pod -> {
                            assertThat(pod.current()).isTrue();
                            assertThat(rig.user
                                            .cli("pod exec " + pod.podId() + " -- sh -c", "cat $STARK_POD_ROOT/m/w*")
                                            .out())
                                    .isEqualTo(latest);
                        }));
        report();

        stark.secrets().delete("red", "contested", false);
        assertThat(ledger.violations(history))
                .as("a planted loss")
                .isNotEmpty()
                .allMatch(found -> found.startsWith("lost"));
    }

    private static List<String> historyOf(StarkClient stark, String secret) {
        String[] name = secret.split("/", 2);
        try {
            return stark.secrets().history(name[0], name[1]).stream()
                    .flatMap(version -> version.keys().stream())
                    .filter(key -> !key.equals("random"))
                    .toList();
        } catch (StarkException e) {
            assertThat(e.status()).isEqualTo(404);
            return List.of();
        }
    }

    private void report() {
        System.out.printf("Seed %d, %d rounds%n", SEED, ROUNDS);
        for (Ledger.Told told : Ledger.Told.values()) {
            System.out.printf(
                    "%s: %d writes, of which %d compare-and-set%n",
                    told,
                    ledger.count(write -> write.told() == told),
                    ledger.count(write -> write.told() == told && write.ifVersion() != null));
        }
        waits.forEach((fault, all) -> {
            List<Duration> sorted = all.stream().sorted().toList();
            System.out.printf(
                    "%s, %d times: the slowest write took a median of %.1f s, at most %.1f s%n",
                    fault,
                    all.size(),
                    sorted.get(all.size() / 2).toMillis() / 1000.0,
                    sorted.get(all.size() - 1).toMillis() / 1000.0);
        });
    }
}
