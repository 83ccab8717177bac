package dev.stark.bench;

import dev.stark.agent.disk.PrivateFiles;
import dev.stark.events.lifecycle.Lifetime;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;

@picocli.CommandLine.Command(
        name = "bench/run",
        mixinStandardHelpOptions = true,
        description = "Measures stark dev beside etcd and the bare broker, on loopback.")
public final class Bench implements Callable<Integer> {
    private enum Part {
        THROUGHPUT,
        ROTATION,
        SIZE,
        REPLAY,
        FOOTPRINT,
        OVERLOAD,
        IMAGES
    }

    @picocli.CommandLine.Option(names = "--stark", required = true, description = "The distribution's bin/stark.")
    private Path stark = Path.of("");

    @picocli.CommandLine.Option(names = "--rounds", description = "The default is 5.")
    private int rounds = 5;

    @picocli.CommandLine.Option(names = "--seconds", description = "Of each contender's turn. The default is 3.")
    private int seconds = 3;

    @picocli.CommandLine.Parameters(
            paramLabel = "PART",
            description = "Some of ${COMPLETION-CANDIDATES}. The default is all; IMAGES needs root.")
    private List<Part> parts = new ArrayList<>();

    public static void main(String[] args) {
        System.exit(new picocli.CommandLine(new Bench())
                .setCaseInsensitiveEnumValuesAllowed(true)
                .execute(args));
    }

    @Override
    public Integer call() throws Exception {
        Path directory = Files.createTempDirectory("stark-bench-");
        try (Lifetime lifetime = new Lifetime()) {
            Runtime.getRuntime().addShutdownHook(new Thread(lifetime::close));
            lifetime.<AutoCloseable>own(() -> PrivateFiles.deleteTree(directory));
            Setting setting = new Setting(stark, directory, rounds, Duration.ofSeconds(seconds), lifetime);
            System.out.printf(
                    "%d cores; %d rounds of %d s; each figure is the median, then the least and the most%n",
                    Runtime.getRuntime().availableProcessors(), rounds, seconds);
            for (Part part : parts.isEmpty() ? List.of(Part.values()) : parts) {
                switch (part) {
                    case THROUGHPUT -> Throughput.run(setting);
                    case ROTATION -> Rotations.run(setting);
                    case SIZE -> Sizes.run(setting);
                    case REPLAY -> Replays.run(setting);
                    case FOOTPRINT -> Footprint.run(setting);
                    case OVERLOAD -> Overload.run(setting);
                    case IMAGES -> Images.run(setting);
                }
            }
        }
        return 0;
    }
}
