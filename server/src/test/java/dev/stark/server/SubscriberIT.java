package dev.stark.server;

import static dev.stark.server.harness.Tools.eventually;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stark.client.PayloadSubscriber;
import dev.stark.client.PodUpdate;
import dev.stark.client.SubscriberIdentity;
import dev.stark.server.harness.Daemon;
import dev.stark.server.harness.Tools;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

@Tag("slow")
class SubscriberIT extends KafkaGuest {
    private static PodUpdate next(PayloadSubscriber node) {
        List<PodUpdate> updates = node.poll(Duration.ofSeconds(60));
        assertThat(updates).hasSize(1);
        return updates.get(0);
    }

    @Test
    void aSubscriberGetsItsOwnPodsAcknowledgesAndHearsOfTheirEnd() {
        SubscriberIdentity identity = SubscriberIdentity.enrol(
                settings, user.cli("node token " + namespace).ok());
        user.cli("secret create db --from-literal k=one --mount-path /m").ok();
        user.cli("service create other --node local -s db -- sleep 600").ok();
        UUID pod;
        try (PayloadSubscriber node = PayloadSubscriber.connect(settings, identity)) {
            pod = UUID.fromString(user.cli("pod create -o json -s db --node " + namespace + " -- anything")
                    .json()
                    .get("id")
                    .asText());
            PodUpdate first = next(node);
            assertThat(first.podId()).isEqualTo(pod);
            assertThat(first.files().get("/m").get("k")).asString(UTF_8).isEqualTo("one");
            node.acknowledge(first);
            assertThat(user.cli("pod logs " + pod).fails(4)).contains("is a subscriber");
        }
        user.cli("secret update db --from-literal k=two").ok();
        user.cli("secret update db --from-literal k=three").ok();
        eventually()
                .untilAsserted(() -> assertThat(dev.api().get("/metrics").text())
                        .contains("stark_stale_pods{namespace=\"" + namespace + "\"} 1.0"));

        try (PayloadSubscriber node =
                PayloadSubscriber.connect(settings, SubscriberIdentity.fromText(identity.toText()))) {
            PodUpdate latest = eventually()
                    .until(() -> next(node), update -> update.versions().get(0).version() == 3);
            byte[] value = latest.files().get("/m").get("k");
            assertThat(value).asString(UTF_8).isEqualTo("three");
            node.acknowledge(latest);
            latest.close();
            assertThat(value).containsOnly(0);
            eventually()
                    .until(() -> dev.api()
                            .get("/api/secrets/name/db/status?namespace=" + namespace)
                            .data(200)
                            .findValuesAsText("current")
                            .equals(List.of("true", "true")));

            user.cli("pod stop " + pod).ok();
            PodUpdate stop = next(node);
            assertThat(stop.kind()).isEqualTo(PodUpdate.Kind.STOP);
            node.acknowledge(stop);
            assertThat(dev.api()
                            .get("/api/pods/" + pod)
                            .data(200)
                            .at("/pod/status")
                            .asText())
                    .isEqualTo("stopped");
            user.cli("namespace delete --force --ignore-in-use " + namespace).ok();
            eventually().until(() -> next(node).kind() == PodUpdate.Kind.REMOVE);
            user.cli("namespace create " + namespace).ok();
        }
        user.cli("node delete --force " + namespace).ok();
        assertThat(statusOf(() -> PayloadSubscriber.connect(settings, identity)))
                .isEqualTo(401);
    }

    @Test
    void theNodeJsExamplePublishesOpensAPayloadAndDecodesEventsWithConfluentsClient() {
        Map<String, String> writer = Map.of("STARK_TOKEN", token);
        String created = Tools.node(
                        user,
                        writer,
                        "{\"name\":\"db\",\"data\":{\"k\":\"seven!!\"}}",
                        "examples/kafka/publish.mjs",
                        file.toString(),
                        "POST",
                        "/api/secrets?namespace=" + namespace)
                .ok();
        assertThat(created).contains("\"success\":true").doesNotContain("seven");

        String join = user.cli("node token " + namespace).ok().strip();
        try (Daemon subscriber = user.start(Tools.nodeProcess(
                user,
                Map.of("STARK_JOIN_TOKEN", join),
                "examples/kafka/subscribe.mjs",
                file.toString(),
                user.home.resolve(namespace + ".json").toString()))) {
            subscriber.awaitOutput("online as " + namespace);
            user.cli("service create app --secret db --node " + namespace + " -- true")
                    .ok();
            subscriber.awaitOutput("db@1 K(7 bytes)");
            user.cli("secret update db --from-literal k=four --wait").ok();
            subscriber.awaitOutput("db@2 K(4 bytes)");
        }

        String events = Tools.node(
                        user,
                        writer,
                        "",
                        "examples/kafka/events.mjs",
                        file.toString(),
                        dev.api().url() + "/registry")
                .ok();
        assertThat(events).containsPattern(namespace + " \\d+ SecretCreated").contains("SecretUpdated");
    }
}
