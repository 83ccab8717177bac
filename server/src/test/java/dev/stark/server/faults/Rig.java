package dev.stark.server.faults;

import static dev.stark.server.harness.Tools.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stark.api.Api;
import dev.stark.client.CommandPublisher;
import dev.stark.client.KafkaSettings;
import dev.stark.client.ServerAddress;
import dev.stark.client.StarkClient;
import dev.stark.events.kafka.KafkaAccess;
import dev.stark.events.kafka.TopicAdmin;
import dev.stark.server.harness.Brokers;
import dev.stark.server.harness.Daemon;
import dev.stark.server.harness.SharedKafka;
import dev.stark.server.harness.Tools;
import dev.stark.server.harness.User;
import java.io.IOException;
import java.io.Writer;
import java.net.http.HttpClient;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.ListTopicsOptions;

/** Three brokers, two servers and two agents on the {@link Network}, and the things that can be done to them. */
final class Rig implements AutoCloseable {
    /** Longer than a member of Kafka's groups, or a broker, is waited for. */
    private static final Duration PAUSE = Duration.ofSeconds(8);

    private static final Duration POLL = Duration.ofMillis(250);
    private static final int PORT = 7878;

    final User user = new User();
    final KafkaAccess kafka;
    private final Brokers brokers;
    private final Path certificate = user.home.resolve("server.crt");
    private final Daemon[] servers = new Daemon[2];
    private final Map<String, Daemon> everyProcess = new LinkedHashMap<>();
    private final Daemon[] agents = new Daemon[2];

    Rig() throws IOException {
        brokers = new Brokers(
                user,
                Network.BROKERS,
                Network.on("brokers"),
                Map.of(
                        "offsets.topic.replication.factor", "3",
                        "transaction.state.log.replication.factor", "3",
                        "transaction.state.log.min.isr", "2",
                        "min.insync.replicas", "2",
                        "broker.session.timeout.ms", "6000",
                        "replica.lag.time.max.ms", "6000",
                        "request.timeout.ms", "5000"));
        kafka = new KafkaAccess(Map.of("bootstrap.servers", brokers.addresses()), "stark", 3, 3, Duration.ofHours(1));
        eventually().until(() -> TopicAdmin.with(kafka, TopicAdmin::countBrokers) == 3);
        IntStream.range(0, 3).forEach(id -> note("broker-" + id, brokers.get(id)));
        Tools.sh(
                user.home,
                "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 30 -subj /CN=stark"
                        + " -keyout server.key -out server.crt -addext subjectAltName=IP:"
                        + String.join(",IP:", Network.SERVERS));
        Files.writeString(
                user.home.resolve("config.yml"),
                SharedKafka.yaml(kafka) + "tls: {certificate: server.crt, key: server.key}\n");
        writeNewMasterKey();
        user.env.putAll(Map.of(
                "STARK_MASTER_KEY_FILE", user.home.resolve("master.key").toString(),
                "STARK_URL", urls(0),
                "STARK_CA_FILE", certificate.toString()));
        IntStream.range(0, 2).forEach(this::launchServer);
        Stream.of(servers).forEach(server -> server.awaitOutput("is ready at"));
        user.env.put(
                "STARK_TOKEN",
                Files.readString(Stream.of("server-0", "server-1")
                                .map(name -> user.home.resolve(name + "/admin.token"))
                                .filter(Files::exists)
                                .findFirst()
                                .orElseThrow())
                        .strip());
        for (int id = 0; id < 2; id++) {
            agents[id] = note(
                    "agent-" + id,
                    user.startAgent(urls(id), "agent-" + id, "--no-sandbox", "--ca-file", certificate.toString()));
        }
    }

    /** It tries this server first. */
    StarkClient client(int server) {
        return StarkClient.connect(ServerAddress.of(urls(server)).signedBy(certificate), user.env.get("STARK_TOKEN"));
    }

    CommandPublisher publisher() {
        Map<String, String> properties = new HashMap<>(kafka.properties());
        properties.putAll(client(0).cluster().status().kafkaClient());
        return CommandPublisher.connect(KafkaSettings.of(properties), user.env.get("STARK_TOKEN"));
    }

    /** Returns when the new key is in force, and the servers have the data keys still to wrap again. */
    void rotateMasterKey() throws IOException {
        awaitRewrapped();
        writeNewMasterKey();
        client(0).cluster().rotateKey(null);
    }

    void awaitRewrapped() {
        for (StarkClient server : List.of(client(0), client(1))) {
            eventually()
                    .alias("every data key is under the master key in force")
                    .until(() -> server.cluster().keyStatus().keysToRewrap() == 0);
        }
    }

    /** Each returns the way to undo it. */
    Runnable killBroker(int id) {
        brokers.get(id).kill();
        return () -> {
            brokers.restart(id);
            note("broker-" + id, brokers.get(id));
        };
    }

    Runnable killServer(int id) {
        servers[id].kill();
        return () -> launchServer(id);
    }

    /** They are back before their groups miss them, so they keep their partitions and have nothing to go on from. */
    Runnable loseState(int... ids) {
        IntStream.of(ids).forEach(id -> servers[id].kill());
        IntStream.of(ids).forEach(id -> Tools.sh(user.home, "rm -r server-" + id + "/state"));
        IntStream.of(ids).forEach(this::launchServer);
        return () -> {};
    }

    Runnable cutServer(int id) {
        return cut(List.of(id), List.of(0, 1, 2));
    }

    Runnable cutAllServers() {
        return cut(List.of(0, 1), List.of(0, 1, 2));
    }

    Runnable cutLink(int server, int broker) {
        return cut(List.of(server), List.of(broker));
    }

    Runnable killAgent(int id) {
        agents[id].kill();
        return () ->
                agents[id] = note("agent-" + id, user.start("node agent start --no-sandbox --data-dir agent-" + id));
    }

    Runnable pauseBroker(int id) {
        return pause(brokers.get(id));
    }

    Runnable pauseServer(int id) {
        return pause(servers[id]);
    }

    Runnable pauseAgent(int id) {
        return pause(agents[id]);
    }

    /** Every replica is in sync and both servers are ready, so that the next fault is the only one. */
    void awaitWhole() {
        try (Admin admin = kafka.admin()) {
            eventually()
                    .alias("every replica is in sync")
                    .pollInterval(POLL)
                    .ignoreExceptions()
                    .until(() -> admin
                            .describeTopics(admin.listTopics(new ListTopicsOptions().listInternal(true))
                                    .names()
                                    .get())
                            .allTopicNames()
                            .get()
                            .values()
                            .stream()
                            .flatMap(topic -> topic.partitions().stream())
                            .allMatch(partition -> partition.isr().size() == 3));
        }
        HttpClient http = ServerAddress.of(urls(0)).signedBy(certificate).newHttpClient();
        for (int id = 0; id < 2; id++) {
            Api server = new Api(url(id), null, http);
            eventually()
                    .alias("server " + id + " is ready")
                    .pollInterval(POLL)
                    .ignoreExceptions()
                    .until(() -> server.get("/ready").status() == 200);
        }
    }

    /** Of every process that was started. */
    void saveLogs(Path file) throws IOException {
        try (Writer out = Files.newBufferedWriter(file)) {
            for (Map.Entry<String, Daemon> process : everyProcess.entrySet()) {
                out.write(
                        "----- " + process.getKey() + "\n" + process.getValue().output());
            }
        }
    }

    @Override
    public void close() throws IOException {
        user.close();
    }

    private Runnable cut(List<Integer> serverIds, List<Integer> brokerIds) {
        String broker = brokers.addresses().split(",", -1)[brokerIds.get(0)];
        eventually().alias("the link works before it is cut").until(() -> Network.reaches(serverIds.get(0), broker));
        Runnable heal = notBeforeThePauseIsOver(Network.cut(
                serverIds.stream().map(Network.SERVERS::get).toList(),
                brokerIds.stream().map(Network.BROKERS::get).toList()));
        assertThat(Network.reaches(serverIds.get(0), broker))
                .as("the link works after it was cut")
                .isFalse();
        return heal;
    }

    private static Runnable pause(Daemon process) {
        process.signal("STOP");
        return notBeforeThePauseIsOver(() -> process.signal("CONT"));
    }

    private static Runnable notBeforeThePauseIsOver(Runnable undo) {
        Instant end = Instant.now().plus(PAUSE);
        return () -> {
            eventually().until(() -> Instant.now().isAfter(end));
            undo.run();
        };
    }

    private void launchServer(int id) {
        ProcessBuilder builder = user.process(User.words("server config.yml --data-dir server-%d --host %s --port %d"
                .formatted(id, Network.SERVERS.get(id), PORT)));
        builder.command().addAll(0, Network.on("server-" + id));
        servers[id] = note("server-" + id, user.start(builder));
    }

    private void writeNewMasterKey() throws IOException {
        Files.move(
                Files.writeString(user.home.resolve("next.key"), UUID.randomUUID() + " " + UUID.randomUUID()),
                user.home.resolve("master.key"),
                StandardCopyOption.ATOMIC_MOVE);
    }

    private Daemon note(String name, Daemon process) {
        everyProcess.put(name + ", started at " + Instant.now(), process);
        return process;
    }

    private static String urls(int first) {
        return url(first) + "," + url(1 - first);
    }

    private static String url(int server) {
        return "https://" + Network.SERVERS.get(server) + ":" + PORT;
    }
}
