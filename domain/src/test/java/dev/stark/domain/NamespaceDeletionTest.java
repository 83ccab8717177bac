package dev.stark.domain;

import static dev.stark.domain.Scenario.createSecret;
import static dev.stark.domain.Scenario.createService;
import static dev.stark.domain.Scenario.env;
import static dev.stark.domain.Scenario.key;
import static dev.stark.domain.Scenario.spec;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stark.domain.state.Table;
import dev.stark.schemas.external.ExternalTarget;
import dev.stark.schemas.external.PutExternalService;
import dev.stark.schemas.log.RejectionCode;
import dev.stark.schemas.namespace.CreateNamespace;
import dev.stark.schemas.namespace.DeleteNamespace;
import dev.stark.schemas.namespace.DrainNamespace;
import dev.stark.schemas.namespace.Quota;
import dev.stark.schemas.pod.CreatePod;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class NamespaceDeletionTest {
    private final Scenario given = new Scenario();

    @Test
    void theDefaultNamespaceStays() {
        given.reject(new DeleteNamespace(true), RejectionCode.CONFLICT);
    }

    @Test
    void aLargeNamespaceIsEmptiedInStepsAndLeavesNoRow() {
        List<String> rowsBefore = rows();
        // The stream outlives its namespace.
        rowsBefore.add(0, Table.key("head", "big"));
        given.in("big").accept(new CreateNamespace(UUID.randomUUID(), Map.of(), new Quota()));
        IntStream.rangeClosed(0, NamespaceDeletion.DRAIN_BATCH)
                .forEach(i -> given.accept(createSecret("s" + i, env(""), key("k"))));
        given.accept(createService("api", 2, spec("s1")));
        given.accept(new CreatePod(UUID.randomUUID(), spec("s2"), List.of()));
        assertThat(given.accept(new DrainNamespace())).isEmpty();
        assertThat(given.reject(new DeleteNamespace(false), RejectionCode.CONFLICT)
                        .getMessage())
                .contains("service \"api\"", "secret \"s0\"", "and more");

        assertThat(given.accept(new DeleteNamespace(true))).endsWith("NamespaceTerminating");
        given.reject(createSecret("late", env(""), key("k")), RejectionCode.CONFLICT);
        assertThat(given.accept(new DrainNamespace())).containsExactly("SecretDeleted", "NamespaceDeleted");
        assertThat(rows()).isEqualTo(rowsBefore);
    }

    private List<String> rows() {
        List<String> keys = new ArrayList<>();
        given.rows.scan("", (key, value) -> keys.add(key));
        return keys;
    }

    @Test
    void aKindThatRegistersItselfHoldsTheNamespaceAndGoesWithIt() {
        given.in("web").accept(new CreateNamespace(UUID.randomUUID(), Map.of(), new Quota()));
        given.accept(new PutExternalService(
                new ExternalTarget("db", "db.example", List.of(), null, Map.of(), List.of()), false, false));
        given.accept(createSecret("s", env(""), key("k")));

        assertThat(given.reject(new DeleteNamespace(false), RejectionCode.CONFLICT)
                        .getMessage())
                .contains("secret \"s\", external service \"db\"");
        assertThat(given.accept(new DeleteNamespace(true)))
                .containsExactly("ExternalServiceDeleted", "SecretDeleted", "NamespaceDeleted");
    }
}
