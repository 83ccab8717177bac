package dev.stark.domain;

import static dev.stark.domain.Scenario.createSecret;
import static dev.stark.domain.Scenario.createService;
import static dev.stark.domain.Scenario.env;
import static dev.stark.domain.Scenario.key;
import static dev.stark.domain.Scenario.spec;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stark.domain.decision.EventDescription;
import dev.stark.domain.decision.Handlers;
import dev.stark.domain.decision.NamespaceContent;
import dev.stark.domain.decision.ResourceSummary;
import dev.stark.domain.pod.PodEvents;
import dev.stark.domain.secret.Secrets;
import dev.stark.domain.service.Services;
import dev.stark.domain.state.State;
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
        PodExecuted exec = new PodExecuted(UUID.randomUUID(), List.of("sh", "a \"b\"\n"), null, false);
        assertThat(features.descriptionOf(exec).detail()).isEqualTo("[\"sh\",\"a \\\"b\\\"\\n\"]");
    }

    @Test
    void aNamespacedKindMustBeSummarisedAndDeletedWithItsNamespace() {
        Handlers on = new Handlers();
        Secrets.register(on);
        Services.register(on);
        PodEvents.register(on);
        assertThatThrownBy(() -> on.requireNamespacedKindsComplete(NamespaceDeletion.BUILT_IN))
                .hasMessage("ExternalService lives in a namespace, so its feature must call on.kind");

        on.kind("external", State::externals, (row, state, at) -> ResourceSummary.of(row.getNamespace(), "any"));
        assertThatThrownBy(() -> on.requireNamespacedKindsComplete(NamespaceDeletion.BUILT_IN))
                .hasMessage("ExternalService lives in a namespace, so its feature must call on.deleteWithNamespace");

        on.deleteWithNamespace(new NamespaceContent<>(State::externals, row -> "any", (row, changes) -> {}));
        on.requireNamespacedKindsComplete(NamespaceDeletion.BUILT_IN);
    }
}
