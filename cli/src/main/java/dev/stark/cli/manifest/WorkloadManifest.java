package dev.stark.cli.manifest;

import dev.stark.cli.input.Tree;
import dev.stark.cli.manifest.ManifestObject.IfRefused;
import dev.stark.cli.manifest.ManifestObject.Name;
import dev.stark.cli.manifest.ManifestObject.Taken;
import dev.stark.cli.manifest.ManifestObject.Unsupported;
import dev.stark.client.Changeset;
import dev.stark.client.Workload;
import dev.stark.domain.input.NameRule;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** An object that runs pods. Each kind becomes one of our services or pods. */
final class WorkloadManifest {
    private static final int WEIGHT = 64 * 1024;

    private final Name name;
    private final Tree object;
    private final Tree spec;
    private final Findings findings;

    private WorkloadManifest(Name name, Tree object) {
        this.name = name;
        this.object = object;
        this.spec = object.get("spec");
        this.findings = new Findings(name);
    }

    static Taken read(Name name, Tree object) {
        if (object.get("metadata.ownerReferences").hasContent()) {
            throw new Unsupported("another object made it; apply that one");
        }
        NameRule rule = name.kind().matches("pod|job") ? NameRule.NODE : NameRule.DNS_LABEL;
        if (!rule.accepts(name.name())) {
            throw new Unsupported("its metadata.name must be " + rule.description());
        }
        WorkloadManifest manifest = new WorkloadManifest(name, object);
        manifest.findings.understand(object, "", "apiVersion kind metadata spec status");
        return switch (name.kind()) {
            case "deployment" -> manifest.deployment();
            case "daemonset" -> manifest.daemonSet();
            case "statefulset" -> manifest.statefulSet();
            default -> manifest.pod();
        };
    }

    private Taken pod() {
        PodTemplate pod = new PodTemplate(object, object, name.name());
        Workload workload = pod.workload(findings);
        return taken("pod", pod, changes -> changes.pod(name.namespace(), name.name(), workload));
    }

    private Taken deployment() {
        findings.understand(spec, "", """
                replicas selector template strategy paused=false minReadySeconds=0 revisionHistoryLimit=10
                progressDeadlineSeconds=600""");
        PodTemplate pod = template(null);
        Workload workload = pod.workload(findings);
        readStrategy("strategy", "type=Recreate");
        if (spec.get("strategy.type").ifText().orElse("").equals("Recreate")) {
            workload.strategy("recreate");
        }
        Integer replicas = spec.get("replicas").ifNumber().orElse(null);
        // For a service of ours, 0 replicas is one pod on each node.
        return replicas != null && replicas == 0
                ? service(pod, workload.stopped(), null)
                : service(pod, workload, replicas);
    }

    private Taken daemonSet() {
        findings.understand(spec, "", "selector template updateStrategy minReadySeconds=0 revisionHistoryLimit=10");
        readStrategy("updateStrategy", "");
        PodTemplate pod = template(null);
        return service(pod, pod.workload(findings), 0);
    }

    /** Its one pod ends before the next starts, as in Kubernetes. */
    private Taken statefulSet() {
        findings.understand(spec, "", """
                replicas selector template serviceName updateStrategy podManagementPolicy
                minReadySeconds=0 revisionHistoryLimit=10""");
        readStrategy("updateStrategy", "");
        int replicas = spec.get("replicas").ifNumber().orElse(1);
        if (replicas > 1) {
            throw new Unsupported(
                    "it has " + replicas + " replicas, and the pods of a service here have no names or volumes of"
                            + " their own; only 1 can be run");
        }
        PodTemplate pod = template(name.name() + "-0");
        Workload workload = pod.workload(findings).strategy("recreate");
        findings.warn("its pod does not have the host name " + name.name() + "-0; reach it by the name of its Service");
        return service(pod, replicas == 0 ? workload.stopped() : workload, 1);
    }

    /** Our rolling updates replace one pod at a time, which is near enough to Kubernetes' defaults. */
    private void readStrategy(String field, String otherTypes) {
        findings.understand(spec.get(field), field + ".", "rollingUpdate type=RollingUpdate " + otherTypes);
        findings.understand(
                spec.get(field + ".rollingUpdate"),
                field + ".rollingUpdate.",
                "maxSurge=25% maxSurge=0 maxUnavailable=25% maxUnavailable=1 partition=0");
    }

    private PodTemplate template(@Nullable String podName) {
        return new PodTemplate(object, spec.get("template"), podName);
    }

    private Taken service(PodTemplate pod, Workload workload, @Nullable Integer replicas) {
        return taken("service", pod, changes -> changes.service(name.namespace(), name.name(), replicas, workload));
    }

    private Taken taken(String kind, PodTemplate pod, Consumer<Changeset> addTo) {
        boolean isOneCommand = name.kind().matches("pod|deployment")
                && pod.hasOneContainer()
                && pod.spec().get("containers").items().get(0).get("command").hasContent();
        return new Taken(
                name,
                name.as(kind),
                addTo,
                findings.needs(),
                WEIGHT,
                findings.warnings(),
                isOneCommand ? IfRefused.SKIP_UNLESS_A_SECRET_IS_MISSING : IfRefused.SKIP);
    }
}
