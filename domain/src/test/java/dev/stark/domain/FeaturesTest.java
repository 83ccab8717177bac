package dev.stark.domain;

import static dev.stark.domain.Scenario.createSecret;
import static dev.stark.domain.Scenario.createService;
import static dev.stark.domain.Scenario.env;
import static dev.stark.domain.Scenario.key;
import static dev.stark.domain.Scenario.spec;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stark.domain.decision.EventDescription;
import dev.stark.domain.decision.Handlers;
import dev.stark.domain.decision.ResourceSummary;
import dev.stark.schemas.pod.Owner;
import dev.stark.schemas.pod.PodCreated;
import dev.stark.schemas.pod.PodExecuted;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import org.junit.jupiter.api.Test;

class FeaturesTest {
    private final Handlers features = Features.register();
    private final Scenario given = new Scenario();

    @Test
    void eachFeatureSummarisesItsResourcesWithoutEmptyFacts() {
        given.accept(createSecret("db", env(""), key("a"), key("b")));
        given.accept(createService("api", 0, spec()));
        List<ResourceSummary> all = new ArrayList<>();
        features.kinds().values().forEach(kind -> kind.forEach(given.state, given.now, all::add));

        assertThat(all)
                .containsExactly(
                        new ResourceSummary("default", "default", Map.of("pods", "0")),
                        new ResourceSummary("default", "db", Map.of("version", "1", "type", "opaque", "keys", "a, b")),
                        new ResourceSummary("default", "api", Map.of("replicas", "0", "runs", "true")));
    }

    @Test
    void aPodsCreationNamesItsServiceAndItsSecrets() {
        UUID id = UUID.randomUUID();
        assertThat(features.descriptionOf(new PodCreated(id, new Owner(id, "api"), spec("db"))))
                .isEqualTo(EventDescription.describe("pod.created", "true", "pod/" + id, "service/api", "secret/db"));
    }

    @Test
    void anExecIsRecordedWordForWord() {
        PodExecuted exec = new PodExecuted(UUID.randomUUID(), List.of("sh", "a \"b\"\n"));
        assertThat(features.descriptionOf(exec).detail()).isEqualTo("[\"sh\",\"a \\\"b\\\"\\n\"]");
    }
}
