package dev.stark.server.harness;

import static dev.stark.server.harness.Tools.eventually;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.stark.agent.process.Programs;
import dev.stark.client.StarkClient;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** An agent with {@code --images} on the shared server. Closing deletes its node, so that other tests' manifests run as before. */
public final class ImageNode implements AutoCloseable {
    public static final String NAME = "images";

    /** The agent's machine. Its directory "exposed" is given to --expose. */
    public final User machine = new User();

    private final SharedDev dev = SharedDev.get();
    private final List<String> options =
            new ArrayList<>(List.of("--images", "--publish-address=127.0.0.1", "--expose=exposed"));
    private Daemon agent;

    public ImageNode(String... more) throws IOException {
        requirePodman();
        options.addAll(List.of(more));
        Files.createDirectory(machine.home.resolve("exposed"));
        String token = dev.user().cli("node token " + NAME).ok().strip();
        start("--url=" + dev.api().url(), "--token=" + token);
    }

    public static void requirePodman() {
        Stream.of("podman", "slirp4netns", "dnsmasq", "iptables-restore").forEach(Tools::require);
        assumeTrue(Programs.isRoot() || "true".equals(System.getenv("CI")), "images need root");
    }

    public Daemon agent() {
        return agent;
    }

    public Path data() {
        return machine.home.resolve(NAME);
    }

    /** After its agent has ended. */
    public void start(String... more) {
        agent = machine.start(
                        "node agent start --data-dir " + NAME,
                        Stream.concat(options.stream(), Stream.of(more)).toArray(String[]::new))
                .awaitOutput("is connected");
    }

    /** The pods are killed first, so that none of them waits out its grace period. */
    @Override
    public void close() throws IOException {
        StarkClient stark = dev.client();
        stark.pods().list(null).stream()
                .filter(pod -> NAME.equals(pod.nodeName()))
                .forEach(pod -> {
                    if (pod.serviceId() != null && pod.stoppedAt() == null) {
                        dev.user().cli("service delete --force " + pod.serviceName() + " -n " + pod.namespace());
                    }
                    stark.pods().stop(pod.id(), true);
                });
        eventually()
                .until(() -> !agent.handle().isAlive()
                        || stark.pods().list(null).stream()
                                .noneMatch(pod -> NAME.equals(pod.nodeName()) && pod.stoppedAt() == null));
        dev.user().cli("node delete --force " + NAME).ok();
        agent.awaitExit();
        machine.close();
    }
}
