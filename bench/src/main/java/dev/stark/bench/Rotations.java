package dev.stark.bench;

import dev.stark.cli.shell.NativeCrypto;
import dev.stark.events.lifecycle.Lifetime;
import dev.stark.protocol.link.ToServer;
import java.net.http.HttpClient;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;

/** How long a new value takes to reach one pod, and a thousand. */
final class Rotations {
    private static final int NODES = 50;
    private static final int PODS = 1000;
    private static final Duration FAN_OUT_WARM_UP = Duration.ofSeconds(60);

    private Rotations() {}

    static void run(Setting setting) throws Exception {
        try (Dev dev = new Dev(setting);
                Floor floor = new Floor(setting)) {
            Callable<Double> floorTurn = floor.latency();
            dev.start();
            Setting.heading("An update, until the file has changed in the pod");
            Load.rate(
                    Throughput.WRITERS,
                    Duration.ofSeconds(30),
                    Load.over(dev::http, http -> dev.create(http, "default")));
            double least;
            try (MountedSecret secret = new MountedSecret(dev, "default")) {
                secret.rotate(Duration.ofSeconds(5), new Figure("stark, the first 5 s", "ms"))
                        .print();
                secret.rotate(Duration.ofSeconds(45), new Figure("", ""));
                Figure all = new Figure("", "");
                List<Figure> figures = setting.alternate(
                        "ms",
                        List.of(
                                Map.entry(
                                        "stark, p50 of the rounds so far",
                                        () -> secret.rotate(setting.turn(), all).median()),
                                Map.entry("the floor, p50", floorTurn)));
                least = figures.get(1).median();
                new Figure("stark, p99 of " + all.count(), "ms")
                        .add(all.percentile(99))
                        .print();
                Figure.atMost("p50 to the floor's p50", all.median() / least, 2);
                Figure.atMost("p99 to the floor's p50", all.percentile(99) / least, 5);
            }
            Setting.heading("One update to 1,000 pods on 50 nodes");
            Figure.atMost("to the floor's p50", fanOut(setting, dev).median() / least, 50);
        }
    }

    @SuppressWarnings("FutureReturnValueIgnored") // A heartbeat cannot fail.
    private static Figure fanOut(Setting setting, Dev dev) throws Exception {
        Map<String, Set<UUID>> holders = new ConcurrentHashMap<>();
        ScheduledExecutorService timer = Executors.newSingleThreadScheduledExecutor();
        try (Lifetime nodes = new Lifetime()) {
            nodes.<AutoCloseable>own(timer::shutdownNow);
            NativeCrypto.install(); // As an agent does.
            HttpClient http = HttpClient.newHttpClient();
            for (int i = 0; i < NODES; i++) {
                LightNode node = nodes.own(new LightNode(
                        dev,
                        http,
                        "n" + i,
                        (pod, value) -> holders.computeIfAbsent(value, any -> ConcurrentHashMap.newKeySet())
                                .add(pod)));
                timer.scheduleAtFixedRate(() -> node.send(new ToServer.Heartbeat()), 5, 5, TimeUnit.SECONDS);
            }
            Setting.await(
                    "all nodes are online",
                    () -> dev.call("GET /api/status", "")
                                    .at("/status/nodesOnline")
                                    .asInt()
                            == NODES + 1);
            dev.call(
                    "POST /api/secrets",
                    "{'name':'wide','data':{'k':'first'},'injection':{'mode':'volume','mountPath':'/m'}}");
            dev.call(
                    "POST /api/services",
                    "{'name':'wide','replicas':" + PODS
                            + ",'command':['none'],'secrets':['wide'],'scheduling':{'nodeSelector':{'light':'yes'}}}");
            Callable<Double> update = () -> {
                Setting.await("all pods acknowledged", () -> {
                    Thread.sleep(200);
                    return Collections.frequency(
                                    dev.call("GET /api/secrets/name/wide/status", "")
                                            .findValuesAsText("current"),
                                    "true")
                            == PODS;
                });
                String value = Load.value();
                return Setting.millisOf(() -> {
                    dev.call("PATCH /api/secrets/name/wide", "{'data':{'k':'" + value + "'}}");
                    Setting.await(
                            "all pods opened the value",
                            () -> holders.getOrDefault(value, Set.of()).size() == PODS);
                    return true;
                });
            };
            new Figure("the first after a start", "ms").add(update.call()).print();
            for (Instant end = Instant.now().plus(FAN_OUT_WARM_UP);
                    Instant.now().isBefore(end); ) {
                update.call();
            }
            return setting.repeat("until the last has opened it", "ms", update);
        }
    }
}
