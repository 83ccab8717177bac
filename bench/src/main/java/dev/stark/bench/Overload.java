package dev.stark.bench;

import java.time.Duration;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;

/** Twice as many writers as may have a call in flight. All ask for one name, so that the data does not grow. */
final class Overload {
    private static final int CLIENTS = 4096;
    private static final Duration RETRY_AFTER = Duration.ofSeconds(1);
    private static final Duration STRETCH = Duration.ofSeconds(10);

    private Overload() {}

    static void run(Setting setting) throws Exception {
        Setting.heading("Overload: 4,096 clients, which wait a second when they are refused");
        ExecutorService background = Executors.newSingleThreadExecutor();
        try (Dev dev = new Dev(setting)) {
            dev.start();
            Figure refused = new Figure("a 429", "ms");
            Figure decided = new Figure("a write that was decided", "ms");
            Load.rate(Throughput.WRITERS, STRETCH, Load.over(dev::http, write(new Figure("", ""), new Figure("", ""))));
            new Figure("live heap before", "MB").add(dev.liveHeapMegabytes()).print();
            Queue<Http> connections = new ConcurrentLinkedQueue<>();
            for (int i = 0; i < CLIENTS; i++) {
                // One that has shown no token would give way to the newer ones.
                Http http = dev.http();
                http.send("GET /api/namespaces", "");
                connections.add(http);
            }
            Future<Double> load = background.submit(() -> Load.rate(
                    CLIENTS,
                    STRETCH.multipliedBy(setting.rounds() + 2L),
                    Load.over(connections::remove, write(refused, decided))));
            Figure heap = setting.repeat("live heap meanwhile, every 10 s", "MB", () -> {
                Thread.sleep(STRETCH.toMillis());
                return dev.liveHeapMegabytes();
            });
            load.get();
            Setting.require(
                    refused.count() > 0 && decided.count() > CLIENTS,
                    "some writes were refused, and the others went on");
            refused.print();
            decided.print();
            System.out.printf("  %,d were refused and %,d decided%n", refused.count(), decided.count());
            Figure.atMost("live heap, MB", heap.percentile(100), 256);
        } finally {
            background.shutdownNow();
        }
    }

    private static Load.Operation write(Figure refused, Figure decided) {
        String body = "{\"name\":\"one\",\"data\":{\"k\":\"" + Load.value() + "\"}}";
        return http -> {
            long start = System.nanoTime();
            int status = http.exchange("POST /api/secrets", body).status();
            Setting.require(List.of(201, 409, 429).contains(status), "a write was answered with " + status);
            (status == 429 ? refused : decided).add((System.nanoTime() - start) / 1e6);
            if (status == 429) {
                Thread.sleep(RETRY_AFTER.toMillis());
            }
        };
    }
}
