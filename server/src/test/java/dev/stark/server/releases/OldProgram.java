package dev.stark.server.releases;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stark.client.CommandPublisher;
import dev.stark.client.KafkaSettings;
import dev.stark.client.PayloadSubscriber;
import dev.stark.client.PodUpdate;
import dev.stark.client.SecretChange;
import dev.stark.client.ServerAddress;
import dev.stark.client.StarkClient;
import dev.stark.client.SubscriberIdentity;
import dev.stark.client.Workload;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;

/** A user's program, which {@link UpgradeIT} runs on a release's jars. So it may use only what the oldest release has. */
final class OldProgram {
    private OldProgram() {}

    /** Takes the Kafka client's file and a join token for the node "subscriber". */
    public static void main(String[] arguments) throws IOException {
        KafkaSettings kafka = KafkaSettings.load(Path.of(arguments[0]));
        String token = System.getenv("STARK_TOKEN");
        try (CommandPublisher inbox = CommandPublisher.connect(kafka, token)) {
            SecretChange content = new SecretChange().set("k", "by the inbox".getBytes(UTF_8));
            inbox.secrets().create("default", "published", "opaque", content.asFiles("/p", Map.of()));
        }
        try (PayloadSubscriber node = PayloadSubscriber.connect(kafka, SubscriberIdentity.enrol(kafka, arguments[1]))) {
            StarkClient.connect(ServerAddress.of(System.getenv("STARK_URL")), token)
                    .pods()
                    .create(
                            "default",
                            Workload.ofCommand(List.of("anything"))
                                    .secret("published")
                                    .onNode("subscriber"));
            PodUpdate update = node.poll(Duration.ofSeconds(60)).get(0);
            System.out.println("received " + new String(update.files().get("/p").get("k"), UTF_8));
            node.acknowledge(update);
        }
    }
}
