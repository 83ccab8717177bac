package dev.stark.bench;

import java.nio.file.Files;
import java.time.Duration;
import java.util.List;

/** What it costs to leave running, and to ask one thing. */
final class Footprint {
    private static final Duration SETTLING = Duration.ofSeconds(45);

    /** The compiler takes up the broker's timers one by one, as each has run often enough. */
    private static final Duration COMPILING = Duration.ofSeconds(90);

    private Footprint() {}

    static void run(Setting setting) throws Exception {
        Setting.heading("Idle, with 10 pods on the local node and 10 on a separate agent");
        try (Dev dev = new Dev(setting)) {
            dev.start();
            Process agent = dev.launch(
                    "node",
                    "agent",
                    "start",
                    "--url",
                    "http://127.0.0.1:" + dev.port,
                    "--token",
                    dev.call("POST /api/nodes/tokens", "{'name':'other'}")
                            .path("token")
                            .asText());
            Setting.await(
                    "the agent is online",
                    () -> dev.call("GET /api/status", "")
                                    .at("/status/nodesOnline")
                                    .asInt()
                            == 2);
            dev.fill("default", Dev.BULK);
            for (String node : List.of("local", "other")) {
                dev.call(
                        "POST /api/services",
                        "{'name':'%s','nodeId':'%1$s','replicas':10,'command':['sleep','86400'],'secrets':['s0']}"
                                .formatted(node));
            }
            Setting.await(
                    "the pods run",
                    () -> dev.call("GET /api/pods?status=running", "")
                                    .path("total")
                                    .asInt()
                            == 20);
            Thread.sleep(SETTLING.toMillis());
            setting.repeat(
                    "stark dev, after a minute",
                    "% of a core",
                    () -> cpu(dev, setting.turn().multipliedBy(2)));
            Thread.sleep(COMPILING.toMillis());
            Figure cpu = setting.repeat(
                    "after three minutes",
                    "% of a core",
                    () -> cpu(dev, setting.turn().multipliedBy(2)));
            Figure.atMost("per cent of a core", cpu.median(), 5);
            Figure.atMost("stark dev, MB resident", Dev.megabytes(dev.server(), "VmRSS"), 700);
            Figure.atMost("the agent, MB resident", Dev.megabytes(agent, "VmRSS"), 120);

            Setting.heading("stark secret list, of 100 secrets");
            Figure list = setting.repeat(
                    "the whole process",
                    "ms",
                    () -> Setting.millisOf(() -> {
                        Setting.require(
                                dev.launch("secret", "list").waitFor() == 0
                                        && Files.readAllLines(dev.home.resolve("secret.out"))
                                                        .size()
                                                == Dev.BULK + 1,
                                "all secrets are listed");
                        return true;
                    }));
            Figure.atMost("in seconds", list.median() / 1000, 0.5);
        }
    }

    private static double cpu(Dev dev, Duration span) throws InterruptedException {
        Duration before = dev.server().info().totalCpuDuration().orElseThrow();
        Thread.sleep(span.toMillis());
        return 100.0
                * dev.server()
                        .info()
                        .totalCpuDuration()
                        .orElseThrow()
                        .minus(before)
                        .toMillis()
                / span.toMillis();
    }
}
