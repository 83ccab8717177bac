package dev.stark.cli.manifest;

import dev.stark.cli.input.Tree;
import dev.stark.client.HealthProbe;
import dev.stark.client.Workload;
import dev.stark.domain.input.NameRule;
import dev.stark.domain.pod.PodLifecycle;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/** A {@code Pod}, or a {@code Deployment}, which is a service here. */
final class WorkloadManifest {
    private static final int WEIGHT = 64 * 1024;

    /** What has no meaning here, or is a default that kubectl prints. Any other field that is not read gets a warning. */
    private static final Set<String> PASSED_OVER = Set.of("""
            containers volumes imagePullSecrets nodeSelector restartPolicy terminationGracePeriodSeconds
            initContainers nodeName dnsPolicy schedulerName hostNetwork enableServiceLinks preemptionPolicy
            priority serviceAccount serviceAccountName automountServiceAccountToken tolerations
            name image imagePullPolicy command args env envFrom volumeMounts ports resources startupProbe
            livenessProbe readinessProbe terminationMessagePath terminationMessagePolicy
            """.split("\\s+"));

    private WorkloadManifest() {}

    static ManifestObject read(ManifestObject.Name name, Tree object) {
        boolean isPod = name.kind().equals("pod");
        Tree template = isPod ? object : object.get("spec.template");
        Tree spec = template.get("spec");
        Tree container = containerOf(object, spec);
        Manifests.requireName(object, isPod ? NameRule.NODE : NameRule.DNS_LABEL);
        Integer replicas = isPod ? null : object.get("spec.replicas").ifNumber().orElse(null);
        if (replicas != null && replicas == 0) {
            throw new ManifestObject.Unsupported(
                    "it has 0 replicas, which here would mean one on each node; delete it to stop it");
        }
        List<String> warnings = new ArrayList<>();
        container
                .get("image")
                .ifText()
                .ifPresent(image -> warnings.add("no image is run: the command runs with the node's own programs"));
        ContainerInputs inputs = new ContainerInputs(name.namespace(), spec, container, warnings);
        Workload workload = inputs.workload();
        template.get("metadata.labels").texts().forEach(workload::label);
        spec.get("nodeSelector").texts().forEach(workload::onNodesLabelled);
        // With a status it is an export, and the node is the one that Kubernetes chose.
        spec.get("nodeName")
                .ifText()
                .filter(any -> !object.get("status").hasContent())
                .ifPresent(workload::onNode);
        Manifests.annotation(template, "on-change")
                .or(() -> Manifests.annotation(object, "on-change"))
                .ifPresent(workload::onChange);
        workload.restartPolicy(spec.get("restartPolicy")
                .ifText()
                .orElse("Always")
                .replace("OnF", "on-f")
                .toLowerCase(Locale.ROOT));
        readStop(spec, container, workload, warnings);
        Tree resources = container.get("resources");
        workload.requesting(
                Quantities.millicores(resources.get("requests.cpu")),
                Quantities.megabytes(resources.get("requests.memory")));
        workload.limitedTo(
                Quantities.millicores(resources.get("limits.cpu")),
                Quantities.megabytes(resources.get("limits.memory")));
        probe(container, "startupProbe").ifPresent(workload::startupProbe);
        probe(container, "livenessProbe").ifPresent(workload::livenessProbe);
        probe(container, "readinessProbe").ifPresent(workload::readinessProbe);
        warnOfTheRest(spec, container, warnings);
        return new ManifestObject.Taken(
                name,
                name.as(isPod ? "pod" : "service"),
                isPod
                        ? changes -> changes.pod(name.namespace(), name.name(), workload)
                        : changes -> changes.service(name.namespace(), name.name(), replicas, workload),
                inputs.secrets(),
                WEIGHT,
                warnings);
    }

    private static void readStop(Tree spec, Tree container, Workload workload, List<String> warnings) {
        container.get("lifecycle.stopSignal").ifText().ifPresent(workload::stopSignal);
        spec.get("terminationGracePeriodSeconds").ifNumber().ifPresent(seconds -> {
            if (seconds > PodLifecycle.MAX_GRACE_SECONDS) {
                warnings.add("terminationGracePeriodSeconds is cut to " + PodLifecycle.MAX_GRACE_SECONDS
                        + ", the most here");
            }
            workload.terminationGracePeriodSeconds(Math.min(seconds, PodLifecycle.MAX_GRACE_SECONDS));
        });
    }

    private static Tree containerOf(Tree object, Tree spec) {
        List<Tree> containers = spec.get("containers").items();
        if (object.get("metadata.ownerReferences").hasContent()) {
            throw new ManifestObject.Unsupported("another object made it; apply that one");
        }
        if (containers.isEmpty()) {
            throw spec.get("containers").fault("is required");
        }
        if (containers.size() > 1 || spec.get("initContainers").hasContent()) {
            throw new ManifestObject.Unsupported("it has several containers, and a pod here is one command");
        }
        if (!containers.get(0).get("command").hasContent()) {
            throw new ManifestObject.Unsupported("its container has no command, and no images are run here");
        }
        return containers.get(0);
    }

    private static void warnOfTheRest(Tree spec, Tree container, List<String> warnings) {
        List<String> rest = Stream.of(spec, container)
                .flatMap(part -> part.entries().entrySet().stream())
                .filter(field -> !PASSED_OVER.contains(field.getKey())
                        && field.getValue().hasContent())
                .filter(field -> !field.getKey().equals("lifecycle")
                        || !field.getValue().entries().keySet().equals(Set.of("stopSignal")))
                .map(field -> field.getKey().matches("[A-Za-z]{1,40}") ? field.getKey() : "(a field)")
                .toList();
        if (!rest.isEmpty()) {
            warnings.add("these have no effect here: " + String.join(", ", rest));
        }
    }

    private static Optional<HealthProbe> probe(Tree container, String field) {
        Tree given = container.get(field);
        if (!given.hasContent()) {
            return Optional.empty();
        }
        Tree http = given.get("httpGet");
        if (given.get("grpc").isPresent()
                || http.get("scheme").ifText().filter("HTTPS"::equals).isPresent()
                || http.get("httpHeaders").hasContent()) {
            throw new ManifestObject.Unsupported(
                    "its " + field + " needs gRPC, HTTPS or headers; use tcpSocket or exec");
        }
        HealthProbe probe = http.isPresent()
                ? HealthProbe.http(
                        port(http.get("port"), container),
                        http.get("path").ifText().orElse("").replaceFirst("^/?", "/"))
                : given.get("tcpSocket").isPresent()
                        ? HealthProbe.tcp(port(given.get("tcpSocket.port"), container))
                        : HealthProbe.exec(given.get("exec.command").items().stream()
                                .map(Tree::text)
                                .toList());
        given.get("initialDelaySeconds").ifNumber().ifPresent(probe::initialDelaySeconds);
        given.get("periodSeconds").ifNumber().ifPresent(probe::periodSeconds);
        given.get("timeoutSeconds").ifNumber().ifPresent(probe::timeoutSeconds);
        given.get("failureThreshold").ifNumber().ifPresent(probe::failureThreshold);
        return Optional.of(probe);
    }

    private static int port(Tree port, Tree container) {
        return container.get("ports").items().stream()
                .filter(declared -> declared.get("name").ifText().equals(port.ifText()))
                .findFirst()
                .map(declared -> declared.get("containerPort"))
                .orElse(port)
                .number();
    }
}
