package dev.stark.bench;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stark.agent.disk.PrivateFiles;
import dev.stark.events.lifecycle.Lifetime;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** {@code stark dev} with its shipped defaults, in a home directory of its own. */
final class Dev implements AutoCloseable {
    static final int BULK = 100;

    final int port = Setting.freePort();
    final Path home;
    final Path data;

    private final Setting setting;
    private final Lifetime processes = new Lifetime();
    private final Map<String, AtomicLong> made = new ConcurrentHashMap<>();
    private Optional<Process> server = Optional.empty();
    private String token = "";

    Dev(Setting setting) throws IOException {
        this.setting = setting;
        this.home = setting.newDirectory();
        this.data = home.resolve(".stark/dev");
        setting.lifetime().own(processes);
    }

    /** Returns the seconds until it is ready. */
    double start(String... options) throws Exception {
        return Setting.millisOf(() -> {
                    Process started =
                            launch(Stream.concat(Stream.of("dev", "--port", Integer.toString(port)), Stream.of(options))
                                    .toArray(String[]::new));
                    server = Optional.of(started);
                    Setting.await("stark dev became ready", () -> isReady(started));
                    token = Files.readString(data.resolve("admin.token")).strip();
                    return true;
                })
                / 1000;
    }

    void stop() throws InterruptedException {
        server().destroy();
        server().waitFor();
    }

    Process server() {
        return server.orElseThrow();
    }

    /** Its output goes to a file in the home directory. */
    Process launch(String... arguments) throws IOException {
        ProcessBuilder builder =
                new ProcessBuilder(Stream.concat(Stream.of(setting.stark().toString()), Stream.of(arguments))
                        .toList());
        builder.environment().keySet().removeIf(name -> name.startsWith("STARK_") && !name.equals("STARK_JAVA_OPTS"));
        builder.environment().put("HOME", home.toString());
        Process process = builder.redirectErrorStream(true)
                .redirectOutput(home.resolve(arguments[0] + ".out").toFile())
                .start();
        processes.<AutoCloseable>own(() -> {
            process.destroy();
            process.waitFor();
        });
        return process;
    }

    Http http() throws IOException {
        return new Http(port, token);
    }

    JsonNode call(String request, String body) throws IOException {
        try (Http http = http()) {
            return http.json(request, body.replace('\'', '"')).path("data");
        }
    }

    void create(Http http, String namespace) throws IOException {
        http.send("POST /api/secrets?namespace=" + namespace, next(namespace));
    }

    void createMany(Http http, String namespace) throws IOException {
        http.send(
                "POST /api/apply?namespace=" + namespace,
                Stream.generate(() -> next(namespace)).limit(BULK).collect(joining(",", "{\"secrets\":[", "]}")));
    }

    /** Makes the namespace, and this many secrets in it, named s0 and upwards. */
    void fill(String namespace, int secrets) throws Exception {
        call("POST /api/apply", "{'namespaces':[{'name':'" + namespace + "'}]}");
        try (Http http = http()) {
            for (int i = 0; i < secrets / BULK; i++) {
                createMany(http, namespace);
            }
        }
        requireAllMade(namespace);
    }

    void requireAllMade(String namespace) throws IOException {
        Setting.require(
                call("GET /api/secrets?pageSize=1&namespace=" + namespace, "")
                                .path("total")
                                .asLong()
                        == counter(namespace).get(),
                "every acknowledged secret is listed");
    }

    /** After a full collection. */
    double liveHeapMegabytes() throws Exception {
        Process jcmd = new ProcessBuilder(
                        Path.of(System.getProperty("java.home"), "bin", "jcmd").toString(),
                        Long.toString(server().pid()),
                        "GC.class_histogram")
                .start();
        Matcher total = Pattern.compile("(?m)^Total +\\d+ +(\\d+)$")
                .matcher(new String(jcmd.getInputStream().readAllBytes(), UTF_8));
        Setting.require(jcmd.waitFor() == 0 && total.find(), "jcmd counted the live objects");
        return Long.parseLong(total.group(1)) / 1e6;
    }

    /** @param field of /proc/PID/status */
    static double megabytes(Process process, String field) throws IOException {
        return Long.parseLong(Files.readString(Path.of("/proc/" + process.pid() + "/status"))
                        .replaceFirst("(?s).*" + field + ":\\s*(\\d+).*", "$1"))
                * 1024
                / 1e6;
    }

    @Override
    public void close() throws IOException {
        processes.close();
        PrivateFiles.deleteTree(home);
    }

    private AtomicLong counter(String namespace) {
        return made.computeIfAbsent(namespace, any -> new AtomicLong());
    }

    private String next(String namespace) {
        return "{\"name\":\"s" + counter(namespace).getAndIncrement() + "\",\"data\":{\"k\":\"" + Load.value() + "\"}}";
    }

    private boolean isReady(Process started) throws Exception {
        Setting.require(started.isAlive(), "stark dev ended: " + Files.readString(home.resolve("dev.out")));
        try (Http http = new Http(port, "")) {
            return !http.send("GET /ready", "").isEmpty();
        } catch (IOException notYet) {
            Thread.sleep(40);
            return false;
        }
    }
}
