package dev.stark.server;

import static dev.stark.server.harness.ManagedKafkaPolicy.FEW_SETTINGS;
import static dev.stark.server.harness.ManagedKafkaPolicy.MINIMUMS;
import static dev.stark.server.harness.ManagedKafkaPolicy.NO_ENDLESS_RETENTION;
import static dev.stark.server.harness.ManagedKafkaPolicy.SIX_HOURS;
import static dev.stark.server.harness.Tools.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stark.api.Api;
import dev.stark.crypto.MasterKey;
import dev.stark.events.kafka.ClusterSetup;
import dev.stark.events.kafka.KafkaAccess;
import dev.stark.events.kafka.TopicAdmin;
import dev.stark.events.lifecycle.Lifetime;
import dev.stark.server.harness.Brokers;
import dev.stark.server.harness.ManagedKafkaPolicy;
import dev.stark.server.harness.User;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A broker that refuses topic settings. Its own default is to sync every write, as a managed one's is to replicate it. */
@Tag("slow")
class ManagedKafkaIT {
    private static final List<MasterKey> MASTER = List.of(MasterKey.fromPassphrase("master"));
    private static final Duration HOUR = Duration.ofHours(1);

    private static User host;
    private static Brokers broker;

    @BeforeAll
    static void startBroker() throws IOException {
        host = new User();
        String policy = ManagedKafkaPolicy.class.getName();
        broker = new Brokers(
                host,
                1,
                Map.of(
                        "create.topic.policy.class.name", policy,
                        "alter.config.policy.class.name", policy,
                        "log.flush.interval.messages", "1"));
        eventually()
                .ignoreExceptions()
                .until(() -> TopicAdmin.with(cluster("any", HOUR), TopicAdmin::countBrokers) == 1);
    }

    @AfterAll
    static void stopBroker() throws Exception {
        host.close();
    }

    @Test
    void whereFewSettingsAreAllowedTheServerRunsOnceLateForgettingIs(@TempDir Path data) throws Exception {
        KafkaAccess strict = cluster(FEW_SETTINGS, HOUR);
        assertThatThrownBy(() -> ClusterSetup.open(strict, MASTER))
                .hasMessageContainingAll("refuses max.compaction.lag.ms=900000", "kafka.allowLateForgetting");
        assertNoTopics(strict);

        try (Lifetime lifetime = new Lifetime()) {
            Api api = InProcessServer.start(strict.allowingLateForgetting(true), data, lifetime)
                    .api();
            api.send("POST", "/api/secrets", "{'name':'db','data':{'k':'v'}}").data(201);
        }
        ClusterSetup.open(strict.allowingLateForgetting(true), MASTER);
        assertThatThrownBy(() -> ClusterSetup.open(strict, MASTER)).hasMessageContaining("longer than forgetAfter");
    }

    @Test
    void whereSettingsHaveMinimumsALongerWindowIsEnough() {
        assertThatThrownBy(() -> ClusterSetup.open(cluster(MINIMUMS, HOUR), MASTER))
                .hasMessageContainingAll("must be at least " + SIX_HOURS, "raise forgetAfter");
        KafkaAccess patient = cluster(MINIMUMS, Duration.ofMillis(4 * SIX_HOURS));
        assertThat(ClusterSetup.open(patient, MASTER).clusterId())
                .isEqualTo(ClusterSetup.open(patient, MASTER).clusterId());
        assertThatThrownBy(() -> ClusterSetup.open(cluster(MINIMUMS, HOUR), MASTER))
                .hasMessageContaining("must be at least " + SIX_HOURS);
    }

    @Test
    void eventsAreNeverGivenALimitedRetention() {
        KafkaAccess kafka = cluster(NO_ENDLESS_RETENTION, HOUR).allowingLateForgetting(true);
        assertThatThrownBy(() -> ClusterSetup.open(kafka, MASTER))
                .hasMessageContainingAll("refuses topic capped.events", "retention is limited");
        assertNoTopics(kafka);
    }

    private static void assertNoTopics(KafkaAccess kafka) {
        assertThat(TopicAdmin.with(kafka, TopicAdmin::names)).noneMatch(name -> name.startsWith(kafka.prefix()));
    }

    private static KafkaAccess cluster(String prefix, Duration forgetAfter) {
        return new KafkaAccess(Map.of("bootstrap.servers", broker.addresses()), prefix, 1, 1, forgetAfter)
                .asShared(Map.of());
    }
}
