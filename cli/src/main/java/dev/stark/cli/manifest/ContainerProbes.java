package dev.stark.cli.manifest;

import dev.stark.cli.input.Tree;
import dev.stark.client.HealthProbe;
import dev.stark.client.Workload;
import java.util.Optional;

/** A container's three probes. */
final class ContainerProbes {
    private final Tree container;
    private final Findings findings;

    ContainerProbes(Tree container, Findings findings) {
        this.container = container;
        this.findings = findings;
    }

    void addTo(Workload workload) {
        probe("startupProbe").ifPresent(workload::startupProbe);
        probe("livenessProbe").ifPresent(workload::livenessProbe);
        probe("readinessProbe").ifPresent(workload::readinessProbe);
    }

    private Optional<HealthProbe> probe(String field) {
        Tree given = container.get(field);
        if (!given.hasContent()) {
            return Optional.empty();
        }
        findings.understand(
                given,
                field + ".",
                "httpGet tcpSocket exec grpc initialDelaySeconds periodSeconds timeoutSeconds failureThreshold successThreshold=1");
        HealthProbe probe = check(field, given);
        given.get("initialDelaySeconds").ifNumber().ifPresent(probe::initialDelaySeconds);
        given.get("periodSeconds").ifNumber().ifPresent(probe::periodSeconds);
        given.get("timeoutSeconds").ifNumber().ifPresent(probe::timeoutSeconds);
        given.get("failureThreshold").ifNumber().ifPresent(probe::failureThreshold);
        return Optional.of(probe);
    }

    private HealthProbe check(String field, Tree given) {
        Tree http = given.get("httpGet");
        Tree tcp = given.get("tcpSocket");
        Tree grpc = given.get("grpc");
        findings.understand(http, field + ".httpGet.", "port path scheme httpHeaders host=localhost host=127.0.0.1");
        findings.understand(tcp, field + ".tcpSocket.", "port host=localhost host=127.0.0.1");
        if (grpc.isPresent()
                || http.get("scheme").ifText().filter("HTTPS"::equals).isPresent()
                || http.get("httpHeaders").hasContent()) {
            int port = port((grpc.isPresent() ? grpc : http).get("port"));
            findings.warn("its %s needs gRPC, HTTPS or headers, so it only checks that port %d accepts a connection"
                    .formatted(field, port));
            return HealthProbe.tcp(port);
        }
        if (http.isPresent()) {
            return HealthProbe.http(
                    port(http.get("port")), http.get("path").ifText().orElse("").replaceFirst("^/?", "/"));
        }
        return tcp.isPresent()
                ? HealthProbe.tcp(port(tcp.get("port")))
                : HealthProbe.exec(given.get("exec.command").items().stream()
                        .map(Tree::text)
                        .toList());
    }

    private int port(Tree port) {
        if (port.text().matches("[0-9]+")) {
            return port.number();
        }
        return container.get("ports").items().stream()
                .filter(declared -> declared.get("name").ifText().equals(port.ifText()))
                .findFirst()
                .orElseThrow(() ->
                        new ManifestObject.Unsupported("a probe names a port that its container does not declare"))
                .get("containerPort")
                .number();
    }
}
