package dev.stark.bench;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stark.agent.disk.PrivateFiles;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.Callable;

/**
 * Rebuilding the read models and verifying, on a short log and a long one. The log grows by filling a namespace and deleting it,
 * so that its length is all that differs. Each is measured once, as filling takes minutes.
 */
final class Replays {
    private static final int SECRETS = 10_000;
    private static final List<Integer> LENGTHS = List.of(100_000, 1_000_000);

    private Replays() {}

    static void run(Setting setting) throws Exception {
        Setting.heading("Replaying the log");
        try (Dev dev = new Dev(setting)) {
            dev.start();
            List<Double> rates = new ArrayList<>();
            int events = 0;
            for (int length : LENGTHS) {
                for (; events < length; events += 2 * SECRETS) {
                    String namespace = "n" + events;
                    dev.fill(namespace, SECRETS);
                    dev.call("DELETE /api/namespaces/name/" + namespace + "?ignoreInUse=true", "");
                    Setting.await(
                            "the namespace is gone",
                            () -> dev.call("GET /api/namespaces", "")
                                            .path("total")
                                            .asInt()
                                    == 1);
                }
                rates.add(verify(dev, length));
                rates.add(rebuild(dev, length));
            }
            Callable<Load.Client> create = Load.over(dev::http, http -> dev.create(http, "default"));
            Load.rate(Throughput.WRITERS, Duration.ofSeconds(30), create);
            double creates = setting.repeat(
                            "creates, 256 clients",
                            "a second",
                            () -> Load.rate(Throughput.WRITERS, setting.turn(), create))
                    .median();
            Figure.atLeast("verify: the long log's rate to the short one's", rates.get(2) / rates.get(0), 0.8);
            Figure.atLeast("rebuild: the same", rates.get(3) / rates.get(1), 0.8);
            Figure.atLeast("verify, to the create rate", rates.get(2) / creates, 20);
            Figure.atLeast("rebuild, to the create rate", rates.get(3) / creates, 20);
            double moreSeconds = LENGTHS.get(1) / rates.get(3) - LENGTHS.get(0) / rates.get(1);
            Figure.atLeast(
                    "the same, less the short log's start",
                    (LENGTHS.get(1) - LENGTHS.get(0)) / moreSeconds / creates,
                    20);
        }
    }

    private static double verify(Dev dev, int length) throws Exception {
        try (Http http = dev.http()) {
            long start = System.nanoTime();
            JsonNode result = http.json("POST /api/audit/verify", "{}");
            Setting.require(
                    result.path("events").asLong() >= length
                            && !result.hasNonNull("fault")
                            && result.path("comparedReadModels").asBoolean(),
                    "the log is whole");
            return report("audit verify", length, (System.nanoTime() - start) / 1e9, dev);
        }
    }

    /** The time is that of the whole start, which other work of a few seconds is part of. */
    private static double rebuild(Dev dev, int length) throws Exception {
        dev.stop();
        for (Path store :
                PrivateFiles.list(PrivateFiles.list(dev.data.resolve("state")).get(0))) {
            if (String.valueOf(store.getFileName()).startsWith("read-models")) {
                PrivateFiles.deleteTree(store);
            }
        }
        return report("a start without read models", length, dev.start(), dev);
    }

    private static double report(String work, int length, double seconds, Dev dev) throws Exception {
        System.out.printf(
                Locale.ROOT,
                "  %-28s %,10d events in %5.1f s, %,7.0f a second; live heap %.0f MB, peak resident %.0f MB%n",
                work,
                length,
                seconds,
                length / seconds,
                dev.liveHeapMegabytes(),
                Dev.megabytes(dev.server(), "VmHWM"));
        return length / seconds;
    }
}
