package dev.stark.server;

import static dev.stark.server.harness.Tools.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stark.api.Api;
import dev.stark.decider.scheduler.SchedulerTimings;
import dev.stark.events.kafka.KafkaAccess;
import dev.stark.events.kafka.Topic;
import dev.stark.events.lifecycle.Lifetime;
import dev.stark.schemas.Wire;
import dev.stark.schemas.payload.PodDelivery;
import dev.stark.schemas.payload.RunPod;
import dev.stark.schemas.pod.HeldSecret;
import dev.stark.server.Caches.Kind;
import dev.stark.server.harness.SharedKafka;
import dev.stark.server.harness.Tools;
import dev.stark.server.harness.User;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** One cluster and one running pod go through the loss, and an older copy, of everything that is not the log. */
@org.junit.jupiter.api.Tag("slow")
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
@Tag("slow")
class SourceOfTruthIT {
    private static final List<String> READS = List.of("/api/secrets", "/api/namespaces", "/api/services", "/api/pods");

    private final User user = new User();
    private final Path data = user.home.resolve("data");
    private final int port = Tools.freePort();
    private final String marker = Tools.sleepMarker();
    private KafkaAccess kafka;
    private Lifetime server;
    private Api api;
    private Caches older;
    private List<ProcessHandle> steady;
    private String steadyPod;
    private String doomedPod;
    private String doomedToken;
    private int round;

    static Stream<Arguments> cases() {
        return Stream.concat(
                        Stream.of(Kind.values()).map(EnumSet::of),
                        Stream.of(
                                EnumSet.of(Kind.CHANGELOGS, Kind.LOCAL_STATE),
                                EnumSet.of(Kind.CHANGELOGS, Kind.LOCAL_STATE, Kind.GROUP_OFFSETS),
                                EnumSet.allOf(Kind.class)))
                .flatMap(kinds -> Stream.of(Arguments.of(kinds, "lost"), Arguments.of(kinds, "put back")));
    }

    @BeforeAll
    void startWithAPod() throws Exception {
        Tools.require("bwrap");
        kafka = SharedKafka.get().newCluster(2).asShared(Map.of());
        start();
        user.env.putAll(Map.of("STARK_URL", api.url(), "STARK_TOKEN", api.token()));
        user.startAgent(api.url(), "node");
        user.cli("secret create fixed --from-literal k=v").ok();
        user.cli("secret create rotated --from-literal k=0 --inject volume --mount-path /run/rotated")
                .ok();
        user.cli("service create steady -s fixed -s rotated -- sleep " + marker).ok();
        steady = eventually().until(() -> Tools.sleepers(marker), found -> found.size() == 1);
        steadyPod = api.get("/api/pods").data(200).at("/pods/0/id").asText();
        makeWhatTheNextRoundEnds();
        server.close();
        older = new Caches(kafka, data, user.home);
        start();
    }

    @AfterAll
    void stop() throws IOException {
        server.close();
        user.close();
    }

    @ParameterizedTest(name = "{0} {1}")
    @MethodSource("cases")
    void theAnswersAreTheSameNothingIsAppliedTwiceOrRevivedAndNoPodRestarts(Set<Kind> kinds, String fate)
            throws Exception {
        round++;
        String gonePod = doomedPod;
        Api revoked = new Api(api.url(), doomedToken);
        user.cli("pod stop " + gonePod).ok();
        eventually().until(() -> api.get("/api/pods/" + gonePod).status() == 404);
        user.cli("secret delete doomed" + round + " --force").ok();
        user.cli("token revoke doomed" + round).ok();
        makeWhatTheNextRoundEnds();
        JsonNode first = rotate("keyed" + round, "Idempotency-Key", "key" + round);
        // The first of these changes nothing, unless it is decided again after the second.
        rotate("keyed" + round);
        rotate("last" + round);
        awaitHeldVersion(2 * round + 1);
        List<String> answers = READS.stream().map(path -> api.get(path).text()).toList();
        server.close();

        Caches present = new Caches(kafka, data, user.home);
        if (fate.equals("lost")) {
            older.lose(kinds);
        } else {
            older.putBack(kinds);
        }
        older = present;
        int events = Caches.read(kafka, kafka.name(Topic.EVENTS)).size();
        long deliveriesOfGonePod = deliveriesOf(gonePod, !fate.equals("lost") || !kinds.contains(Kind.PAYLOADS));
        start();

        assertThat(rotate("keyed" + round, "Idempotency-Key", "key" + round)).isEqualTo(first);
        eventually()
                .untilAsserted(() -> assertThat(
                                READS.stream().map(path -> api.get(path).text()))
                        .isEqualTo(answers));
        assertThat(Caches.read(kafka, kafka.name(Topic.EVENTS))).hasSize(events);
        revoked.get("/api/secrets").error(401, "TOKEN_INVALID");
        user.cli("secret create fixed --from-literal k=other").fails(4);
        user.cli("secret update doomed" + round + " --from-literal k=v").fails(3);
        eventually()
                .untilAsserted(() -> assertThat(deliveredPods())
                        .containsOnlyKeys(steadyPod, doomedPod)
                        .containsEntry(steadyPod, List.of(1, 2 * round + 1)));
        assertThat(deliveriesOf(gonePod, true)).isEqualTo(deliveriesOfGonePod);
        eventually().until(() -> user.cli("node list").ok().contains("online"));
        assertThat(Tools.sleepers(marker)).isEqualTo(steady);
        user.cli("audit verify").ok();
    }

    private void start() throws Exception {
        server = new Lifetime();
        api = InProcessServer.start(
                        kafka, data, port, new SchedulerTimings(Duration.ofMinutes(5), Duration.ofMillis(400)), server)
                .api();
    }

    private void makeWhatTheNextRoundEnds() {
        String name = "doomed" + (round + 1);
        user.cli("secret create " + name + " --from-literal k=v").ok();
        doomedToken = user.cli("token create " + name + " --role viewer").ok().strip();
        user.cli("pod create -s " + name + " -- sleep 600").ok();
        doomedPod = user.cli("pod list -o json").json().findValuesAsText("id").stream()
                .filter(id ->
                        !id.equals(steadyPod) && api.get("/api/pods/" + id).status() == 200)
                .findFirst()
                .orElseThrow();
        eventually()
                .until(() -> api.get("/api/pods/" + doomedPod)
                        .data(200)
                        .at("/pod/status")
                        .asText()
                        .equals("running"));
    }

    private JsonNode rotate(String value, String... headers) {
        return api.send("PATCH", "/api/secrets/name/rotated", "{'data':{'k':'" + value + "'}}", headers)
                .data(200);
    }

    private void awaitHeldVersion(int version) {
        eventually()
                .untilAsserted(() -> assertThat(user.cli("secret status rotated -o json")
                                .json()
                                .get("pods")
                                .findValuesAsText("version"))
                        .containsExactly("" + version));
    }

    /** The versions in each pod's last delivery. */
    private Map<String, List<Integer>> deliveredPods() {
        Map<String, List<Integer>> pods = new HashMap<>();
        for (ConsumerRecord<String, byte[]> record : Caches.read(kafka, kafka.name(Topic.PAYLOADS))) {
            pods.compute(
                    record.key().replaceFirst(".*/", ""),
                    (pod, earlier) -> record.value() == null
                            ? null
                            : Wire.decode(PodDelivery.class, record.value()).getOrder() instanceof RunPod run
                                    ? run.getSecrets().stream()
                                            .map(HeldSecret::getVersion)
                                            .sorted()
                                            .toList()
                                    : List.of());
        }
        return pods;
    }

    private long deliveriesOf(String pod, boolean topicExists) {
        return topicExists
                ? Caches.read(kafka, kafka.name(Topic.PAYLOADS)).stream()
                        .filter(record -> record.key().endsWith(pod) && record.value() != null)
                        .count()
                : 0;
    }
}
