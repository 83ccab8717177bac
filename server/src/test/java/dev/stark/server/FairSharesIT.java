package dev.stark.server;

import static dev.stark.server.harness.Tools.eventually;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stark.api.Api;
import dev.stark.client.CommandPublisher;
import dev.stark.client.SecretChange;
import dev.stark.crypto.NodeKey;
import dev.stark.domain.secret.Plaintext;
import dev.stark.events.kafka.Topic;
import dev.stark.events.lifecycle.Lifetime;
import dev.stark.server.harness.Records;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.Socket;
import java.net.URI;
import java.nio.file.Files;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** One token for one namespace takes all that it can of a budget, and another caller is served. */
@Tag("slow")
class FairSharesIT extends KafkaGuest {
    private static final String LARGE = "x".repeat(1_000_000);

    @AutoClose
    private final Lifetime sockets = new Lifetime();

    private final Api greedy = new Api(dev.api().url(), token);
    private final Api other = dev.api();
    private final String secrets = "/api/secrets?namespace=" + namespace;

    @Test
    void bodiesThatAreAnnouncedAndNeverComeCrowdOutOnlyTheirOwnCaller() throws IOException {
        for (int i = 0; i < 10; i++) {
            send("POST " + secrets, "Content-Length: 7340032\r\n\r\n{");
        }
        eventually()
                .until(() -> greedy.send("POST", secrets, " ".repeat(2_000_000)).status() == 429);

        other.send("POST", secrets, " ".repeat(6_000_000) + secret("large", LARGE))
                .data(201);
    }

    @Test
    void oneCallersRequestsInFlightLeaveRoom() throws IOException {
        stallAllRequests();
        other.get(secrets).data(200);
    }

    @Test
    void aBodyThatTricklesTimesOutAndOneThatKeepsThePaceDoesNot() throws IOException {
        String body = secret("steady", "v").replace('\'', '"');
        Socket trickle = send("POST " + secrets, "Content-Length: 7000000\r\n\r\n" + LARGE);
        Socket steady = send("POST " + secrets, "Transfer-Encoding: chunked\r\n\r\n");

        eventually()
                .atMost(Duration.ofSeconds(28))
                .pollInterval(Duration.ofMillis(500))
                .until(() -> {
                    write(steady, "1000\r\n" + " ".repeat(4096) + "\r\n");
                    boolean answered = trickle.getInputStream().available() > 0;
                    if (!answered) {
                        write(trickle, "x");
                    }
                    return answered;
                });
        write(steady, Integer.toHexString(body.length()) + "\r\n" + body + "\r\n0\r\n\r\n");

        assertThat(statusOn(trickle)).isEqualTo(408);
        assertThat(statusOn(steady)).isEqualTo(201);
    }

    @Test
    void refusedUploadsThatAreStillBeingSentHoldNoPermit() throws IOException {
        Socket last = null;
        for (int i = 0; i < 2100; i++) {
            last = send("POST /api/volumes/name/none/upload?nodeId=local", "Content-Length: 10\r\n\r\n12345");
            keepUp(i);
        }
        greedy.get(secrets).data(200);

        write(last, "67890");
        assertThat(statusOn(last)).isEqualTo(404);
    }

    @Test
    void oneCallersIdleConnectionsLeaveRoom() throws IOException {
        int open = 0;
        while (open <= 4000 && statusOn(send("GET /api/tokens/self", "\r\n")) == 200) {
            open++;
        }
        // The other tests' idle connections count against the whole.
        assertThat(open).isBetween(3500, 4000);
        assertThat(statusOn(send(other.token(), "GET /api/tokens/self", "\r\n")))
                .isEqualTo(200);
    }

    @Test
    void repliesThatAreNeverReadCrowdOutOnlyTheirOwnCaller() throws IOException {
        user.cli("volume create " + namespace + " -n local --namespace " + namespace)
                .ok();
        Files.write(
                Files.createDirectories(dev.data().resolve("agent/volumes/" + namespace))
                        .resolve("file"),
                new byte[12_000_000]);
        String download = "/api/volumes/name/" + namespace + "/download?nodeId=local";

        // Each reply has a little over 16 MB.
        assertThat(IntStream.range(0, 5).mapToObj(i -> statusOn(send("GET " + download, "\r\n"))))
                .containsExactly(200, 200, 200, 200, 429);
        assertThat(other.get(download).status()).isEqualTo(200);
        sockets.close();
        eventually().until(() -> greedy.get(download).status() == 200);
        user.cli("volume delete " + namespace + " -n local --force --purge").ok();
    }

    @Test
    void oneCallersFollowedLogsLeaveRoomOnTheNode() {
        String pod =
                user.cli("pod create -o json -- sleep 600").json().get("id").asText();
        String follow = "GET /api/pods/" + pod + "/logs?follow=true";

        assertThat(IntStream.range(0, 30)
                        .map(i -> statusOn(send(follow, "\r\n")))
                        .filter(status -> status == 200))
                .hasSize(24);
        assertThat(statusOn(send(other.token(), follow, "\r\n"))).isEqualTo(200);
        sockets.close();
        user.cli("pod stop --force " + pod).ok();
        eventually().until(() -> greedy.get(follow.substring(4)).status() == 200);
    }

    @Test
    void aLoneCallerMayHave256WritesUnderWay() {
        List<CompletableFuture<Api.Answer>> writes = IntStream.range(0, 256)
                .mapToObj(i -> greedy.sendAsync("POST", secrets, " ".repeat(250_000) + secret("s" + i, "v")))
                .toList();
        writes.forEach(write -> write.join().data(201));
    }

    /** The backlog is past the caller's share of memory, so its end is read from the topic a second time. */
    @Test
    void aCallerWhoseInboxRecordsCannotGoOnHoldsUpNoOtherAndLosesNoneOfThem() throws Exception {
        greedy.send("POST", secrets, secret("db", "v")).data(201);
        holdAllRoomForBodies();
        List<String> ids = new ArrayList<>();
        try (Producer<String, byte[]> producer = guest.producer(Duration.ofSeconds(60))) {
            for (int version = 1; version <= 40; version++) {
                ProducerRecord<String, byte[]> record = updateOf(version);
                ids.add(new String(
                        record.headers().lastHeader("stark-command-id").value(), UTF_8));
                producer.send(record).get();
            }
        }
        try (CommandPublisher stark = CommandPublisher.connect(settings, other.token())) {
            stark.secrets().create(namespace, "other", "opaque", new SecretChange().set("k", new byte[] {'v'}));
        }
        assertThat(other.get("/api/secrets/name/db?namespace=" + namespace)
                        .data(200)
                        .get("version")
                        .asInt())
                .as("the backlog is still held up")
                .isEqualTo(1);

        sockets.close();
        eventually()
                .untilAsserted(() -> assertThat(Records.of(guest, Topic.RESULTS))
                        .filteredOn(result -> ids.contains(result.key()))
                        .hasSize(40)
                        .allMatch(result -> new String(result.value(), UTF_8).contains("\"status\":200")));
    }

    /** It succeeds only in its order. */
    private ProducerRecord<String, byte[]> updateOf(int version) {
        UUID id = UUID.randomUUID();
        String text =
                "{'token':'%s','method':'PATCH','path':'/api/secrets/name/db?namespace=%s','deadline':'%s','headers':{'If-Match':'%d'}}\n{'data':{'k':'%4$d'}}"
                        .formatted(token, namespace, Instant.now().plusSeconds(300), version);
        ProducerRecord<String, byte[]> record = new ProducerRecord<>(
                guest.name(Topic.INBOX),
                "db",
                NodeKey.seal(
                        Base64.getDecoder().decode(properties.getProperty("stark.inbox.key")),
                        Plaintext.owning((text.replace('\'', '"') + " ".repeat(1_000_000)).getBytes(UTF_8)),
                        "stark command " + id));
        record.headers().add("stark-command-id", id.toString().getBytes(UTF_8));
        return record;
    }

    /** With nearly 64 MiB of bodies that keep just above the pace, so that a slow machine does not outlast them. */
    private void holdAllRoomForBodies() {
        ScheduledExecutorService pace = Executors.newSingleThreadScheduledExecutor();
        sockets.<AutoCloseable>own(pace::shutdownNow);
        for (int i = 0; i < 16; i++) {
            Socket socket = send("POST " + secrets, "Content-Length: 4160000\r\nExpect: 100-continue\r\n\r\n");
            assertThat(statusOn(socket)).as("it has its room").isEqualTo(100);
            Future<?> unused = pace.scheduleAtFixedRate(
                    () -> {
                        try {
                            write(socket, " ".repeat(8192));
                        } catch (IOException e) {
                            throw new UncheckedIOException(e);
                        }
                    },
                    0,
                    1,
                    TimeUnit.SECONDS);
        }
        greedy.send("POST", secrets, " ".repeat(1_000_000)).error(429, "RATE_LIMIT_EXCEEDED");
    }

    /** They time out after 15 s. */
    private void stallAllRequests() {
        for (int i = 0; i < 2048; i++) {
            send("POST " + secrets, "Content-Length: 100\r\n\r\n{");
            keepUp(i);
        }
        eventually().until(() -> {
            send("POST " + secrets, "Content-Length: 100\r\n\r\n{");
            return greedy.get(secrets).status() == 429;
        });
    }

    /** The server closes connections that have shown no token if it falls 1024 behind. */
    private void keepUp(int opened) {
        if (opened % 256 == 0) {
            other.get("/live").data(200);
        }
    }

    private static String secret(String name, String value) {
        return "{'name':'" + name + "','data':{'k':'" + value + "'},'injection':{'mode':'volume','mountPath':'/m'}}";
    }

    private Socket send(String request, String rest) {
        return send(token, request, rest);
    }

    private Socket send(String bearer, String request, String rest) {
        try {
            Socket socket = sockets.own(new Socket(
                    InetAddress.getLoopbackAddress(), URI.create(other.url()).getPort()));
            socket.setSoTimeout(30_000);
            write(socket, request + " HTTP/1.1\r\nHost: x\r\nAuthorization: Bearer " + bearer + "\r\n" + rest);
            return socket;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static void write(Socket socket, String text) throws IOException {
        socket.getOutputStream().write(text.getBytes(UTF_8));
    }

    private static int statusOn(Socket socket) {
        try {
            return Integer.parseInt(new String(socket.getInputStream().readNBytes(12), UTF_8).substring(9));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
