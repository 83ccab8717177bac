package dev.stark.bench;

import java.io.IOException;
import java.time.Duration;
import java.util.List;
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
            Figure refusals = new Figure("a 429", "ms");
            String body = "{\"name\":\"one\",\"data\":{\"k\":\"" + Load.value() + "\"}}";
            Load.Operation write = http -> {
                long start = System.nanoTime();
                int status = http.exchange("POST /api/secrets", body).status();
                Setting.require(List.of(201, 409, 429).contains(status), "a write was answered with " + status);
                if (status == 429) {
                    refusals.add((System.nanoTime() - start) / 1e6);
                    Thread.sleep(RETRY_AFTER.toMillis());
                }
            };
            Load.rate(Throughput.WRITERS, STRETCH, Load.over(dev::http, write));
            new Figure("live heap before", "MB").add(dev.liveHeapMegabytes()).print();
            Future<Double> load = background.submit(() -> Load.rate(
                    CLIENTS,
                    STRETCH.multipliedBy(setting.rounds() + 2L),
                    // A connection that has shown no token soon gives way to newer ones.
                    Load.over(() -> known(dev), write)));
            setting.repeat("live heap meanwhile, every 10 s", "MB", () -> {
                Thread.sleep(STRETCH.toMillis());
                return dev.liveHeapMegabytes();
            });
            new Figure("answers", "a second").add(load.get()).print();
            Setting.require(refusals.count() > 0, "some writes were refused");
            refusals.print();
            System.out.printf("  %,d were refused%n", refusals.count());
        } finally {
            background.shutdownNow();
        }
    }

    private static synchronized Http known(Dev dev) throws IOException {
        Http http = dev.http();
        Setting.require(http.exchange("GET /api/namespaces", "").status() != 401, "the token is known");
        return http;
    }
}
