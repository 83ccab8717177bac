package dev.stark.bench;

import java.io.IOException;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardWatchEventKinds;
import java.nio.file.WatchKey;
import java.nio.file.WatchService;
import java.time.Duration;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;

/** A secret that a real pod on the local node has as a file, watched through the directory that the sandbox binds. */
final class MountedSecret implements AutoCloseable {
    private final Http http;
    private final String update;
    private final Path file;
    private final WatchService changes = FileSystems.getDefault().newWatchService();

    MountedSecret(Dev dev, String namespace) throws Exception {
        this(dev, namespace, "");
    }

    /** @param more further fields of the pod, each with a comma after it */
    MountedSecret(Dev dev, String namespace, String more) throws Exception {
        update = "PATCH /api/secrets/name/mounted?namespace=" + namespace;
        dev.call(
                "POST /api/secrets?namespace=" + namespace,
                "{'name':'mounted','data':{'k':'first'},'injection':{'mode':'volume','mountPath':'/m'}}");
        String pod = dev.call(
                        "POST /api/pods?namespace=" + namespace,
                        "{" + more + "'command':['sleep','86400'],'secrets':['mounted'],'nodeId':'local'}")
                .at("/pod/id")
                .asText();
        Path directory = Path.of(Files.readString(dev.data.resolve("agent/runtime-directory")), pod, "secrets-0");
        file = directory.resolve("k");
        Setting.await(
                "the pod runs",
                () -> dev.call("GET /api/pods/" + pod, "").at("/pod/ready").asBoolean());
        directory.register(changes, StandardWatchEventKinds.ENTRY_CREATE);
        http = dev.http();
    }

    /** Adds the milliseconds from sending each update until the file holds it. Each begins once the last is acknowledged. */
    Figure rotate(Duration turn, Figure millis) throws Exception {
        ExecutorService watcher = Executors.newSingleThreadExecutor();
        try {
            for (long end = System.nanoTime() + turn.toNanos(); System.nanoTime() - end < 0; ) {
                String value = Load.value();
                Future<Long> landed = watcher.submit(() -> awaitFile(value));
                long start = System.nanoTime();
                http.send(update, "{\"data\":{\"k\":\"" + value + "\"}}");
                millis.add((landed.get(1, TimeUnit.MINUTES) - start) / 1e6);
                Setting.await(
                        "the pod acknowledged",
                        () -> http.send(update.replace("PATCH", "GET").replace("?", "/status?"), "")
                                .contains("\"current\":true"));
            }
            return millis;
        } finally {
            watcher.shutdownNow();
        }
    }

    @Override
    public void close() throws IOException {
        changes.close();
        http.close();
    }

    private long awaitFile(String value) throws IOException, InterruptedException {
        while (!Files.readString(file).equals(value)) {
            WatchKey key = changes.take();
            key.pollEvents();
            key.reset();
        }
        return System.nanoTime();
    }
}
