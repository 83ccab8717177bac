package dev.stark.cli.manifest;

import dev.stark.cli.input.Tree;
import dev.stark.cli.manifest.ManifestObject.Unsupported;
import dev.stark.client.Workload;
import dev.stark.domain.pod.PodLifecycle;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A {@code Pod}, or the template of an object that makes pods.
 *
 * @param object the whole object, which for a Pod is the template too
 * @param podName null if it is not known until the pod runs
 */
record PodTemplate(Tree object, Tree template, @Nullable String podName) {
    /** No node has a taint, so every toleration holds. */
    private static final String FIELDS = """
            containers initContainers volumes imagePullSecrets nodeSelector nodeName restartPolicy securityContext
            terminationGracePeriodSeconds hostNetwork hostPID hostIPC tolerations enableServiceLinks preemptionPolicy
            priority=0 dnsPolicy=ClusterFirst schedulerName=default-scheduler serviceAccount=default
            serviceAccountName=default automountServiceAccountToken=false shareProcessNamespace=false hostUsers=false
            """;

    Tree metadata() {
        return template.get("metadata");
    }

    Tree spec() {
        return template.get("spec");
    }

    boolean hasOneContainer() {
        return containers().size() == 1 && initContainers().isEmpty();
    }

    Optional<Tree> container(String name) {
        return Stream.concat(containers().stream(), initContainers().stream())
                .filter(container -> container.get("name").ifText().orElse("").equals(name))
                .findFirst();
    }

    /** An init container that goes on running beside the others. */
    boolean isSidecar(Tree container) {
        return initContainers().contains(container)
                && container.get("restartPolicy").ifText().orElse("").equals("Always");
    }

    /** The template's own, or else the object's. */
    Optional<String> annotation(String name) {
        return Manifests.annotation(template, name).or(() -> Manifests.annotation(object, name));
    }

    Workload workload(Findings findings) {
        if (containers().isEmpty()) {
            throw spec().get("containers").fault("is required");
        }
        findings.understand(spec(), "", FIELDS);
        Workload workload = new ContainerManifest(this, containers().get(0), findings).workload();
        containers().stream()
                .skip(1)
                .forEach(other -> workload.container(new ContainerManifest(this, other, findings).workload()));
        addInitContainers(workload, findings);
        spec().get("imagePullSecrets")
                .items()
                .forEach(pull -> workload.pullSecret(
                        findings.need("secret", pull.get("name").text())));
        metadata().get("labels").texts().forEach(workload::label);
        readPlacement(workload);
        readLifecycle(workload, findings);
        readSecurity(workload, findings);
        return workload;
    }

    /** From Kubernetes' spelling of a choice to ours: IfNotPresent is if-not-present. */
    static String hyphenated(String choice) {
        return choice.replaceAll("(?<=[a-z])(?=[A-Z])", "-").toLowerCase(Locale.ROOT);
    }

    private List<Tree> containers() {
        return spec().get("containers").items();
    }

    private List<Tree> initContainers() {
        return spec().get("initContainers").items();
    }

    String restartPolicy() {
        return hyphenated(spec().get("restartPolicy").ifText().orElse("Always"));
    }

    private void addInitContainers(Workload workload, Findings findings) {
        boolean afterSidecar = false;
        for (Tree container : initContainers()) {
            Workload read = new ContainerManifest(this, container, findings).workload();
            boolean sidecar = isSidecar(container);
            if (sidecar ? !restartPolicy().equals("always") : afterSidecar) {
                throw new Unsupported("it has a sidecar among its initContainers, which here can neither start before"
                        + " another init container nor end with the pod");
            }
            if (sidecar) {
                findings.warn("a sidecar among its initContainers starts and stops with the other containers");
                workload.container(read);
                afterSidecar = true;
            } else {
                workload.initContainer(read);
            }
        }
    }

    private void readPlacement(Workload workload) {
        spec().get("nodeSelector").texts().forEach(workload::onNodesLabelled);
        // With a status it is an export, and the node is the one that Kubernetes chose.
        spec().get("nodeName")
                .ifText()
                .filter(any -> !object.get("status").hasContent())
                .ifPresent(workload::onNode);
        String runtime = annotation("runtime").orElse("auto");
        if (!runtime.matches("auto|host|image")) {
            throw object.fault("object's annotation stark/runtime must be host or image");
        }
        if (runtime.equals("image") && !ContainerManifest.hasImage(containers().get(0))) {
            throw new Unsupported("it has the annotation stark/runtime: image, but no valid image");
        }
        workload.runtime(runtime);
    }

    private void readLifecycle(Workload workload, Findings findings) {
        workload.restartPolicy(restartPolicy());
        annotation("on-change").ifPresent(workload::onChange);
        spec().get("terminationGracePeriodSeconds").ifNumber().ifPresent(seconds -> {
            if (seconds > PodLifecycle.MAX_GRACE_SECONDS) {
                findings.warn("terminationGracePeriodSeconds is cut to " + PodLifecycle.MAX_GRACE_SECONDS
                        + ", the most here");
            }
            workload.terminationGracePeriodSeconds(Math.min(seconds, PodLifecycle.MAX_GRACE_SECONDS));
        });
    }

    /** Without an image, a pod is on its node's network whether it asks or not. */
    private void readSecurity(Workload workload, Findings findings) {
        boolean hasImage = ContainerManifest.hasImage(containers().get(0));
        Tree security = spec().get("securityContext");
        findings.understand(
                security,
                "securityContext.",
                hasImage ? "runAsUser runAsGroup runAsNonRoot fsGroup seccompProfile" : "");
        if (hasImage) {
            ContainerManifest.id("fsGroup", security.get("fsGroup"), findings).ifPresent(workload::fsGroup);
        }
        Stream.of("hostNetwork", "hostPID", "hostIPC")
                .filter(field -> spec().get(field).flag() && (hasImage || !field.equals("hostNetwork")))
                .forEach(findings::deny);
    }
}
