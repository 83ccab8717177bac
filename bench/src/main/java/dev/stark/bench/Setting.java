package dev.stark.bench;

import dev.stark.events.lifecycle.Lifetime;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;

/** What every part is given, and how it takes turns. */
record Setting(Path stark, Path directory, int rounds, Duration turn, Lifetime lifetime) {
    /** Runs each once to warm up, then all in turn for each round, each round starting with another. */
    List<Figure> alternate(String unit, List<Map.Entry<String, Callable<Double>>> contenders) throws Exception {
        List<Figure> figures = new ArrayList<>();
        for (Map.Entry<String, Callable<Double>> contender : contenders) {
            contender.getValue().call();
            figures.add(new Figure(contender.getKey(), unit));
        }
        for (int round = 0; round < rounds; round++) {
            for (int i = 0; i < contenders.size(); i++) {
                int next = (round + i) % contenders.size();
                figures.get(next).add(contenders.get(next).getValue().call());
            }
        }
        figures.forEach(Figure::print);
        return figures;
    }

    Figure repeat(String name, String unit, Callable<Double> work) throws Exception {
        return alternate(unit, List.of(Map.entry(name, work))).get(0);
    }

    Path newDirectory() throws IOException {
        return Files.createTempDirectory(directory, "run-");
    }

    static void heading(String text) {
        System.out.printf("%n%s%n", text);
    }

    static void require(boolean done, String what) {
        if (!done) {
            throw new IllegalStateException("the work was not done: " + what);
        }
    }

    static int freePort() throws IOException {
        try (ServerSocket socket = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            return socket.getLocalPort();
        }
    }

    static void await(String what, Callable<Boolean> condition) throws Exception {
        for (Instant end = Instant.now().plus(Duration.ofMinutes(10)); !condition.call(); Thread.sleep(10)) {
            require(Instant.now().isBefore(end), what);
        }
    }

    static double millisOf(Callable<?> work) throws Exception {
        long start = System.nanoTime();
        work.call();
        return (System.nanoTime() - start) / 1e6;
    }
}
