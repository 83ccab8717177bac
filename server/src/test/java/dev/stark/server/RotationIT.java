package dev.stark.server;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stark.api.Api;
import dev.stark.protocol.Json;
import dev.stark.protocol.audit.AuditEntry;
import dev.stark.server.harness.Result;
import dev.stark.server.harness.SharedDev;
import dev.stark.server.harness.Tools;
import dev.stark.server.harness.User;
import java.nio.file.Path;
import java.time.Instant;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RotationIT {
    private final SharedDev dev = SharedDev.get();
    private final User user = dev.user();
    private final String namespace = dev.newNamespace();

    @AfterEach
    void stopThePods() {
        user.cli("namespace delete " + namespace + " --force --ignore-in-use").ok();
    }

    private List<String> held() {
        return user.cli("secret status db -o json").json().get("pods").findValuesAsText("version").stream()
                .sorted()
                .toList();
    }

    @Test
    void variablesRestartPodsOneAtATimeABadVersionHaltsAndARollbackMendsIt() {
        user.cli("secret create db --from-literal k=one").ok();
        user.cli(
                        "service create app -r 3 -s db --readiness",
                        "period=1,exec:test -e /tmp/up",
                        "--",
                        "sh",
                        "-c",
                        "[ $K != bad ] && touch /tmp/up && exec sleep 600")
                .ok();
        String since = Instant.now().toString();
        assertThat(user.cli("secret update db --from-literal k=two --wait").err())
                .contains("0/3 pods hold version 2", "3/3 pods hold version 2");
        Set<String> down = new HashSet<>();
        for (String line : user.cli("audit log --resource pod -o json -n " + namespace + " --since " + since)
                .ok()
                .lines()
                .toList()) {
            AuditEntry entry =
                    Json.parse(line.getBytes(UTF_8), AuditEntry.class).orElseThrow();
            if (entry.action().equals("pod.restart-allowed") || entry.action().equals("pod.starting")) {
                down.add(entry.resources().get(0));
            } else if (entry.action().equals("pod.running") && entry.detail().isEmpty()) {
                down.remove(entry.resources().get(0));
            }
            assertThat(down).hasSizeLessThanOrEqualTo(1);
        }
        assertThat(user.cli("pod list -o json").column("restarts")).containsExactly("1", "1", "1");

        Result halted = user.cli("secret update db --from-literal k=bad --wait --timeout 4s");
        assertThat(halted.code()).isEqualTo(6);
        assertThat(halted.err()).contains("holds version 2", "waiting for its turn", "3 pods have not acknowledged");
        assertThat(held()).containsExactly("2", "2", "3");
        assertThat(user.cli("service list").ok()).contains("2/3", "a rolling restart waits");

        user.cli("secret rollback db --to 2 --wait").ok();
        assertThat(held()).containsExactly("4", "4", "4");
        assertThat(user.cli("pod list -o json").column("restarts"))
                .filteredOn("1"::equals)
                .hasSize(2);
        assertThat(user.cli("secret history db").ok()).contains("current", "(as version 2)");
        assertThat(user.cli("audit exposure --secret db -o csv -n " + namespace)
                        .ok()
                        .lines()
                        .skip(1))
                .map(row -> row.replaceAll(",[0-9T:-]{19}Z", ",T"))
                .containsExactly(
                        namespace + ",db,1,local,3,T,yes,T,",
                        namespace + ",db,2,local,3,T,yes,T,k",
                        namespace + ",db,3,local,3,T,yes,T,k",
                        namespace + ",db,4,local,3,T,yes,,k");
    }

    @Test
    void filesChangeWithNoRestartUnlessTheServiceAsksForOne() {
        user.cli("secret create db --generate k:40 --mount-path /m").ok();
        user.cli("service create stays -s db -- sleep 600").ok();
        user.cli("service create restarts -s db --on-change restart -- sleep 600")
                .ok();
        String pod =
                user.cli("service status stays -o json").json().at("/pods/0/id").asText();
        Supplier<String> value = () -> user.cli("pod exec " + pod + " -- sh -c", "cat $STARK_POD_ROOT/m/k")
                .ok();
        String first = value.get();
        user.cli("secret update db --generate k --if-version 1 --wait").ok();
        assertThat(first).matches("[A-Za-z0-9]{40}");
        assertThat(value.get()).matches("[A-Za-z0-9]{32}");
        assertThat(user.cli("service status stays -o json")
                        .json()
                        .at("/pods/0/restarts")
                        .asInt())
                .isZero();
        assertThat(user.cli("service status restarts -o json")
                        .json()
                        .at("/pods/0/restarts")
                        .asInt())
                .isOne();
    }

    @Test
    void ofWritersThatDemandOneVersionExactlyOneWins() {
        user.cli("secret create db --from-literal k=v").ok();
        List<CompletableFuture<Api.Answer>> writes = IntStream.range(0, 16)
                .mapToObj(i -> dev.api()
                        .sendAsync(
                                "PATCH",
                                "/api/secrets/name/db?namespace=" + namespace,
                                "{'data':{'k':'" + i + "'}}",
                                "If-Match",
                                "\"1\""))
                .toList();
        assertThat(writes.stream().map(write -> write.join().status()))
                .containsOnly(200, 412)
                .containsOnlyOnce(200);
        assertThat(user.cli("secret update db --from-literal k=x --if-version 1")
                        .fails(4))
                .contains("has version 2, not 1");
    }

    @Test
    void expiringCertificatesAreListed(@TempDir Path files) {
        Tools.certificate(files, "a");
        user.cli("secret create plain --generate k").ok();
        user.cli("secret create cert -t tls --from-file tls.crt=%s/a.crt --from-file tls.key=%1$s/a.key"
                        .formatted(files))
                .ok();
        assertThat(user.cli("secret list --expiring 31d").ok()).contains("cert").doesNotContain("plain");
        assertThat(user.cli("secret list --expiring 29d").ok()).isEmpty();
        assertThat(user.cli("secret list --type tls").ok()).contains("cert").doesNotContain("plain");
        assertThat(user.cli("secret list --type docker-registry").ok()).isEmpty();
    }
}
