package dev.stark.bench;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import dev.stark.agent.process.Programs;
import dev.stark.events.lifecycle.Lifetime;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Base64;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;

/** One etcd with its defaults, under which it syncs its log before it answers. */
final class Etcd implements AutoCloseable {
    private final int port = Setting.freePort();
    private final Lifetime lifetime = new Lifetime();
    private final AtomicLong keys = new AtomicLong();
    private final io.etcd.jetcd.KV grpc;

    Etcd(Setting setting) throws Exception {
        Path program = Programs.findTool("etcd")
                .orElseThrow(() ->
                        new IllegalStateException("etcd is not installed; on Debian it is in the package etcd-server"));
        String url = "http://127.0.0.1:" + port;
        String peer = "http://127.0.0.1:" + Setting.freePort();
        Path directory = setting.newDirectory();
        Process process = new ProcessBuilder(
                        program.toString(),
                        "--data-dir",
                        directory.resolve("data").toString(),
                        "--listen-client-urls",
                        url,
                        "--advertise-client-urls",
                        url,
                        "--listen-peer-urls",
                        peer,
                        "--initial-advertise-peer-urls",
                        peer,
                        "--initial-cluster",
                        "default=" + peer,
                        "--quota-backend-bytes",
                        "8000000000")
                .redirectErrorStream(true)
                .redirectOutput(directory.resolve("log").toFile())
                .start();
        setting.lifetime()
                .own(lifetime)
                .<AutoCloseable>own(() -> process.destroyForcibly().waitFor());
        Setting.await("etcd became ready", () -> {
            try (Http http = http()) {
                return http.send("GET /health", "").contains("true");
            } catch (IOException notYet) {
                return false;
            }
        });
        grpc = lifetime.own(io.etcd.jetcd.Client.builder().endpoints(url).build())
                .getKVClient();
    }

    Http http() throws IOException {
        return new Http(port, "");
    }

    void put(Http http) throws IOException {
        http.send("POST /v3/kv/put", next());
    }

    void putMany(Http http) throws IOException {
        http.send(
                "POST /v3/kv/txn",
                Stream.generate(() -> "{\"requestPut\":" + next() + "}")
                        .limit(Dev.BULK)
                        .collect(joining(",", "{\"success\":[", "]}")));
    }

    void putOverGrpc() throws ExecutionException, InterruptedException {
        grpc.put(
                        io.etcd.jetcd.ByteSequence.from("s" + keys.getAndIncrement(), UTF_8),
                        io.etcd.jetcd.ByteSequence.from(Load.value(), UTF_8))
                .get();
    }

    /** The key and its revisions, without the value. */
    void read(Http http, int key) throws IOException {
        Setting.require(
                http.send("POST /v3/kv/range", "{\"keys_only\":true,\"key\":\"" + base64("s" + key) + "\"}")
                        .contains("mod_revision"),
                "etcd has the key");
    }

    void requireAllMade() throws IOException {
        try (Http http = http()) {
            Setting.require(
                    http.json(
                                            "POST /v3/kv/range",
                                            "{\"count_only\":true,\"key\":\"%s\",\"range_end\":\"%s\"}"
                                                    .formatted(base64("s"), base64("t")))
                                    .path("count")
                                    .asLong()
                            == keys.get(),
                    "etcd has every acknowledged key");
        }
    }

    @Override
    public void close() {
        lifetime.close();
    }

    private String next() {
        return "{\"key\":\"" + base64("s" + keys.getAndIncrement()) + "\",\"value\":\"" + base64(Load.value()) + "\"}";
    }

    private static String base64(String text) {
        return Base64.getEncoder().encodeToString(text.getBytes(UTF_8));
    }
}
