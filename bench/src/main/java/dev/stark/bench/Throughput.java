package dev.stark.bench;

import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.ThreadLocalRandom;

/** Writes and reads, beside etcd and the floor. */
final class Throughput {
    static final int WRITERS = 256;

    private static final int READERS = 64;
    private static final int BULK_WRITERS = 4;
    private static final int READ_KEYS = 1000;
    private static final Duration WARM_UP = Duration.ofSeconds(10);

    /** On two busy cores the compiler takes about this long to catch up with the server. */
    private static final Duration COMPILING = Duration.ofSeconds(80);

    private Throughput() {}

    static void run(Setting setting) throws Exception {
        Duration turn = setting.turn();
        try (Dev dev = new Dev(setting);
                Etcd etcd = new Etcd(setting);
                Floor floor = new Floor(setting)) {
            Callable<Double> floorTurn = floor.latency();
            dev.start();
            Callable<Load.Client> create = Load.over(dev::http, http -> dev.create(http, "default"));
            Callable<Load.Client> put = Load.over(etcd::http, etcd::put);
            Setting.heading("Creates, 256 clients, in the first 10 s after a start");
            new Figure("stark", "a second")
                    .add(Load.rate(WRITERS, WARM_UP, create))
                    .print();
            Load.rate(WRITERS, COMPILING, create);
            Load.rate(WRITERS, WARM_UP, () -> etcd::putOverGrpc);

            Setting.heading("A lone write, p50");
            List<Figure> lone = setting.alternate(
                    "ms",
                    List.of(
                            Map.entry("stark", () -> Load.latency(turn, create)),
                            Map.entry("the floor", floorTurn),
                            Map.entry("etcd", () -> Load.latency(turn, put))));
            Figure.atMost(
                    "stark to the floor", lone.get(0).median() / lone.get(1).median(), 1.3);

            Setting.heading("Creates, 256 clients");
            List<Figure> many = setting.alternate(
                    "a second",
                    List.of(
                            Map.entry("stark", () -> Load.rate(WRITERS, turn, create)),
                            Map.entry("etcd", () -> Load.rate(WRITERS, turn, put)),
                            Map.entry("etcd over gRPC", () -> Load.rate(WRITERS, turn, () -> etcd::putOverGrpc)),
                            Map.entry("the floor", floor::rate)));
            Figure.atLeast("stark to etcd", many.get(0).median() / many.get(1).median(), 0.6);

            Setting.heading("Metadata reads, 64 clients");
            Callable<Load.Client> get = Load.over(
                    dev::http,
                    http -> Setting.require(
                            http.send("GET /api/secrets/name/s" + anyKey(), "").contains("keyCount"),
                            "stark has the secret"));
            Load.rate(READERS, WARM_UP, get);
            List<Figure> reads = setting.alternate(
                    "a second",
                    List.of(
                            Map.entry("stark", () -> Load.rate(READERS, turn, get)),
                            Map.entry(
                                    "etcd",
                                    () -> Load.rate(
                                            READERS, turn, Load.over(etcd::http, http -> etcd.read(http, anyKey()))))));
            Figure.atLeast("stark to etcd", reads.get(0).median() / reads.get(1).median(), 2);

            Setting.heading("Bulk writes, 100 a request, 4 clients");
            Load.rate(BULK_WRITERS, WARM_UP, Load.over(dev::http, http -> dev.createMany(http, "default")));
            List<Figure> bulk = setting.alternate(
                    "a second",
                    List.of(
                            Map.entry(
                                    "stark",
                                    () -> Dev.BULK
                                            * Load.rate(
                                                    BULK_WRITERS,
                                                    turn,
                                                    Load.over(dev::http, http -> dev.createMany(http, "default")))),
                            Map.entry(
                                    "etcd",
                                    () -> Dev.BULK
                                            * Load.rate(BULK_WRITERS, turn, Load.over(etcd::http, etcd::putMany)))));
            Figure.atLeast("stark to etcd", bulk.get(0).median() / bulk.get(1).median(), 1);

            dev.requireAllMade("default");
            etcd.requireAllMade();
        }
    }

    private static int anyKey() {
        return ThreadLocalRandom.current().nextInt(READ_KEYS);
    }
}
