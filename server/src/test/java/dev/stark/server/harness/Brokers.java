package dev.stark.server.harness;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stark.server.broker.EmbeddedBroker;
import java.io.IOException;
import java.io.InputStream;
import java.io.Writer;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.kafka.common.Uuid;

/** Kafka brokers in processes of their own. Each is a controller too. */
public final class Brokers {
    private final User host;
    private final List<String> addresses;
    private final List<String> wrapper;
    private final List<Integer> ports;
    private final List<Daemon> running = new ArrayList<>();

    /** On loopback. The settings win over those of the embedded broker. */
    public Brokers(User host, int count, Map<String, String> settings) throws IOException {
        this(host, Collections.nCopies(count, "127.0.0.1"), List.of(), settings);
    }

    /**
     * @param addresses where each listens for clients
     * @param wrapper a command that executes its arguments where those addresses are
     */
    public Brokers(User host, List<String> addresses, List<String> wrapper, Map<String, String> settings)
            throws IOException {
        int count = addresses.size();
        this.host = host;
        this.addresses = addresses;
        this.wrapper = wrapper;
        this.ports = Stream.generate(Tools::freePort).limit(count).toList();
        List<Integer> controllers =
                Stream.generate(Tools::freePort).limit(count).toList();
        String cluster = Uuid.randomUuid().toString();
        for (int id = 0; id < count; id++) {
            Properties config = new Properties();
            try (InputStream tuning = EmbeddedBroker.class.getResourceAsStream("embedded-broker.properties")) {
                config.load(tuning);
            }
            Stream.of("log.flush.interval.messages", "authorizer.class.name", "controlled.shutdown.enable")
                    .forEach(config::remove);
            config.putAll(Map.of(
                    "node.id", Integer.toString(id),
                    "log.dirs", host.home.resolve("logs-" + id).toString(),
                    "listeners", "CLIENT://" + address(id) + ",CONTROLLER://127.0.0.1:" + controllers.get(id),
                    "listener.security.protocol.map", "CLIENT:PLAINTEXT,CONTROLLER:PLAINTEXT",
                    "controller.quorum.voters",
                            IntStream.range(0, count)
                                    .mapToObj(voter -> voter + "@127.0.0.1:" + controllers.get(voter))
                                    .collect(joining(","))));
            config.putAll(settings);
            try (Writer file = Files.newBufferedWriter(host.home.resolve("broker-" + id + ".properties"))) {
                config.store(file, null);
            }
            EmbeddedBroker.format(host.home.resolve("logs-" + id), id, cluster);
            running.add(launch(id));
        }
        IntStream.range(0, count).forEach(this::awaitListening);
    }

    public String addresses() {
        return IntStream.range(0, ports.size()).mapToObj(this::address).collect(joining(","));
    }

    public Daemon get(int id) {
        return running.get(id);
    }

    public void restart(int id) {
        running.set(id, launch(id));
        awaitListening(id);
    }

    private String address(int id) {
        return addresses.get(id) + ":" + ports.get(id);
    }

    private Daemon launch(int id) {
        ProcessBuilder builder = host.inHome(new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-XX:+UseSerialGC",
                "-XX:TieredStopAtLevel=1",
                "-Xmx512m",
                "-XX:SharedArchiveFile=" + ClassArchives.ofServer(),
                "-cp",
                ClassArchives.jar("server") + ":"
                        + ManagedKafkaPolicy.class
                                .getProtectionDomain()
                                .getCodeSource()
                                .getLocation()
                                .getPath(),
                "kafka.Kafka",
                "broker-" + id + ".properties"));
        builder.command().addAll(0, wrapper);
        return host.start(builder);
    }

    private void awaitListening(int id) {
        Tools.eventually().ignoreExceptionsInstanceOf(IOException.class).until(() -> {
            assertThat(get(id).handle().isAlive()).as(get(id).output()).isTrue();
            try (Socket socket = new Socket(addresses.get(id), ports.get(id))) {
                return socket.isConnected();
            }
        });
    }
}
