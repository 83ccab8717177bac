package dev.stark.server.faults;

import dev.stark.client.CommandPublisher;
import dev.stark.client.StarkClient;
import dev.stark.client.Workload;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.stream.Stream;

/**
 * Secrets are written, destroyed and rotated while each round brings a {@link Fault} and kills or pauses an agent. The
 * seed picks the order and the victims. docs/development.md lists the properties.
 */
final class FaultRun {
    static final String PASSED = "Every check passed.";

    private static final List<Fault> KINDS = Optional.ofNullable(System.getProperty("faults.only"))
            .map(only -> Stream.of(only.split(",", -1)).map(Fault::valueOf).toList())
            .orElse(List.of(Fault.values()));
    private static final int ROUNDS = Integer.getInteger("faults.rounds", KINDS.size());
    private static final long SEED = Long.getLong("faults.seed", 1);
    private static final Duration LONGEST = Duration.ofMinutes(Long.getLong("faults.minutes", 24 * 60));
    private static final int ROUNDS_PER_MASTER_KEY = 5;

    /** A pod notes each new value that it finds in its file. Only {@code sleep} is a process of its own. */
    private static final String WATCH = """
            while sleep 0.2; do
              value=
              for file in "$STARK_POD_ROOT"/m/..data/w*; do read -r value <"$file"; done 2>/dev/null
              [ -z "$value" ] || [ "$value" = "$last" ] || { echo "$value" >>"$SEEN/$STARK_POD_ID"; last=$value; }
            done
            """;

    private final Rig rig;
    private final Random random = new Random(SEED);
    private final Ledger ledger = new Ledger();
    private final Figures figures = new Figures(ledger);
    private final Checks checks;

    private FaultRun(Rig rig) throws Exception {
        this.rig = rig;
        Path seen = Files.createDirectory(rig.user.home.resolve("seen"));
        StarkClient first = rig.client(0);
        Writers.NAMESPACES.stream()
                .skip(1)
                .forEach(name -> rig.user.cli("namespace create " + name).ok());
        first.secrets()
                .create("default", "rotating", "opaque", Writers.content("w0").asFiles("/m", Map.of()));
        first.secrets().create("red", "contested", "opaque", Writers.content("w0"));
        first.services()
                .create(
                        "default",
                        "app",
                        Checks.PODS,
                        Workload.ofCommand(List.of("sh", "-c", WATCH))
                                .secret("rotating")
                                .variable("SEEN", seen.toString()));
        checks = new Checks(rig, ledger, seen);
    }

    @SuppressWarnings("CatchAndPrintStackTrace") // FaultsIT reads it.
    public static void main(String[] arguments) {
        int code = 1;
        Instant start = Instant.now();
        try (Rig rig = new Rig()) {
            try {
                FaultRun run = new FaultRun(rig);
                run.strikeWhileWriting(start.plus(LONGEST));
                System.out.printf("%nSeed %d. %s%n", SEED, run.figures.describe());
                run.checks.run();
            } finally {
                rig.saveLogs(Path.of("target/faults.log"));
            }
            System.out.printf(
                    "The run took %d s.%n%s%n",
                    Duration.between(start, Instant.now()).toSeconds(), PASSED);
            code = 0;
        } catch (Throwable e) {
            e.printStackTrace();
        }
        // Threads of the clients would keep the JVM alive.
        System.exit(code);
    }

    private void strikeWhileWriting(Instant end) throws Exception {
        try (CommandPublisher inbox = rig.publisher();
                Writers writers = new Writers(ledger)) {
            writers.creating(rig.client(0).secrets());
            writers.creating(rig.client(1).secrets());
            writers.replacing(rig.client(1).secrets(), "default", "rotating");
            writers.replacing(inbox.secrets(), "default", "rotating");
            writers.racing(rig.client(0).secrets(), rig.client(1).secrets(), "red", "contested");
            writers.destroying(rig.client(0).secrets(), rig.client(1).secrets(), "default", "rotating");
            writers.deleting(rig.client(0).secrets());
            writers.awaitProgress();
            List<Fault> waiting = new ArrayList<>();
            for (int round = 1; round <= ROUNDS && Instant.now().isBefore(end); round++) {
                if (waiting.isEmpty()) {
                    waiting.addAll(KINDS);
                    Collections.shuffle(waiting, random);
                }
                play(round, waiting.remove(0), writers);
            }
        }
    }

    private void play(int round, Fault fault, Writers writers) throws Exception {
        Instant start = Instant.now();
        int victim = random.nextInt(fault.victims);
        boolean newMasterKey = round % ROUNDS_PER_MASTER_KEY == 2;
        System.out.printf(
                "%s round %d: %s %d%s%n", start, round, fault, victim, newMasterKey ? ", after a new master key" : "");
        if (newMasterKey) {
            rig.rotateMasterKey();
            figures.masterKeyRotated();
        }
        writers.takeLongestWait();
        Runnable agentBack = round % 2 == 1 ? rig.killAgent(random.nextInt(2)) : rig.pauseAgent(random.nextInt(2));
        Runnable back = fault.strike.apply(rig, victim);
        if (!fault.isTolerated) {
            back.run();
        }
        writers.awaitProgress();
        Duration slowest = writers.takeLongestWait();
        if (fault.isTolerated) {
            back.run();
        }
        agentBack.run();
        rig.awaitWhole();
        writers.awaitProgress();
        Duration length = Duration.between(start, Instant.now());
        System.out.printf(
                "  the slowest write took %s, and the round %s%n", Figures.seconds(slowest), Figures.seconds(length));
        figures.add(fault, slowest, length);
    }
}
