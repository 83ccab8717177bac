package dev.stark.bench;

import static java.util.Objects.requireNonNull;

import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Function;

/** Whether a large namespace is slower than a small one. Two servers take turns, so that both are as warm. */
final class Sizes {
    private static final int SMALL = 10_000;
    private static final int LARGE = 100_000;
    private static final Duration WARM_UP = Duration.ofSeconds(25);
    private static final String NAMESPACE = "sized";

    private Sizes() {}

    static void run(Setting setting) throws Exception {
        Duration turn = setting.turn().dividedBy(2);
        try (Dev small = new Dev(setting);
                Dev large = new Dev(setting)) {
            Map<Dev, Integer> sizes = Map.of(small, SMALL, large, LARGE);
            for (Dev dev : List.of(small, large)) {
                dev.start();
                dev.fill(NAMESPACE, requireNonNull(sizes.get(dev)));
            }
            Setting.heading("10,000 against 100,000 secrets in a namespace, p50");
            compare(
                    setting,
                    "create",
                    small,
                    large,
                    dev -> () -> Load.latency(turn, Load.over(dev::http, http -> dev.create(http, NAMESPACE))));
            compare(
                    setting,
                    "get",
                    small,
                    large,
                    dev -> () -> 1000
                            * Load.latency(
                                    turn,
                                    Load.over(
                                            dev::http,
                                            http -> http.send(
                                                    "GET /api/secrets/name/s"
                                                            + ThreadLocalRandom.current()
                                                                    .nextInt(requireNonNull(sizes.get(dev)))
                                                            + "?namespace=" + NAMESPACE,
                                                    ""))));
            compare(
                    setting,
                    "a page of 100",
                    small,
                    large,
                    dev -> () -> Load.latency(
                            turn,
                            Load.over(
                                    dev::http,
                                    http -> http.send("GET /api/secrets?pageSize=100&namespace=" + NAMESPACE, ""))));
            try (MountedSecret inSmall = new MountedSecret(small, NAMESPACE);
                    MountedSecret inLarge = new MountedSecret(large, NAMESPACE)) {
                compare(
                        setting,
                        "rotation",
                        small,
                        large,
                        dev -> () -> (dev.equals(small) ? inSmall : inLarge)
                                .rotate(turn, new Figure("", ""))
                                .median());
            }
            Figure.atMost("live heap with 100,000, in MB", large.liveHeapMegabytes(), 256);
            small.stop();
            large.stop();
            restarts(setting, large);
        }
    }

    private static void compare(
            Setting setting, String work, Dev small, Dev large, Function<Dev, Callable<Double>> measure)
            throws Exception {
        // Filling has warmed the large server more, which would favour it.
        for (Instant end = Instant.now().plus(WARM_UP); Instant.now().isBefore(end); ) {
            measure.apply(small).call();
            measure.apply(small).call();
            measure.apply(large).call();
        }
        List<Figure> figures = setting.alternate(
                work.equals("get") ? "us" : "ms",
                List.of(
                        Map.entry(work + ", 10,000", measure.apply(small)),
                        Map.entry(work + ", 100,000", measure.apply(large))));
        Figure.atMost(
                work + ", large to small",
                figures.get(1).median() / figures.get(0).median(),
                1.2);
    }

    private static void restarts(Setting setting, Dev large) throws Exception {
        Setting.heading("Starting, until /ready");
        List<Figure> figures = new Setting(
                        setting.stark(),
                        setting.directory(),
                        Math.min(3, setting.rounds()),
                        setting.turn(),
                        setting.lifetime())
                .alternate(
                        "s",
                        List.of(
                                Map.entry("empty", () -> {
                                    try (Dev empty = new Dev(setting)) {
                                        return empty.start();
                                    }
                                }),
                                Map.entry("again, with 100,000 secrets", () -> {
                                    double seconds = large.start();
                                    large.call("GET /api/secrets/name/s" + (LARGE - 1) + "?namespace=" + NAMESPACE, "");
                                    large.stop();
                                    return seconds;
                                })));
        Figure.atMost("an empty start, in seconds", figures.get(0).median(), 10);
        Figure.atMost(
                "a warm restart to an empty start",
                figures.get(1).median() / figures.get(0).median(),
                1.5);
    }
}
