package dev.stark.server.faults;

import static dev.stark.server.harness.Tools.eventually;
import static java.util.stream.Collectors.joining;

import dev.stark.client.CommandPublisher;
import dev.stark.client.KafkaSettings;
import dev.stark.client.ServerAddress;
import dev.stark.client.StarkClient;
import dev.stark.events.kafka.KafkaAccess;
import dev.stark.events.kafka.TopicAdmin;
import dev.stark.server.harness.Api;
import dev.stark.server.harness.Brokers;
import dev.stark.server.harness.Daemon;
import dev.stark.server.harness.SharedKafka;
import dev.stark.server.harness.Tools;
import dev.stark.server.harness.User;
import java.io.IOException;
import java.nio.file.Files;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.ListTopicsOptions;

/** Three brokers, two servers and two agents, and the things that can be done to them. */
final class Rig implements AutoCloseable {
    /** Longer than a member of Kafka's groups, or a broker, is waited for. */
    private static final Duration PAUSE = Duration.ofSeconds(8);

    final User user = new User();
    final KafkaAccess kafka;
    private final Brokers brokers;
    private final List<Integer> ports = List.of(Tools.freePort(), Tools.freePort());
    private final Daemon[] servers = new Daemon[2];
    private final List<Daemon> everyServer = new ArrayList<>();
    private final Daemon[] agents = new Daemon[2];

    Rig() throws IOException {
        brokers = new Brokers(
                user,
                3,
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
        Files.writeString(user.home.resolve("config.yml"), SharedKafka.yaml(kafka));
        user.env.putAll(Map.of("STARK_MASTER_KEY", "a master key that is long enough", "STARK_URL", urls(0)));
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
            agents[id] = user.startAgent(urls(id), "agent-" + id, "--no-sandbox");
        }
    }

    /** It tries this server first. */
    StarkClient client(int server) {
        return StarkClient.connect(ServerAddress.of(urls(server)), user.env.get("STARK_TOKEN"));
    }

    CommandPublisher publisher() {
        Map<String, String> properties = new HashMap<>(kafka.properties());
        properties.putAll(client(0).cluster().status().kafkaClient());
        return CommandPublisher.connect(KafkaSettings.of(properties), user.env.get("STARK_TOKEN"));
    }

    /** Each returns the way to undo it. */
    Runnable killBroker(int id) {
        brokers.get(id).kill();
        return () -> brokers.restart(id);
    }

    Runnable killServer(int id) {
        servers[id].kill();
        return () -> launchServer(id);
    }

    Runnable killAgent(int id) {
        agents[id].kill();
        return () -> agents[id] = user.start("node agent start --no-sandbox --data-dir agent-" + id);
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
        for (int port : ports) {
            eventually()
                    .ignoreExceptions()
                    .until(() -> new Api("http://127.0.0.1:" + port, null)
                                    .get("/ready")
                                    .status()
                            == 200);
        }
    }

    /** Of every server that was started, and of the brokers that run now. */
    String logs() {
        return Stream.concat(everyServer.stream(), IntStream.range(0, 3).mapToObj(brokers::get))
                .map(Daemon::output)
                .collect(joining("\n-----\n"));
    }

    @Override
    public void close() throws IOException {
        user.close();
    }

    private static Runnable pause(Daemon process) {
        process.signal("STOP");
        Instant end = Instant.now().plus(PAUSE);
        return () -> {
            eventually().until(() -> Instant.now().isAfter(end));
            process.signal("CONT");
        };
    }

    private void launchServer(int id) {
        servers[id] = user.start("server config.yml --data-dir server-" + id + " --port " + ports.get(id));
        everyServer.add(servers[id]);
    }

    private String urls(int first) {
        return "http://127.0.0.1:" + ports.get(first) + ",http://127.0.0.1:" + ports.get(1 - first);
    }
}
